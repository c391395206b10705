"""From arrays of results to labelled pandas and xarray objects."""
