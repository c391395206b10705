"""A module for each program's own format. ``_io/reading.py`` decides which one a file has.

``joining``, ``long_records`` and ``stated_sizes`` hold the steps that several formats share.
"""
