"""Sets of sites, comparisons, chosen pairs, attributes and verbs give the same on Dask."""

import pickle
from contextlib import nullcontext

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness
from richness._backends import parts
from tests.backends.on_dask import no_computing
from tests.helpers.tables import assert_same, by_year, cube_of, ignore_richness_warnings

pytestmark = ignore_richness_warnings

SITES = pd.DataFrame(
    {
        "burn": ["hot", "none"] * 3,
        "block": ["A", "A", "B", "B", "C", "C"],
        "plot": [1, 2] * 3,
        "altitude": [600, 100, 500, 200, 400, 300],
    },
    pd.Index([f"site{i}" for i in range(1, 7)], name="site"),
)
FACTS = list(SITES.columns)
COUNTS = by_year(sites=6).sample(frac=1, random_state=0).reset_index(drop=True)
RECORDS = COUNTS.join(SITES, on="site")
CUBE = cube_of(COUNTS).assign_coords({name: ("site", SITES[name].tolist()) for name in FACTS})
GRID = (
    cube_of(COUNTS)
    .assign_coords(lat=("site", [44.0, 44.5] * 3), lon=("site", np.repeat([3.0, 3.5, 4.0], 2)))
    .set_index(site=["lat", "lon"])
    .unstack("site")
)
PAIRS = [("site6", "site2"), ("site2", "site3"), ("site4", "site5")]
PAIR_TABLE = pd.DataFrame(PAIRS, columns=["site_1", "site_2"]).assign(year=[2003, 2001, 2003])

# A DataFrame's key columns are not read for these until the result is computed.
UNREAD = {
    "shared_multisite": lambda s: s.shared_multisite(),
    "similarity_multisite": lambda s: s.similarity_multisite(),
    "turnover_multisite": lambda s: s.turnover_multisite(),
    "partition, common coverage": lambda s: s.partition(),
    "standardize": lambda s: s.standardize(),
    "evenness": lambda s: s.evenness(),
    "sel": lambda s: s.sel(burn="hot", year=[2001, 2002]).summary(),
    "query": lambda s: s.query("altitude > 250").estimate(),
    "ungroup": lambda s: s.ungroup().summary(),
}
PLANNED = {
    "shared_multisite, draws": lambda s: s.shared_multisite(order=3, draws=2, seed=0),
    "partition of pairs": lambda s: s.partition(1, coverage="observed", order=2),
    "overlap": lambda s: s.overlap(sites=["site2", "site3", "site6"]),
    "compare": lambda s: s.compare("burn"),
    "compare, block": lambda s: s.compare("burn", block="block", reference="none"),
    "compare, least effort": lambda s: s.compare("block", [0, 1], effort="least"),
    "compare, observed": lambda s: s.compare("year", block="site", coverage="observed"),
    "pairs, table": lambda s: s.similarity_pairs(pairs=PAIR_TABLE),
    "pairs, list": lambda s: s.shared_pairs(pairs=PAIRS),
    "pairs, consecutive": lambda s: s.groupby("site").turnover_pairs(pairs="consecutive"),
    "nearest": lambda s: s.nearest(k=2),
    "pool": lambda s: s.pool("burn", kind="incidence").estimate(),
    "groupby": lambda s: s.groupby("block").shared_multisite(),
    "assign": lambda s: s.assign(high=SITES["altitude"] > 300).sel(high=True).summary(),
    "groups": lambda s: dict(s.groups())[2002].summary(),
}
CALLS = UNREAD | PLANNED


@pytest.fixture(autouse=True)
def _small_tiles(monkeypatch):
    monkeypatch.setattr(parts, "TILE", 7)
    with dask.config.set(scheduler="synchronous"):
        yield


def frames(records=RECORDS, **roles):
    """The Survey on Dask, and in memory."""
    roles = {"by": "year", "attributes": FACTS} | roles
    with no_computing():
        return dd.from_pandas(records, 3).richness(**roles), records.richness(**roles)


def arrays(cube=CUBE, **roles):
    chunked = cube.copy(data=cube.variable.chunk(4).data)
    with no_computing():
        return chunked.richness(**roles), cube.richness(**roles)


def with_plain_text(frame):
    """Dask gives the text of the records a dtype of its own."""
    text = [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]
    return frame.astype(dict.fromkeys(text, object)).set_axis(list(frame.columns), axis=1)


def assert_agree(call, surveys, *, reads=False):
    on_dask, in_memory = surveys
    with nullcontext() if reads else no_computing():
        lazy = call(on_dask)
    assert dask.is_dask_collection(lazy)
    result, expected = lazy.compute(), call(in_memory)
    if isinstance(expected, pd.DataFrame):
        assert list(map(str, lazy.dtypes)) == list(map(str, result.dtypes))
        assert_same(with_plain_text(result), with_plain_text(expected))
    else:
        xr.testing.assert_allclose(result, expected, rtol=1e-9)


@pytest.mark.parametrize("name", CALLS)
def test_a_frame_gives_what_pandas_does(name):
    assert_agree(CALLS[name], frames(), reads=name in PLANNED)


@pytest.mark.parametrize("name", CALLS)
def test_an_array_stays_lazy_and_gives_what_numpy_does(name):
    assert_agree(CALLS[name], arrays())


