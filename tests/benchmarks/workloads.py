"""Simulated tables to time. Occupancy is beta-distributed, and density log-normal."""

import numpy as np
import pandas as pd

SIZES = {
    "plots": {"sites": 500, "species": 1_000, "occupancy": 0.6},
    "regional": {"sites": 1_000, "species": 5_000, "occupancy": 0.1},
    "continental": {"sites": 5_000, "species": 20_000, "occupancy": 0.03},
    "many_sites": {"sites": 100_000, "species": 5_000, "occupancy": 0.03},
}


def simulate(sites, species, occupancy, first_site=0):
    """Shuffled records with text labels. The species are the same whatever the sites."""
    traits = np.random.default_rng(species)
    draws = np.random.default_rng([sites, first_site])
    range_size = traits.beta(0.4, 0.4 / occupancy - 0.4, species)
    log_density = traits.normal(0.3, 1.2, species)
    parts = []
    for start in range(0, sites, 1000):
        site, kind = np.nonzero(draws.random((min(1000, sites - start), species)) < range_size)
        count = draws.poisson(np.exp(draws.normal(log_density[kind], 0.5)))
        parts.append(np.column_stack([site + start, kind, count])[count > 0])
    site, kind, count = draws.permutation(np.concatenate(parts)).T
    return pd.DataFrame(
        {
            "site": pd.Index([f"site{first_site + i:06}" for i in range(sites)])[site],
            "species": pd.Index([f"sp{i:05}" for i in range(species)])[kind],
            "count": count.copy(),
        }
    )


def records(name):
    return simulate(**SIZES[name])
