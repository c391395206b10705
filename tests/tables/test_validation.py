"""Every accessor validates through pandera, and its error lists the cells at fault."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest
import xarray as xr
from pandera.config import ValidationDepth, config_context

import richness
from tests.helpers.tables import ignore_richness_warnings

pytestmark = ignore_richness_warnings


def records(count):
    return pd.DataFrame({"site": list("aab"), "species": list("xyx"), "count": [1, 2, count]})


def cube(count):
    coords = {"site": ["a", "b"], "species": ["x", "y"]}
    return xr.DataArray([[1, 2], [count, 0]], coords, name="count")


# Each describes a table that has this one count.
LAYOUTS = {
    "long": lambda count: records(count).richness(),
    "wide": lambda count: cube(count).to_pandas().richness.from_wide(),
    "turned": lambda count: cube(count).to_pandas().T.richness.from_wide("index"),
    "frequencies": lambda f: pd.DataFrame({"k": [1, 2], "f": [1, f]}).richness.from_frequencies(),
    "series": lambda count: pd.Series({"x": 1, "y": count}).richness(),
    "array": lambda count: cube(count).richness(),
    "dask frame": lambda count: dd.from_pandas(records(count), 2).richness.summary().compute(),
    "dask array": lambda count: cube(count).chunk(site=1).richness.summary().compute(),
}
PLACES = {
    "long": ("count", 2),
    "wide": ("x", "b"),
    "turned": ("b", "x"),
    "frequencies": ("f", 1),
    "series": ("count", "y"),
    "array": ("count", ("b", "x")),
    "dask frame": ("count", 2),
    "dask array": (None, ("b", "x")),
}


def refusal(call):
    with pytest.raises(richness.InputError) as caught:
        call()
    return caught.value


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_goes_through_pandera(layout, monkeypatch):
    validated = []
    validate = pa.DataFrameSchema.validate

    def spy(schema, table, **options):
        validated.extend(table.to_numpy(float).ravel())
        return validate(schema, table, **options)

    monkeypatch.setattr(pa.DataFrameSchema, "validate", spy)
    LAYOUTS[layout](77)
    assert 77 in validated


@pytest.mark.parametrize(
    "switch", [{}, {"validation_enabled": False}, {"validation_depth": ValidationDepth.SCHEMA_ONLY}]
)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_bad_count_is_listed_whatever_panderas_switches(layout, switch):
    with config_context(**switch):
        LAYOUTS[layout](3)
        error = refusal(lambda: LAYOUTS[layout](-3))
    column, index = PLACES[layout]
    assert list(error.failure_cases) == ["column", "check", "failure_case", "index"]
    assert error.failure_cases.to_numpy().tolist() == [[column, "negative_counts", -3, index]]


def test_four_kinds_of_fault_are_one_error():
    table = pd.DataFrame(
        {
            "site": ["a", " ", "b", "b", "b"],
            "species": ["x", "y", "x", "y", None],
            "count": ["few", 2, -1, None, None],
        },
        index=range(10, 15),
    )
    error = pickle.loads(pickle.dumps(refusal(table.richness)))
    assert error.failure_cases.to_numpy().tolist() == [
        ["site", "missing_values", " ", 11],
        ["count", "text_in_counts", "few", 10],
        ["count", "negative_counts", -1, 12],
        ["count", "missing_counts", None, 13],
    ]
    assert error.codes == tuple(error.failure_cases["check"])
    assert len(str(error).splitlines()) == 4


def test_the_faults_of_a_matrix_are_one_error():
    table = pd.DataFrame({"site": ["a", None], "x": ["few", "-2"], "y": [np.inf, 1], "z": ["X", 4]})
    assert refusal(table.richness.from_wide).failure_cases.to_numpy().tolist()[:4] == [
        ["x", "text_in_counts", "few", 0],
        ["z", "uncounted_presences", "X", 0],
        ["x", "negative_counts", -2, 1],
        ["y", "infinite_counts", np.inf, 0],
    ]
    assert refusal(table.richness.from_wide).codes[4:] == ("missing_values",)


def test_one_word_in_a_file_does_not_list_its_whole_column():
    error = refusal(records("few").astype({"count": str}).richness)
    assert error.failure_cases["failure_case"].tolist() == ["few"]


def test_the_list_has_a_limit():
    table = pd.DataFrame({"species": np.arange(5000), "count": -1})
    assert refusal(table.richness).failure_cases["index"].tolist() == list(range(1000))


def test_other_errors_about_cells_list_them_and_the_rest_do_not():
    cover = records(0.5).richness()
    assert refusal(cover.estimate).failure_cases["index"].tolist() == [2]
    varying = records(1).assign(units=[5, 6, 5])
    assert refusal(varying.richness).failure_cases["failure_case"].tolist() == [5, 6]
    by_site = refusal(lambda: records(1).richness(units={"a": 5, "b": 2.5}))
    assert by_site.failure_cases.to_numpy().tolist() == [["units", "fractions", 2.5, "b"]]
    assert refusal(lambda: records(1).richness(site="plot")).failure_cases is None
    assert richness.InputError("Any text.").failure_cases is None
