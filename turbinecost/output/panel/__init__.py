"""Documents of the panel analyses."""
