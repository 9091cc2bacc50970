"""From estimates to parameter sets, and keeping their versions."""
