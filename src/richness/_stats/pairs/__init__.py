"""Pairs of sites: which are paired, and the sums over what each pair shares."""
