"""Kernels give the same numbers however they run, and their cache stops no call."""

import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import richness
from richness._stats import tallying
from richness._stats.kernels import compiling, padded_sums
from richness._stats.pairs import pairing
from tests.helpers.tables import assert_same, ignore_richness_warnings, random_matrix, survey_of


def every_result(matrix):
    survey = survey_of(matrix)
    few = list("abcd")
    return [
        survey.shared_pairs("all"),
        survey.similarity_pairs("all"),
        survey.similarity_pairs(["chao_jaccard", "horn"], sites=few, n_boot=10, seed=0),
        survey.turnover_pairs("bray_curtis"),
        survey.shared_multisite(sites=few, order=3),
        survey.rarefy([5, 20], q=1),
    ]


@ignore_richness_warnings
def test_plain_python_equals_compiled_code(monkeypatch):
    kernels = [each for each in gc.get_objects() if type(each) is compiling.Kernel]
    results = []
    for most_steps in (np.inf, 0):
        monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", most_steps)
        for kernel in kernels:
            monkeypatch.setattr(kernel, "compiled", None)
        results.append(every_result(random_matrix(0, sites=20)))
    assert sum(kernel.compiled is not None for kernel in kernels) > 10
    for plain, compiled in zip(*results, strict=True):
        assert_same(plain, compiled)


@ignore_richness_warnings
@pytest.mark.parametrize("largest", [9, 65_000, 70_000, 2**32])
def test_padded_columns_change_no_sum(monkeypatch, largest):
    """Also with totals, and then counts, that are too large for a short type."""
    matrix = random_matrix(1, sites=40, species=2500)
    matrix[::3, 0] = largest
    matrix[:, 2000:] *= np.random.default_rng(0).random((40, 500)) < 0.05
    survey = survey_of(matrix)
    measures = ["chao_jaccard", "bray_curtis"]
    padded = survey.shared_counts(), survey.similarity_pairs(measures)
    monkeypatch.setattr(pairing, "WIDESPREAD", 1)
    assert_same(padded[0], survey.shared_counts())
    assert_same(padded[1], survey.similarity_pairs(measures))
    assert padded[0]["observed"][0] == np.sum((matrix[0] > 0) & (matrix[1] > 0))


@ignore_richness_warnings
def test_more_shared_species_than_a_short_type_holds():
    """Twenty equal sites, so both padded and plain spans. Each has one species of its own."""
    n_shared = 2**16 + 10
    matrix = np.hstack([np.ones((20, n_shared), int), n_shared * np.eye(20, dtype=int)])
    survey = survey_of(matrix)
    assert (survey.shared_counts()["f11"] == n_shared).all()
    # Half of each site's individuals are shared: 0.5 × 0.5 / (0.5 + 0.5 − 0.25).
    assert_allclose(survey.similarity_pairs("abundance_jaccard")["estimate"], 1 / 3)


@ignore_richness_warnings
@pytest.mark.parametrize("most_steps", [np.inf, 0], ids=["plain", "compiled"])
@pytest.mark.parametrize("total", [2**16 - 1, 2**16, 2**17])
def test_sums_fit_their_short_types(monkeypatch, total, most_steps):
    """Every site has every species and the same total, so each sum is as large as it can be."""
    monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", most_steps)
    for kernel in (padded_sums.held_by_others, padded_sums.minima):
        monkeypatch.setattr(kernel, "compiled", None)
    matrix = np.random.default_rng(0).multinomial(total, [0.4, 0.3, 0.2, 0.1], size=40)
    matrix[1] = matrix[0]
    survey = survey_of(matrix)
    assert_allclose(survey.similarity_pairs("abundance_jaccard")["estimate"], 1)
    expected = 1 - pdist(matrix, "braycurtis")
    assert_allclose(survey.similarity_pairs("bray_curtis")["estimate"], expected)


@pytest.mark.parametrize("n_minor", [20, 500, 2**30], ids=["grid", "counting", "sorting"])
def test_each_way_to_tally_equals_a_groupby(monkeypatch, n_minor):
    monkeypatch.setattr(tallying, "LEAST_FOR_COUNTING", 100)
    monkeypatch.setattr(tallying, "MOST_IN_CACHE", 100)
    monkeypatch.setattr(tallying, "PART", 64)
    random = np.random.default_rng(0)
    major, minor, values = (random.integers(0, n, 5000) for n in (300, n_minor, 9))
    expected = pd.Series(values + 1.0).groupby([major, minor]).sum().reset_index()
    found = tallying.tally(major, minor, values + 1.0)
    np.testing.assert_array_equal(np.column_stack(found), expected)


def test_a_small_table_does_not_wait_for_the_compiler():
    code = (
        "import sys, richness; survey = richness.datasets.simulate_survey().richness();"
        "survey.shared_pairs(); survey.similarity_pairs(); survey.shared_multisite();"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_faulty_cache_stops_no_call(tmp_path):
    """As after an upgrade that moved a module, or on a full disk."""
    code = (
        "import pandas, richness; richness._stats.kernels.compiling.MOST_PLAIN_STEPS = 0;"
        "print(pandas.Series([1, 1]).richness.rarefy(2, 1).estimate[0])"
    )
    run = [sys.executable, "-c", code]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run(run, env=environment, check=True, capture_output=True)
    indexes = list(tmp_path.rglob("*.nbi"))
    assert indexes

    for index in indexes:
        index.write_bytes(index.read_bytes()[:40])
    assert float(subprocess.check_output(run, env=environment)) == pytest.approx(2)

    for index in indexes:  # a folder cannot be written over
        index.unlink()
        index.mkdir()
    assert float(subprocess.check_output(run, env=environment)) == pytest.approx(2)


def test_ctrl_c_in_compiled_code_is_a_keyboard_interrupt():
    def as_numba_reports_it():
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    kernel = compiling.Kernel(print, None)
    kernel.compiled = as_numba_reports_it
    with pytest.raises(KeyboardInterrupt):
        kernel()


def test_a_changed_helper_is_not_taken_from_the_cache(tmp_path):
    """As after an upgrade. The helper is in another file than its kernel."""
    package = tmp_path / "richness"
    shutil.copytree(Path(richness.__file__).parent, package, ignore=shutil.ignore_patterns("*.nb?"))
    (package / "_stats/kernels/probe.py").write_text(
        "from richness._stats.site_sums import count_weight\n"
        "from richness._stats.kernels.compiling import kernel\n"
        "weight = kernel()(lambda x: count_weight(x, 0.0))"
    )
    code = "from richness._stats.kernels.probe import weight; print(weight(3.0))"

    def weight():
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return float(subprocess.check_output([sys.executable, "-c", code], env=environment))

    assert weight() == 1
    assert list(package.rglob("probe*.nbi")) or "NUMBA_CACHE_DIR" in os.environ
    helper = package / "_stats/site_sums.py"
    helper.write_text(helper.read_text().replace("return (1 - x", "return 2 * (1 - x"))
    assert weight() == 2
