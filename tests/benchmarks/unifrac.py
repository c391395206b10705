"""python -m tests.benchmarks.unifrac: distances on a random tree, beside scikit-bio's.

Each starts from its own form of the table and the tree: a phylogenetic Survey, or a dense array
and a TreeNode. scikit-bio is left out if it is not installed.
"""

import importlib.util
from functools import partial

import numpy as np

import richness
from tests.benchmarks import peers, workloads
from tests.benchmarks.measuring import heading, median_seconds, peak_megabytes, row

MEASURES = ["unifrac", "weighted_unifrac_normalized", "generalized_unifrac"]


def random_tree(n_tips):
    """Newick, from joining two clades at random until one is left."""
    random = np.random.default_rng(0)
    clades = [f"sp{i:05}" for i in range(n_tips)]
    while len(clades) > 1:
        joined = [clades.pop(random.integers(len(clades))) for _ in range(2)]
        clades.append("(" + ",".join(f"{each}:{random.exponential():.6f}" for each in joined) + ")")
    return clades[0] + ";"


def skbio_calls(records, newick):
    """With its numba engine, which is the quickest."""
    if not importlib.util.find_spec("skbio"):
        return {}
    from skbio import TreeNode
    from skbio.diversity import beta_diversity

    table = peers.wide(records)
    given = {"counts": table.to_numpy(), "taxa": list(table), "tree": TreeNode.read([newick])}
    call = partial(beta_diversity, engine="numba", **given)
    return {
        "unifrac": partial(call, "unweighted_unifrac"),
        "weighted_unifrac_normalized": partial(call, "weighted_unifrac", normalized=True),
    }


def beside_skbio():
    records = workloads.records("regional")
    newick = random_tree(workloads.SIZES["regional"]["species"])
    survey = records.richness.phylogenetic(newick)
    calls = {name: partial(survey.distance_matrix, name) for name in MEASURES}
    found = {name: call() for name, call in calls.items()}  # which also compiles
    for name, call in skbio_calls(records, newick).items():
        np.testing.assert_allclose(found[name], call().data, rtol=1e-9)
        calls["skbio " + name] = call
    times = median_seconds(calls)
    heading("regional, on 5,000 tips", "Seconds", "scikit-bio, s", "Ratio")
    for name in MEASURES:
        theirs = times.get("skbio " + name, "")
        row(name, times[name], theirs, theirs and theirs / times[name])


def large_tree():
    newick = random_tree(100_000)
    heading("1,000 sites on 100,000 tips", "Species a site", "Seconds", "Peak MB")
    for occupancy in (0.01, 0.1):
        records = workloads.simulate(1000, 100_000, occupancy)
        survey = records.richness.phylogenetic(newick)
        for name in MEASURES:
            call = partial(survey.distance_matrix, name)
            peak = peak_megabytes(call)
            row(name, len(records) // 1000, median_seconds({name: call}, 1)[name], round(peak))


if __name__ == "__main__":
    richness.set_options(progress=False)
    beside_skbio()
    large_tree()
