"""The accessor itself: its results' columns, its shortcuts, and that it keeps no state."""

import inspect

import pandas as pd
import pytest
import xarray as xr

import richness
from tests.helpers.tables import by_year

RECORDS = richness.datasets.simulate_survey(4, 40, 6, 90, 5).query("site != 'site2' or sample < 4")


@pytest.mark.filterwarnings("ignore:By default each group")
def test_result_columns():
    survey = by_year().rename(columns={"site": "plot"}).richness(site="plot", by="year")
    result, keys, pair = "estimate se lower upper note", "year plot", "year plot_1 plot_2"
    curve = f"{keys} q effort method coverage {result}"
    for method, columns in {
        "summary": f"{keys} effort total observed f1 f2 coverage cv fisher_alpha",
        "frequency_counts": f"{keys} k f",
        "estimate": f"{keys} estimator observed {result}",
        "diversity": f"{keys} q observed {result}",
        "shared_counts": f"{pair} observed f11 f12 f21 f22 f1p f2p fp1 fp2",
        "shared_pairs": f"{pair} estimator observed {result}",
        "shared_multisite": f"year sites estimator observed {result}",
        "similarity_pairs": f"{pair} measure {result}",
        "similarity_multisite": f"year sites measure {result}",
        "rarefy": curve,
        "standardize": curve,
        "rarefy_area": f"{keys} fraction method {result}",
        "effort_needed": f"{keys} effort needed note",
        "forecast": f"{keys} times effort observed {result}",
        "completeness": f"{keys} q {result}",
        "evenness": f"{keys} q coverage {result}",
        "overlap": "year sites estimator observed estimate note",
        "partition": f"year sites q coverage component {result}",
        "turnover_pairs": f"{pair} family turnover nestedness total note",
        "turnover_multisite": "year sites family turnover nestedness total note",
    }.items():
        rows = getattr(survey, method)()
        assert list(rows.columns) == columns.split()
        assert isinstance(rows.index, pd.RangeIndex)
        assert "note" not in rows or rows["note"].dtype == "category"
        rows.iloc[0, -2] = 0  # raises if the result is read-only


def test_the_table_is_neither_changed_nor_remembered():
    records = RECORDS.copy()
    survey, before = records.richness(), records.richness.summary()
    pd.testing.assert_frame_equal(records, RECORDS)
    records.loc[:, "count"] += records["count"] > 1
    assert survey.summary().equals(before)
    assert not records.richness.summary().equals(before)
    with pytest.raises(AttributeError):
        survey.kind = "incidence"


@pytest.mark.parametrize("table", [pd.DataFrame(), pd.Series([], dtype=float), xr.DataArray(1)])
def test_shortcuts_have_the_real_signatures(table):
    assert "richness" in dir(table)
    survey = RECORDS.richness()
    for name, method in inspect.getmembers(survey, inspect.ismethod):
        if not name.startswith("_"):
            shortcut = getattr(table.richness, name)
            assert inspect.signature(shortcut) == inspect.signature(method)
            assert ">>>" in shortcut.__doc__
