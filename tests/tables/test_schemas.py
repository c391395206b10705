"""The public pandera schemas in ``richness.schemas``."""

import pickle

import numpy as np
import pandas as pd
import pandera.errors
import pyarrow as pa
import pytest

import richness
from richness import schemas
from richness._tables.validation import rules
from tests.helpers.tables import frame_of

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


@pytest.mark.parametrize("name", schemas.__all__)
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
