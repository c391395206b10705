"""The public pandera schemas in ``richness.schemas``."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pandera.errors
import pandera.pandas
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import richness
from richness import schemas
from richness._tables.validation import rules
from tests.helpers.tables import frame_of, ignore_richness_warnings

RECORDS = pd.DataFrame({"site": list("aabb"), "species": list("xyxX"), "count": [2, 3, 4, 2]})
WIDE = frame_of([[1, 2, 0, 7], [3, 1, 1, 0], [0, 1, 4, 2], [2, 2, 1, 1]])


def test_schemas_pass_good_tables_and_refuse_bad_ones():
    for schema, good, bad in (
        (schemas.records, RECORDS, RECORDS.assign(count=[2, 3, -1, 2])),
        (schemas.records, RECORDS, RECORDS.assign(count=[2, 3, None, 2])),
        (schemas.wide, WIDE, WIDE.assign(s1="x")),
        (schemas.frequencies, richness.datasets.beetles(), pd.DataFrame({"k": [1], "f": [1.7]})),
    ):
        assert schema.validate(good).equals(good)
        with pytest.raises(pandera.errors.SchemaError):
            schema.validate(bad)


@pytest.mark.parametrize("name", ["records", "wide", "frequencies"])
def test_schemas_pickle(name):
    schema = pickle.loads(pickle.dumps(getattr(schemas, name)))
    table = pd.DataFrame({"species": [1], "count": [-1], "k": [1], "f": [-1]})
    with pytest.raises(pandera.errors.SchemaError, match="negative"):
        schema.validate(table)


@pytest.mark.parametrize(
    "columns",
    [pd.MultiIndex.from_product([["a", "b"], [1]]), pd.Index([7, 8]), pd.Index(["x", "x"])],
)
@pytest.mark.parametrize("dtype", [int, "int64[pyarrow]", "double[pyarrow]", "Sparse[int]", object])
def test_the_wide_schema_takes_what_the_accessor_takes(columns, dtype):
    table = pd.DataFrame([[1, 2], [0, 3]]).astype(dtype).set_axis(columns, axis=1)
    assert schemas.wide.validate(table).equals(table)
    with pytest.raises(pandera.errors.SchemaError, match="negative"):
        schemas.wide.validate(
            pd.DataFrame([[1, 2], [0, -3]]).astype(dtype).set_axis(columns, axis=1)
        )


def test_schemas_take_marks_and_index_levels():
    table = pd.DataFrame({"count": ["X", "03"]}, pd.Index(["ant", "bee"], name="species"))
    pd.testing.assert_frame_equal(schemas.records.validate(table), table)


def test_schemas_take_arrow_dtypes():
    table = RECORDS.assign(units=9, k=1, f=2).convert_dtypes(dtype_backend="pyarrow")
    for schema in (schemas.records, schemas.frequencies):
        assert schema.validate(table).equals(table)
    counts = pd.arrays.ArrowExtensionArray(pa.array([1, np.nan, 2, 3]))
    with pytest.raises(pandera.errors.SchemaError, match="missing counts"):
        schemas.records.validate(table.assign(count=counts))


def test_lazy_validation_lists_every_failure():
    table = pd.DataFrame({"species": "x", "count": -np.arange(1, 41), "units": np.arange(40) + 0.5})
    with pytest.raises(pandera.errors.SchemaErrors) as caught:
        schemas.records.validate(table, lazy=True)
    assert caught.value.failure_cases["column"].value_counts().to_dict() == {
        "count": 40,
        "units": 40,
    }


@pytest.mark.parametrize("lazy", [False, True])
def test_a_check_that_breaks_does_not_blame_the_table(monkeypatch, lazy):
    def broken(values):
        raise ZeroDivisionError("our own fault")

    monkeypatch.setattr(rules, "read_as_numbers", broken)
    with pytest.raises(RuntimeError, match="our own fault"):
        schemas.records.validate(RECORDS, lazy=lazy)
    with pytest.raises(ZeroDivisionError):
        RECORDS.richness()


def accessor_takes(describe):
    try:
        describe()
    except richness.InputError:
        return False
    return True


def schema_takes(schema, table, lazy=False):
    try:
        passed = schema.validate(table, lazy=lazy)
    except (pandera.errors.SchemaError, pandera.errors.SchemaErrors):
        return False
    assert passed.equals(table)
    return True


def column(good, bad, size=4):
    """Mostly sound, or else with one cell that may not be."""
    sound = st.lists(st.sampled_from(good), min_size=size, max_size=size)
    flawed = st.tuples(sound, st.sampled_from(bad)).map(lambda pair: [pair[1], *pair[0][1:]])
    return st.one_of(sound, sound, sound, flawed)


counts = column([0, 1, 2, 3], [-1, np.inf, None, 0.5, "few", "2", "X", "03", 2**60])
labels = column(["a", "b"], [None, " ", "", ["a"]])
units = column([9], [1, 8, -9, 9.5, None, "cm"])
any_records = st.fixed_dictionaries(
    {"species": column(["x", "y"], [None, " ", ["x"]]), "site": labels},
    optional={
        "count": counts,
        "sample": labels,
        "units": units,
        "occurrenceStatus": column(["present"], ["absent", "maybe", None]),
    },
)
spellings = st.fixed_dictionaries(
    {
        "species": st.sampled_from(["species", "Species", "scientificName"]),
        "site": st.sampled_from(["site", "SITE", "locationID"]),
        "count": st.sampled_from(["count", "Count", "individualCount"]),
    }
)


@ignore_richness_warnings
@settings(max_examples=200)
@given(any_records, spellings, st.booleans(), st.booleans())
def test_records_gives_the_accessors_verdict(columns, spelling, as_index, lazy):
    table = pd.DataFrame(columns).rename(columns=spelling)
    if as_index and not any(isinstance(label, list) for label in columns["site"]):
        table = table.set_index(spelling["site"])
    verdict = accessor_takes(table.richness)
    assert schema_takes(schemas.records, table, lazy) == verdict
    assert schema_takes(schemas.of(table), table, lazy) == verdict


@ignore_richness_warnings
@settings(max_examples=100)
@given(st.fixed_dictionaries({"x": counts, "y": counts}, optional={"site": labels, "units": units}))
def test_wide_gives_the_accessors_verdict(columns):
    table = pd.DataFrame(columns)
    verdict = accessor_takes(table.richness.from_wide)
    assert schema_takes(schemas.wide, table) == verdict
    assert schema_takes(schemas.of(table, species="columns"), table) == verdict


@ignore_richness_warnings
@settings(max_examples=100)
@given(st.fixed_dictionaries({"K": counts, "f": counts}, optional={"site": labels, "units": units}))
def test_frequencies_gives_the_accessors_verdict(columns):
    table = pd.DataFrame(columns)
    verdict = accessor_takes(table.richness.from_frequencies)
    assert schema_takes(schemas.frequencies, table) == verdict
    assert schema_takes(schemas.of(table), table) == verdict


def test_verdicts_that_are_known():
    for name in ("Count", "individualCount"):
        assert not schema_takes(schemas.records, RECORDS.drop(columns="count").assign(**{name: -1}))
    assert not schema_takes(schemas.records, RECORDS.assign(site=[" ", *"abb"]))
    assert not schema_takes(schemas.records, RECORDS.drop(columns="species"))
    assert not schema_takes(schemas.records, RECORDS.assign(count=["X", -1, 2, 2]))
    empty_sample = RECORDS.assign(species=[" ", *"xyz"], count=[None, 1, 2, 3])
    assert schema_takes(schemas.records, empty_sample)
    assert schema_takes(schemas.wide, WIDE.reset_index(names="site"))
    # The accessor would ask which column is the site.
    assert schema_takes(schemas.records, RECORDS.rename(columns={"site": "plot"}))


@pytest.mark.parametrize(
    ("table", "roles"),
    [
        (
            RECORDS.set_axis([7, "taxon", "n"], axis=1),
            {"site": 7, "species": "taxon", "count": "n"},
        ),
        (WIDE.T.reset_index(names="species"), {"species": "index"}),
        (WIDE.assign(soil="clay"), {"species": ["s0", "s1"]}),
        (pd.DataFrame({"times": [1, 2], "n": [2, 1]}), {"k": "times", "f": "n"}),
        (pd.Series([1, 2], ["x", "y"]), {}),
        (RECORDS.set_index(["site", "species"])["count"], {}),
        (xr.DataArray(WIDE.to_numpy(), dims=["site", "species"]), {}),
    ],
)
def test_the_schema_of_a_table_with_its_roles(table, roles):
    schema = schemas.of(table, **roles)
    assert isinstance(schema, pandera.pandas.DataFrameSchema)
    assert schema_takes(pickle.loads(pickle.dumps(schema)), table)
    with pytest.raises(pandera.errors.SchemaError, match="negative"):
        schema.validate(table.where(table != 2, -2))


def test_what_is_ignored_need_not_be_valid():
    table = RECORDS.assign(count=[2, None, -1, -1])
    assert schema_takes(schemas.of(table, ignore=["b", "y"]), table)
    assert not schema_takes(schemas.of(table, ignore="b"), table)
    matrix = WIDE.assign(s0=[-1, 1, 2, 1], notes="none")
    assert schema_takes(schemas.of(matrix, ignore=["a", "notes"]), matrix)
    with pytest.raises(richness.InputError, match="no such column"):
        schemas.of(RECORDS, site="plot")


@pytest.mark.parametrize("levels", [["site"], ["site", "species"]])
def test_a_copy_coerces_and_drops_rows_where_roles_are_index_levels(levels):
    table = RECORDS.assign(site=[1, 1, 2, 2], count=["2", "-3", "4", "2"]).set_index(levels)
    schema = schemas.records.update_columns(
        {"count": {"dtype": int, "coerce": True}, "site": {"dtype": float, "coerce": True}}
    )
    schema.drop_invalid_rows = True
    expected = RECORDS.assign(site=[1.0, 1.0, 2.0, 2.0]).drop(index=1).set_index(levels)
    pd.testing.assert_frame_equal(schema.validate(table, lazy=True), expected)
    assert not schemas.records.drop_invalid_rows
    assert table["count"].tolist() == ["2", "-3", "4", "2"]


def test_a_schema_takes_a_dask_frame_a_partition_at_a_time():
    lazy = dd.from_pandas(RECORDS.rename(columns={"count": "Count"}), 2)
    assert len(schemas.records.validate(lazy).compute()) == 4
    with pytest.raises(pandera.errors.SchemaError, match="negative"):
        schemas.of(lazy).validate(lazy.assign(Count=-1)).compute()
