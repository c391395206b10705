"""Encoded counts, and the sufficient statistics of sites, pairs and sets of sites."""
