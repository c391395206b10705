"""From statistics to estimates, for all sites or pairs at once. Only arrays: no labels here.

``registry`` leads from the public name of an estimator or measure to its function.
"""
