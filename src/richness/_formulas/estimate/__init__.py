"""Estimators of one site's richness that need no search. ``models`` has those that do."""
