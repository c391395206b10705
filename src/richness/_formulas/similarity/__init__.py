"""Similarity measures of N sites, as observed and as corrected for unseen species.

A species has the count x at a site whose total is U, and p = x/U. The caller clips to [0, 1].
The formulas were checked against the output of SpadeR, and not against the papers that they cite.
"""
