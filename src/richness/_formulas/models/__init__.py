"""Estimators that are fitted to one site at a time. Each takes a ``OneSite``."""
