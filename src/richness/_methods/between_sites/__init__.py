"""How any measure is run on pairs, on a matrix, or on sets of sites."""
