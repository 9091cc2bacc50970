"""From files to records, records to estimates, and estimates to parameter sets."""
