"""What the records, the settings, the estimates and a parameter set look like."""
