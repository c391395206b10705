"""How a call runs: its threads and their options, worker processes, its bar, and its imports."""

import multiprocessing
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
from richness._runtime import parallel
from richness._runtime.options import options
from richness._tables import factorizing
from richness._tables.labels import Coded
from tests.helpers.tables import random_matrix, survey_of

SURVEY = richness.datasets.simulate_survey().richness()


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
        used = set(parallel.run_each(work, range(12)))
    assert len(used - {threading.get_ident()}) == expected


@pytest.mark.parametrize("container", [pd.Series, pd.Index])
@pytest.mark.parametrize("threads", [1, 2, 3, 5])
def test_threads_share_a_long_column_of_labels(threads, container, monkeypatch):
    """With five, one part has no label at all."""
    monkeypatch.setattr(factorizing, "LEAST_FOR_A_THREAD", 2)
    texts = ["c", "b", None, None, " ", "c", "a", "d", "b", "a"]
    values = container(texts, dtype="string[pyarrow]", name="site")
    with richness.set_options(threads=threads):
        assert len(factorizing.factorized_parts(values)) == threads
        coded = Coded.of(values)
    assert coded.codes.tolist() == [2, 1, -1, -1, -1, 2, 0, 3, 1, 0]
    expected = pd.Index(list("abcd"), dtype="string[pyarrow]", name="site")
    pd.testing.assert_index_equal(coded.labels, expected)


def test_records_coded_in_parts_give_the_same_result(monkeypatch):
    records = richness.datasets.simulate_survey()
    shuffled = records.iloc[np.random.default_rng(0).permutation(len(records))]
    shuffled = shuffled.astype({"site": "string[pyarrow]", "species": "string[pyarrow]"})
    expected = shuffled.richness.shared_pairs()
    monkeypatch.setattr(factorizing, "LEAST_FOR_A_THREAD", 2)
    with richness.set_options(threads=4):
        pd.testing.assert_frame_equal(shuffled.richness.shared_pairs(), expected)


def test_overlapping_blocks_of_options():
    """The first thread leaves its block while the second is still in its own."""
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        with richness.set_options(max_pairs=1):
            first_in.set()
            second_in.wait(30)
            seen = options()["max_pairs"]
        first_out.set()
        return seen

    def second():
        first_in.wait(30)
        with richness.set_options(max_pairs=2):
            second_in.set()
            first_out.wait(30)
            return options()["max_pairs"]

    before = options()
    with ThreadPoolExecutor(2) as pool:
        assert [each.result() for each in (pool.submit(first), pool.submit(second))] == [1, 2]
    assert options() == before


def test_a_block_reaches_other_threads_and_takes_back_only_its_own_options():
    before = options()
    with richness.set_options(max_rows=before["max_rows"]):
        with richness.set_options(max_pairs=1), ThreadPoolExecutor(1) as pool:
            assert pool.submit(options).result()["max_pairs"] == 1
            richness.set_options(max_pairs=2, max_rows=3)
            assert options()["max_pairs"] == 2
        assert options() == before | {"max_rows": 3}
    assert options() == before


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


def test_progress_bar(monkeypatch, capsys):
    SURVEY.diversity(n_boot=2)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(parallel, "PATIENCE", 0)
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
