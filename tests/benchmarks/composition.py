"""python -m tests.benchmarks.composition: PERMANOVA and NMDS on 1,000 sites, beside their peers.

Each starts from the same matrix of distances. A peer that is not installed is left out.
"""

import importlib.util
import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.distance import squareform

import richness
from richness._formulas.composition import Permutations, location
from richness._formulas.ordination import n_random_starts
from richness._methods.ordination import Scaling
from tests.benchmarks import peers, workloads
from tests.benchmarks.measuring import heading, median_seconds, row

PERMUTATIONS = 999
SKBIO_ENGINES = ("numba", "cython")


def skbio_permanova(distances, group, our_f):
    """A call for each engine. It also checks that their F is ours."""
    if not importlib.util.find_spec("skbio"):
        return {}
    from skbio.stats.distance import DistanceMatrix, permanova

    test = partial(permanova, DistanceMatrix(distances), group, permutations=PERMUTATIONS)
    calls = {engine: partial(test, engine=engine) for engine in SKBIO_ENGINES}
    for call in calls.values():  # which also compiles
        np.testing.assert_allclose(call()["test statistic"], our_f)
    return calls


def permanova(survey, distances):
    heading("Groups", "Location test, s", *SKBIO_ENGINES, "compare_composition, from the counts")
    for n_groups in (2, 3, 4, 6, 10):
        group = np.arange(len(distances)) % n_groups
        ours = partial(
            location, distances.to_numpy(), group, 0 * group, Permutations(PERMUTATIONS, 0)
        )
        whole = partial(survey.compare_composition, dict(zip(distances.index, group, strict=True)))
        theirs = skbio_permanova(distances.to_numpy(), group, ours().f)
        times = median_seconds({"ours": ours, "whole": whole} | theirs)
        row(n_groups, *(times.get(name, "") for name in ("ours", *SKBIO_ENGINES, "whole")))


def vegan_metamds(distances, starts, repeats):
    """Its median seconds, and its stress."""
    script = f"""set.seed(1); n <- {len(distances)}L
        d <- structure(readBin("d", "double", n * (n - 1) / 2), Size = n, class = "dist")
        for (i in 1:{repeats}) {{
            time <- system.time(m <- metaMDS(d, try = {starts}, trymax = {starts}, trace = 0))
            cat(time[["elapsed"]], m$stress, "\\n")
        }}"""
    with tempfile.TemporaryDirectory() as folder:
        squareform(distances).tofile(Path(folder, "d"))
        times, stresses = peers.in_vegan(script, folder).T
    return statistics.median(times), stresses.min()


def nmds(distances, repeats=5):
    starts = n_random_starts(len(distances))
    heading(f"NMDS with {starts} random starts", "Seconds", "Stress")
    found = []
    scaling = Scaling.of("nmds", 2, 0)
    times = median_seconds({"ours": lambda: found.append(scaling.applied(distances))}, repeats)
    row("ours", times["ours"], f"{found[0].stress:.5f}")
    if peers.has_vegan():
        seconds, stress = vegan_metamds(distances, starts, repeats)
        row("metaMDS", seconds, f"{stress:.5f}")


if __name__ == "__main__":
    richness.set_options(progress=False)
    regional = workloads.records("regional").richness()
    bray_curtis = regional.distance_matrix("bray_curtis")
    permanova(regional, bray_curtis)
    nmds(bray_curtis.to_numpy())
