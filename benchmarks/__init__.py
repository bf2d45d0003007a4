"""Measurements of speed and of calibration. `python -m benchmarks [NAME ...]` prints them as Markdown."""
