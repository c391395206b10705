"""Guesses at what a row or column really is: a species, a total, a higher rank, or metadata.

A *line* is a row or a column, or the records of one label. Every guess about one is made here,
from its values first and its name second, so that all layouts and all files are judged alike.
``judging`` is the way in, and ``words`` has every list of words.
"""
