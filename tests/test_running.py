"""Limits, threads, processes, seeds, progress bars and imports."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from operator import methodcaller

import numpy as np
import pandas as pd
import pytest

import richness
from richness import _parallel
from tests.tables import random_matrix, survey_of

SURVEY = richness.datasets.simulate_survey().richness()


@pytest.fixture(scope="module")
def many_sites():
    sites = np.arange(200_000) // 2
    return pd.DataFrame(
        {"site": sites, "species": np.tile([0, 1], 100_000), "count": 1 + sites % 3}
    ).richness()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (methodcaller("shared_pairs"), "4,999,950,000 pairs.*sites= and against=.*Dask.*max_pairs"),
        (methodcaller("shared_counts"), "max_pairs"),
        (methodcaller("distance_matrix"), "max_pairs"),
        (methodcaller("shared_multisite", order=3), "166,661,666,700,000 combinations"),
        (methodcaller("similarity_multisite", order=500), r"about 10\^1365 combinations"),
        (methodcaller("estimate", n_boot=1000), "100,000,000 bootstrap replicates"),
        (methodcaller("rarefy", knots=10**4), "max_rows"),
    ],
)
def test_too_large_a_result_is_refused(many_sites, call, message):
    with pytest.raises(richness.LimitError, match=message):
        call(many_sites)


def test_ways_out_of_a_limit(many_sites):
    assert many_sites.distance_matrix(sites=[0, 1], against=range(50_000)).shape == (2, 50_000)
    with richness.set_options(max_pairs=5), pytest.raises(richness.LimitError):
        SURVEY.shared_pairs()
    assert len(SURVEY.shared_pairs()) == 6


def test_too_many_subsets_or_unseen_species():
    tangled = survey_of(np.random.default_rng(0).choice([1, 3], (60, 300), p=[0.9, 0.1]))
    with pytest.raises(richness.LimitError, match="max_subsets"):
        tangled.shared_multisite()
    singletons = pd.DataFrame({"k": [1], "f": [10**5]}).richness.from_frequencies()
    with pytest.raises(richness.LimitError, match="max_assemblage"):
        singletons.estimate(n_boot=2)


def test_many_threads_at_once():
    def work(seed):
        survey = survey_of(random_matrix(seed % 2, sites=300))
        return survey.similarity_pairs(["horn", "chao_jaccard"]), SURVEY.shared_pairs("ace")

    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(work, range(12)))
    with richness.set_options(threads=1):
        expected = [work(0), work(1)]
    for seed, result in enumerate(results):
        assert all(a.equals(b) for a, b in zip(result, expected[seed % 2], strict=True))


@pytest.mark.parametrize(("threads", "expected"), [(1, 0), (3, 3)])
def test_threads_are_capped(threads, expected):
    barrier = threading.Barrier(threads, timeout=30)

    def work(_):
        barrier.wait()
        return threading.get_ident()

    with richness.set_options(threads=threads):
        used = set(_parallel.run(work, range(12)))
    assert len(used - {threading.get_ident()}) == expected


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods()))
)
def test_worker_processes(start):
    survey, call = survey_of(random_matrix(0, sites=300)), methodcaller("shared_pairs")
    expected = call(survey)
    assert call(pickle.loads(pickle.dumps(survey))).equals(expected)
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        assert pool.submit(call, survey).result(120).equals(expected)
        assert len(pool.submit(survey_of, [[1, 2]]).result(120).summary()) == 1


@pytest.mark.parametrize(
    "method",
    ["estimate", "diversity", "rarefy", "rarefy_area", "standardize", "shared_pairs",
     "shared_multisite", "similarity_pairs", "similarity_multisite"],
)  # fmt: skip
def test_seeds(method):
    def run(seed):
        return getattr(SURVEY, method)(n_boot=8, seed=seed)

    state = pickle.dumps(np.random.get_state())  # noqa: NPY002
    first = run(1)
    assert first["se"].notna().all()
    assert first.equals(run(1))
    assert first.equals(run(np.random.default_rng(1)))
    assert not first["se"].equals(run(2)["se"])
    assert not run(None)["se"].equals(run(None)["se"])
    assert first["estimate"].equals(getattr(SURVEY, method)()["estimate"])
    assert pickle.dumps(np.random.get_state()) == state  # noqa: NPY002


def test_replicates_that_share_nothing_count():
    """One singleton in common, among doubletons: Jaccard is 0 in many replicates."""
    survey = survey_of([[1, 50, 0, 2, 0], [1, 0, 50, 0, 2]])
    assert survey.similarity_pairs("jaccard", n_boot=500, seed=0)["se"].item() > 0.08


def test_progress_bar(monkeypatch, capsys):
    SURVEY.diversity(n_boot=2)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_parallel, "PATIENCE", 0)
    with richness.set_options(progress=False):
        SURVEY.diversity(n_boot=2)
    assert capsys.readouterr().err == ""
    assert len(SURVEY.diversity(n_boot=2)) == 12
    assert "Estimating" in capsys.readouterr().err


def test_heavy_imports_wait_until_needed():
    code = "import sys, richness; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"numba", "pandera", "dask", "matplotlib", "scipy.stats", "scipy.optimize", "h5py"}
    assert "richness" in loaded.stdout
    assert not heavy & set(loaded.stdout.split())


@pytest.mark.parametrize("fault", ["damaged", "unwritable"])
def test_a_faulty_kernel_cache_stops_no_call(fault, tmp_path):
    """As after an upgrade that moved a module, or on a full disk."""
    code = "import pandas, richness; print(pandas.Series([1, 1]).richness.rarefy(2, 1).estimate[0])"
    run = [sys.executable, "-c", code]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run(run, env=environment, check=True, capture_output=True)
    indexes = list(tmp_path.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        if fault == "damaged":
            index.write_bytes(index.read_bytes()[:40])
        else:
            index.unlink()
            index.mkdir()
    assert float(subprocess.check_output(run, env=environment)) == pytest.approx(2)
