"""From statistics to estimates, for all sites or pairs at once. NumPy only: no labels here."""
