"""The step from counts to what Hill numbers count: species, branches or functional groups.

An *entity* has a count a and a weight w. A species is one with a = x and w = 1, and the formulas of
``diversity`` and ``rarefaction`` serve for any others. Effort and coverage are always the species'.
"""
