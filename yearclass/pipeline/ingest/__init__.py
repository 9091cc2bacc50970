"""Read, map, validate and store."""
