"""``sel`` by dates and ranges, and what it says of a name or label that is not there."""

import pandas as pd
import pytest

from richness import InputError
from tests.helpers.tables import by_year

DATES = pd.to_datetime(
    ["2021-06-01 00:00", "2022-06-01 09:30", "2022-08-01 00:00", "2023-06-01 00:00"]
)
RECORDS = by_year(range(len(DATES)))
BY_DATE = RECORDS.assign(year=DATES[RECORDS["year"]]).richness(by="year")
BY_YEAR = by_year().rename(columns={"site": "plot"}).richness(site="plot", by="year")


@pytest.mark.parametrize(
    "wanted", ["2022", "2022-06", "2022-06-01", slice("2021", "2022"), slice("2022-07", None)]
)
def test_dates_as_text_choose_as_in_pandas(wanted):
    expected = DATES.to_series().loc[wanted].tolist()
    assert list(BY_DATE.sel(year=wanted).summary()["year"].unique()) == expected


@pytest.mark.parametrize(
    ("survey", "labels", "message"),
    [
        (BY_DATE, {"year": "2030"}, "no site has '2030'"),
        (BY_DATE, {"year": "soon"}, "no site has 'soon'"),
        (BY_DATE, {"year": slice("soon", None)}, "ends of their type"),
        (BY_YEAR, {"year": slice(2010, 2020)}, "range within 2001 to 2003"),
        (BY_YEAR, {"year": slice("a", "b")}, "ends of their type"),
        (BY_YEAR, {"site": "a"}, "sites are named by 'plot'"),
    ],
)
def test_what_is_not_there(survey, labels, message):
    with pytest.raises(InputError, match=message):
        survey.sel(**labels)
