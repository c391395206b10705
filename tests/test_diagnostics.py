"""Errors and warnings as data, and the public schemas."""

import ast
import copyreg
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pandera.errors
import pyarrow as pa
import pytest
import xarray as xr

import richness
from richness import _errors, schemas
from richness._tables import rules
from richness._tables.table import Table, View
from tests.tables import ignore_richness_warnings

RECORDS = pd.DataFrame({"site": list("aabb"), "species": list("xyxX"), "count": [2, 3, 4, 2]})


def test_codes_of_errors_and_warnings_survive_pickling():
    with pytest.warns(richness.RichnessWarning) as warned:
        RECORDS.richness.estimate()
    with pytest.raises(richness.InputError) as refused:
        RECORDS.assign(count=-1, species="x").richness()
    with richness.set_options(max_rows=1), pytest.raises(richness.LimitError) as limited:
        RECORDS.head(2).richness.rarefy()
    for problem, codes in (
        (warned[0].message, ("similar_species_labels", "no_singletons")),
        (refused.value, ("negative_counts",)),
        (limited.value, ("max_rows",)),
    ):
        again = pickle.loads(pickle.dumps(problem))
        assert (again.codes, str(again), type(again)) == (codes, str(problem), type(problem))
    assert richness.InputError("the user's own").codes == ()


def test_the_library_raises_nothing_without_a_code():
    for path in Path(richness.__file__).parent.rglob("*.py"):
        calls = (
            node
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.Call)
        )
        called = {ast.unparse(call.func).split(".")[-1] for call in calls}
        assert not called & {"InputError", "LimitError", "RichnessWarning", "Unsupported"}, path


def test_diagnostics_list_the_warnings_without_warning_again():
    rows = RECORDS.richness.diagnostics()
    assert list(rows.columns) == ["code", "message", "remedy"]
    assert rows["code"].tolist() == ["similar_species_labels", "no_singletons"]
    assert "'X' and 'x'" in rows["message"][0]
    assert rows["remedy"][0].startswith("Pass merge_labels=True")
    clean = richness.datasets.simulate_survey().richness.diagnostics()
    assert (clean.empty, list(clean.columns)) == (True, list(rows.columns))


def test_diagnostics_of_an_array_can_be_stored(tmp_path):
    found = xr.DataArray([[2, 3], [4, 0]], dims=["site", "species"]).richness.diagnostics()
    found.to_netcdf(tmp_path / "found.nc", engine="scipy")
    assert xr.load_dataset(tmp_path / "found.nc")["code"].values.tolist() == ["no_singletons"]


def test_braces_in_a_label_stay_text():
    with pytest.raises(richness.InputError, match=r"count='\{site\} \{'"):
        RECORDS.richness(count="{site} {")


def test_a_missing_column_is_listed_with_the_one_wanted():
    table = pd.DataFrame(1, [0], [*(f"column {i}" for i in range(200)), "taxon name"])
    for columns in (table.columns[-9:], table.columns):
        with pytest.raises(richness.InputError, match="'taxon name'"):
            table[columns].richness()


class Stored:
    """Pickles as an object of the class with this state, as release 0.1.0 wrote it."""

    def __init__(self, cls, *arguments, **state):
        self.reduced = copyreg._reconstructor, (cls, object, None), state
        if arguments:
            self.reduced = cls, arguments

    def __reduce__(self):
        return self.reduced


@ignore_richness_warnings
def test_a_survey_pickled_by_the_first_release_opens():
    survey = RECORDS.assign(sample=[1, 2, 1, 2]).richness(kind="incidence")
    table = survey._backend().whole
    views = {
        kind: Stored(
            View, data=view.data, fractions=None, doubts=(Stored(_errors.Doubt, "Old.", False),)
        )
        for kind, view in table.views.items()
    }
    state = {name: value for name, value in vars(table).items() if name != "diagnostics"}
    old = Stored(
        richness.Survey,
        Stored(type(survey._backend()), whole=Stored(Table, **state | {"views": views})),
    )
    opened = pickle.loads(pickle.dumps(old))
    assert opened.estimate().equals(survey.estimate())
    assert opened.diagnostics().empty
    with pytest.warns(richness.RichnessWarning, match="Old."):
        opened.estimate("chao1")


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
