"""A Survey's HTML and text representations."""

from xml.etree import ElementTree

import dask.dataframe as dd
import pandas as pd

import richness
from tests.helpers.tables import ignore_richness_warnings


def tables_of(survey):
    page = ElementTree.fromstring(survey._repr_html_())
    return {
        table.find("caption").text: [
            ["".join(cell.itertext()) for cell in row] for row in table.iter("tr")
        ]
        for table in page.iter("table")
    }


@ignore_richness_warnings
def test_a_misread_table_shows_at_a_glance():
    table = pd.DataFrame({"year": [2021, 2022], "<b>$x$": [1, 4], "bee": [2, 0]}, ["a", "<i>"])
    survey = table.richness.from_wide()
    shown = tables_of(survey)
    assert shown["Sites"] == [
        ["site", "total", "species", "seen once"],
        ["<i>", "2,026", "2", "0"],
        ["a", "2,024", "3", "1"],
    ]
    assert shown["Commonest species"][1:3] == [
        ["year", "4,043", "100%", "2"],
        ["<b>$x$", "5", "0%", "2"],
    ]
    assert "<code>metadata</code>" in survey._repr_html_()


def test_frequency_counts_fractions_and_dask():
    assert list(tables_of(richness.datasets.beetles().richness.from_frequencies()))[1:] == ["Sites"]
    records = richness.datasets.simulate_survey(sites=7)
    cover = tables_of(records.assign(count=records["count"] / 8).richness(sample=None))
    assert cover["First 5 sites"][1][:2] == ["site1", "50"]
    assert list(tables_of(dd.from_pandas(records, 2).richness())) == ["richness.Survey"]


def test_a_survey_escapes_its_labels():
    records = richness.datasets.simulate_survey(4, 40, 6, 90, 5)
    records = records.query("site != 'site2' or sample < 4")
    survey = records.rename(columns={"site": "<b>$x$"}).richness(site="<b>$x$", kind="incidence")
    assert "&lt;b&gt;<span>$</span>x" in survey._repr_html_()
    assert "units         18 (3 to 5 a site)" in repr(survey)
