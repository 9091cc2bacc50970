"""Queries to plain data: the only part of a report that knows the database."""
