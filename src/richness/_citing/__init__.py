"""The bibliography, and what cites it."""
