"""Errors and warnings as data: their codes, and ``diagnostics()``."""

import ast
import pickle
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import richness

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
