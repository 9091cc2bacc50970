"""Charts and pages. They are handed their content, and read no database."""
