"""Phylogenetic and functional Hill numbers: python -m tests.benchmarks.entities"""

import warnings
from functools import partial

import numpy as np
import pandas as pd

import richness
from tests.benchmarks import workloads
from tests.benchmarks.measuring import heading, median_seconds, row
from tests.benchmarks.unifrac import random_tree
from tests.helpers.reference_data import reference_folder


def brazilian_trees():
    """Two real sites of 425 species, if the reference data is at hand."""
    if (folder := reference_folder()) is None:
        return {}
    plain = pd.read_csv(folder / "data" / "brazil_trees.csv").richness.from_wide("index")
    species = plain.occupancy()["species"]
    traits = pd.DataFrame(np.random.default_rng(0).random((len(species), 4)), species)
    surveys = {
        "PD": plain.phylogenetic(folder / "data" / "brazil_trees.nwk"),
        "FD of simulated traits": plain.functional(traits),
    }
    return {
        f"Two sites, {name}: curves of three orders, n_boot=50": partial(
            survey.rarefy, q=[0, 1, 2], n_boot=50, seed=0
        )
        for name, survey in surveys.items()
    }


def regional():
    plain = workloads.records("regional").richness()
    species = plain.occupancy()["species"]
    traits = pd.DataFrame(np.random.default_rng(0).random((len(species), 4)), species)
    surveys = {
        "species": plain,
        "PD": plain.phylogenetic(random_tree(workloads.SIZES["regional"]["species"])),
        "FD": plain.functional(traits),
        "FD, auc": plain.functional(traits, threshold="auc"),
    }
    return {f"regional, {name}: standardize": each.standardize for name, each in surveys.items()}


if __name__ == "__main__":
    richness.set_options(progress=False)
    warnings.simplefilter("ignore", richness.RichnessWarning)
    calls = brazilian_trees() | regional()
    for call in calls.values():
        call()
    heading("Call", "Seconds")
    for name, seconds in median_seconds(calls).items():
        row(name, seconds)
