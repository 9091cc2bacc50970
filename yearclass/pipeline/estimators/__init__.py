"""The statistics: arrays in, estimates out. No database, files or printing."""
