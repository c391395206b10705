"""Dask's distributed scheduler, with workers in processes of their own."""

import os
import re

import dask.dataframe as dd
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster, WorkerPlugin

from tests.backends.test_dask import CUBE, RECORDS, assert_frames_match

pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(autouse=True)
def _on_the_cluster(client):
    with client.as_current():
        yield


class StopOnce(WorkerPlugin):
    """Ends the first worker that starts a task whose name has the pattern."""

    def __init__(self, pattern, marker):
        self.pattern = pattern
        self.marker = marker

    def transition(self, key, start, finish, **_):
        if finish == "executing" and re.search(self.pattern, str(key)):
            try:
                os.close(os.open(self.marker, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                return
            os._exit(1)


@pytest.mark.parametrize(
    ("method", "kind", "task"),
    [
        ("estimate", "abundance", "_sites"),
        ("shared_pairs", "abundance", "_tile|fromdelayed"),  # some releases fuse the two
        ("similarity_pairs", "incidence", "_encoded"),
    ],
)
def test_a_worker_that_dies_changes_no_result(client, tmp_path, method, kind, task):
    lazy = getattr(dd.from_pandas(RECORDS, 6).richness(by="year", kind=kind), method)()
    client.register_plugin(StopOnce(task, str(tmp_path / "stopped")), name="stop")
    expected = getattr(RECORDS.richness(by="year", kind=kind), method)()
    assert_frames_match(lazy, expected, sort=method != "estimate")
    client.unregister_worker_plugin("stop")
    assert (tmp_path / "stopped").exists()


def test_a_distance_matrix_equals_the_one_in_memory():
    matrix = CUBE.chunk(site=2).richness.distance_matrix().compute()
    xr.testing.assert_allclose(matrix, CUBE.richness.distance_matrix())


@pytest.mark.parametrize("numbered", [False, True])
def test_labels_of_unknown_categories(numbered, tmp_path):
    records = RECORDS.assign(species=pd.factorize(RECORDS["species"])[0]) if numbered else RECORDS
    unknown = dict.fromkeys(["species", "site", "sample"], "category")
    survey = dd.from_pandas(records, 6).astype(unknown).richness(by="year")
    expected = records.richness(by="year")
    assert_frames_match(survey.estimate(["chao1", "chao2"]), expected.estimate(["chao1", "chao2"]))
    assert_frames_match(survey.shared_pairs(), expected.shared_pairs(), sort=True)
    survey.estimate().to_parquet(tmp_path)
    assert len(pd.read_parquet(tmp_path)) == len(expected.estimate())
