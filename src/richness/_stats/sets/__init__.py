"""Sets of any number of sites: which they are, and the sums over what each set holds."""
