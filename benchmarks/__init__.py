"""Measurements of speed and of statistical accuracy. Each module runs as `python -m benchmarks.NAME`."""
