"""Small tables, marks and assertions that several test files share."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import richness

# Warnings are errors in the tests. This mark is for input that rightly gets one of ours.
ignore_richness_warnings = pytest.mark.filterwarnings("ignore::richness.RichnessWarning")

# One site for hand calculations: 18 species and 50 individuals, with f1 = 9 and f2 = 4.
SITE_COUNTS = [1] * 9 + [2] * 4 + [3, 3, 5, 8, 14]

# Hypothesis strategies: one site's counts, and the roles that make them abundance or incidence.
any_counts = st.lists(st.sampled_from([1, 1, 2, 3, 7, 20]), min_size=2, max_size=20)
either_kind = st.sampled_from([{}, {"units": 20}])


def frame_of(matrix):
    """Sites a, b, ... by species s0, s1, ..."""
    matrix = np.atleast_2d(matrix)
    sites = pd.Index([chr(97 + i) if len(matrix) <= 26 else f"p{i:03}" for i in range(len(matrix))])
    return pd.DataFrame(matrix, sites, [f"s{j}" for j in range(matrix.shape[1])])


def survey_of(matrix, **roles):
    """A Survey of ``frame_of(matrix)``: abundance, or incidence if ``units`` is given."""
    roles.setdefault("kind", "incidence" if "units" in roles else "abundance")
    return frame_of(matrix).richness.from_wide(**roles)


def random_matrix(seed, sites=5, species=40, mean=1.2):
    """Poisson counts, sites by species, with many singletons and zeros."""
    random = np.random.default_rng(seed)
    return random.poisson(mean * random.lognormal(0, 0.8, species), (sites, species))


def by_year(years=(2001, 2002, 2003), sites=4):
    """Simulated records for several years. The second year lacks the first site."""
    tables = [
        richness.datasets.simulate_survey(sites, 40, 6, 90, 5, seed=year).assign(year=year)
        for year in years
    ]
    records = pd.concat(tables, ignore_index=True)
    return records[(records["year"] != years[1]) | (records["site"] != "site1")]


def cube_of(records):
    """The records of ``by_year`` as a DataArray, with NaN where there is no record."""
    return records.set_index(["species", "site", "sample", "year"])["count"].to_xarray()


def counts_of(frequencies):
    """Each species' count, from a table of ``k`` and ``f``."""
    return np.repeat(frequencies["k"].to_numpy(), frequencies["f"])


def assert_same(result, expected, rtol=1e-9):
    pd.testing.assert_frame_equal(result, expected, rtol=rtol, atol=1e-11, check_exact=False)


# The public names of a Survey that give no table or Dataset of results.
NOT_RESULTS = {"assign", "compute", "groupby", "groups", "pipe", "plot", "pool", "query", "sel"}
NOT_RESULTS |= {"functional", "phylogenetic", "subsample", "to_frame", "ungroup"}


def csv_table(*lines):
    return pd.read_csv(io.StringIO("\n".join(lines)))
