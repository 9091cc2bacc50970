"""The study's DuckDB file: opening it safely, its format, and its descriptions."""
