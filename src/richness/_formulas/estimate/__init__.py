"""Estimators of richness that take all sites at once, and the subsamples of ``accumulate``.

``models`` has those that are fitted to one site at a time.
"""