@pytest.mark.parametrize("sites", [None, ["site2", "site5"]])
def test_shared_species(sites):
    on_dask, in_memory = (survey.shared_species(sites) for survey in frames())
    floats = {name: float for name in SITES.index if name in in_memory}
    assert on_dask.dtypes[list(floats)].tolist() == list(floats.values())
    assert_same(with_plain_text(on_dask.compute()), with_plain_text(in_memory.astype(floats)))
    xr.testing.assert_identical(*(survey.shared_species(sites) for survey in arrays()))


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.partition(1, sites=["site3", "site4"]),
        lambda s: s.overlap(),
        lambda s: s.shared_multisite(sites=["site1", "site2"]),
        lambda s: s.turnover_multisite(order=2, sites=["site1", "site2", "site3"]),
    ],
)
def test_sets_of_sites_nested_in_groups(call, monkeypatch):
    monkeypatch.setattr(parts, "TILE", 2)
    assert_agree(call, frames(RECORDS, by="block", attributes="burn"), reads=True)


def test_the_groups_of_a_mapping_keep_their_type():
    groups = {site: (burn, 1) for site, burn in SITES["burn"].items()}
    assert_agree(lambda s: s.compare(groups), frames(), reads=True)


@pytest.mark.parametrize("name", ["sel", "compare", "pairs, list", "nearest"])
def test_results_can_be_written_to_parquet(name, tmp_path):
    on_dask, in_memory = map(CALLS[name], frames())
    on_dask.to_parquet(tmp_path)
    assert pd.read_parquet(tmp_path).shape == in_memory.shape


def test_a_query_of_the_summary():
    def call(survey):
        return survey.query("observed > 27").estimate()

    assert 0 < len(call(frames()[1])) < 17
    assert_agree(call, frames())
    assert_agree(call, arrays(), reads=True)


@pytest.mark.parametrize("name", ["query", "compare, block", "nearest"])
def test_a_table_of_attributes(name):
    assert_agree(CALLS[name], frames(COUNTS, attributes=SITES), reads=name in PLANNED)
    assert_agree(CALLS[name], arrays(cube_of(COUNTS), attributes=SITES))


@pytest.mark.parametrize("attributes", [FACTS, SITES], ids=["columns", "table"])
def test_attributes_reach_the_results_by_site(attributes):
    records = RECORDS if attributes is FACTS else COUNTS
    assert_agree(lambda s: s.estimate(), frames(records, attributes=attributes))


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.estimate(),
        lambda s: s.standardize(),
        lambda s: s.shared_multisite(),
        lambda s: s.shared_counts(pairs="consecutive"),
        lambda s: s.nearest(k=1),
    ],
)
def test_sites_named_by_several_columns_or_dimensions(call):
    records = RECORDS.drop(columns="site")
    surveys = frames(records, site=["block", "plot"], attributes=["burn", "altitude"])
    assert_agree(call, surveys, reads=True)
    assert_agree(call, arrays(GRID, site=["lat", "lon"]))


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.sel(burn="hot").distance_matrix(),
        lambda s: s.pool("block").shared_matrix(),
        lambda s: s.ungroup().turnover_matrix(),
        lambda s: s.groupby("burn").similarity_matrix(),
        lambda s: s.query("altitude < 600").similarity_matrix(against=["site6", "site2"]),
    ],
)
def test_matrices_of_an_array_after_a_verb(call, monkeypatch):
    monkeypatch.setattr(parts, "TILE", 4)
    assert_agree(call, arrays())


def test_the_matrix_of_a_grid():
    assert_agree(lambda s: s.distance_matrix(), arrays(GRID, site=["lat", "lon"]))


def test_an_array_whose_coordinates_are_lazy_too():
    surveys = CUBE.chunk(site=4).richness(), CUBE.richness()
    for name in ("sel", "compare, block", "standardize", "pool", "nearest"):
        assert_agree(CALLS[name], surveys, reads=True)


@pytest.mark.parametrize("surveys", [frames, arrays])
def test_a_derived_survey_is_pickled_unread(surveys):
    def call(survey):
        derived = survey.sel(burn="hot").query("altitude > 400").pool("block")
        return pickle.loads(pickle.dumps(derived))

    on_dask, in_memory = surveys()
    with no_computing():
        opened = call(on_dask)
    assert_agree(lambda s: s.estimate(), (opened, call(in_memory)), reads=True)


@pytest.mark.parametrize("surveys", [frames, arrays])
def test_what_is_left_runs_once_the_survey_is_computed(surveys):
    on_dask, in_memory = (survey.sel(burn="hot") for survey in surveys())
    calls = [lambda s: s.subsample(seed=0).summary(), lambda s: s.occupancy()]
    calls += [lambda s: s.to_frame()]
    if surveys is frames:
        calls += [lambda s: s.distance_matrix().reset_index()]
    else:
        calls += [lambda s: s.shared_pairs(), lambda s: s.frequency_counts()]
    for call in (*calls, lambda s: s.plot.rarefaction(), lambda s: s.diagnostics()):
        with no_computing(), pytest.raises(richness.InputError, match=r"compute\(\) on the Survey"):
            call(on_dask)
    computed = on_dask.compute()
    for call in calls:
        result, expected = call(computed), call(in_memory)
        if isinstance(expected, pd.DataFrame):
            assert_same(with_plain_text(result), with_plain_text(expected))
        else:
            xr.testing.assert_allclose(result, expected)


def test_a_stacked_matrix_of_nested_sites_is_refused_with_a_way_out():
    site = np.arange(20_000)
    records = pd.DataFrame({"region": site // 20, "site": site, "species": "a", "count": 1})
    survey = records.richness(by="region")
    with pytest.raises(richness.LimitError, match=r"groups\(\).*_pairs"):
        survey.distance_matrix()
    assert next(survey.groups())[1].distance_matrix().shape == (20, 20)
    assert len(survey.shared_counts()) == 190_000
