"""Variances, bootstraps, intervals and notes, which all the subjects share.

``delta`` gives the variances of richness and shared species, and ``new_sample`` the rest.
"""
