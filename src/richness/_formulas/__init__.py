"""From statistics to estimates, for all sites or pairs at once. NumPy only: no labels here.

``registry`` leads from an estimator's public name to its function.

- One site's richness: ``chao``, ``ace``, ``jackknife``, ``smith_van_belle``, and ``fitted``.
- Shared species: ``shared`` and ``shared_*``; ``regions`` for a Venn diagram.
- Our own model average: ``ensemble`` and ``ensemble_*``.
- Diversity and its curves: ``sample``, ``hill``, ``hill_ratios``, ``rarefaction``.
- Between sites: ``similarity``, ``turnover``, ``alpha_beta_gamma``, ``welch``.
- Variances: ``delta`` for richness and shared species, and ``new_sample`` for the rest.
- Random draws: ``resampling``, ``*_bootstrap``, ``subsampling``.
- From an estimate to a result's columns: ``intervals``, ``notes``.
"""
