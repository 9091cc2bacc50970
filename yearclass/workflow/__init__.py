"""Jobs of several steps, each with what it tells the user. `Study` and both faces share them."""
