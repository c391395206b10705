"""A module for each program's own format. ``_io/reading.py`` decides which one a file has."""
