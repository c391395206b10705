"""Other tools on the same records. Each gives its time in seconds, or None if it is absent.

Their times leave out making the wide table and starting up.
"""

import importlib.util
import shutil
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from tests.benchmarks.measuring import median_seconds, seconds


def wide(records):
    return records.pivot(index="site", columns="species", values="count").fillna(0).astype(int)


def has_vegan():
    check = ["Rscript", "-e", "library(vegan)"]
    return shutil.which("Rscript") and not subprocess.run(check, capture_output=True).returncode


def in_vegan(script, folder):
    """The rows of numbers that an R script prints."""
    command = ["Rscript", "-e", f"suppressMessages(library(vegan)); {script}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return np.loadtxt(done.stdout.splitlines(), ndmin=2)


def vegan_distances(records, call, repeats=1):
    """The median seconds of a call on the matrix x, and its last distances."""
    script = f"""x <- as.matrix(read.csv("x.csv", row.names = 1))
        for (i in 1:{repeats}) cat(system.time(d <- {call})[["elapsed"]], "\\n")
        writeBin(as.vector(d), "d")"""
    with tempfile.TemporaryDirectory() as folder:
        wide(records).to_csv(Path(folder, "x.csv"))
        return float(np.median(in_vegan(script, folder))), np.fromfile(Path(folder, "d"))


def vegan_chao(records, ours):
    """Also checks that vegan's distances are ``ours``."""
    if not has_vegan():
        return None
    elapsed, theirs = vegan_distances(records, 'vegdist(x, "chao")', 5)
    np.testing.assert_allclose(squareform(ours), theirs, atol=1e-9)
    return elapsed


def vegan_avgdist(records, ours):
    """One draw at the least effort. Also checks that its distances scatter around ``ours``."""
    if not has_vegan():
        return None
    elapsed, theirs = vegan_distances(records, "avgdist(x, min(rowSums(x)), iterations = 1)", 5)
    np.testing.assert_allclose(squareform(ours).mean(), theirs.mean(), atol=1e-3)
    return elapsed


def mothur_sharedchao(records):
    """mothur reads and writes files, and that is in its time."""
    if not shutil.which("mothur"):
        return None
    table = wide(records).rename_axis("Group").reset_index()
    table.insert(1, "numOtus", table.shape[1] - 1)
    table.insert(0, "label", "0.03")
    command = ["mothur", "#summary.shared(shared=x.shared, calc=sharedchao, processors=2)"]
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "x.shared"), sep="\t", index=False)
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - start


def skbio_bray_curtis(records):
    if not importlib.util.find_spec("skbio"):
        return None
    from skbio.diversity import beta_diversity

    table = wide(records).to_numpy()
    return median_seconds({"theirs": lambda: beta_diversity("braycurtis", table)})["theirs"]


def hillrep_curve(records):
    """For one site, with its defaults."""
    if not importlib.util.find_spec("hillrep"):
        return None
    import hillrep

    counts = records.loc[records["site"] == records["site"].min(), "count"].to_numpy()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return seconds(lambda: hillrep.estimate(counts), 0)


def bare_groupby(records):
    """D, n, f1 and f2 of each site, with no checks."""

    def sums():
        count = records["count"]
        parts = pd.DataFrame({"D": count > 0, "n": count, "f1": count == 1, "f2": count == 2})
        return parts.groupby(records["site"]).sum()

    return seconds(sums)


def bare_kernel(records):
    """Only the loop that counts joint frequencies, on ready codes, into a reused row."""
    import numba
    from scipy import sparse

    @numba.njit(parallel=True)
    def joint(starts, species, classes, columns, sites, other_classes):
        n = len(starts) - 1
        out = np.zeros((n, n))
        for turn in numba.prange(n):
            i = turn // 2 if turn % 2 else n - 1 - turn // 2
            row = np.zeros((n, 9), np.int32)
            for e in range(starts[i], starts[i + 1]):
                t = columns[species[e] + 1] - 1
                while sites[t] > i:
                    row[sites[t], 3 * classes[e] + other_classes[t] - 4] += 1
                    t -= 1
            for j in range(i + 1, n):
                out[i, j] = row[j].sum()
        return out

    codes = [pd.factorize(records[name])[0] for name in ("site", "species")]
    rows = sparse.csr_array((np.minimum(records["count"], 3), codes))
    columns = rows.tocsc()
    arrays = rows.indptr, rows.indices, rows.data, columns.indptr, columns.indices, columns.data
    return seconds(lambda: joint(*arrays))
