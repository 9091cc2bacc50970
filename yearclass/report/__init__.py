"""Reports: `gather` reads the database, `sections` and `charts` make the content, and `formats` writes it."""
