"""Estimators of the species that sites share."""
