"""Errors name the cause and the remedy. Unclear input warns once, at the caller's line."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import richness
from tests.helpers.tables import assert_same, frame_of

GOOD = pd.DataFrame(
    {"site": list("aaabbb"), "species": list("xyzxyw"), "count": [1, 2, 5, 1, 1, 3]},
    index=range(10, 16),
)
WIDE = frame_of([[1, 2, 0, 7], [3, 1, 1, 0], [0, 1, 4, 2], [2, 2, 1, 1]])


def with_object_count(value):
    table = GOOD.astype({"count": object})
    table.loc[12, "count"] = value
    return table


def with_cell(column, value):
    values = GOOD[column].tolist()
    values[2] = value
    return GOOD.assign(**{column: values})


@pytest.mark.parametrize(
    ("table", "roles", "message"),
    [
        (with_cell("count", -1), {}, "'count' has negative values: -1 at row 12. Correct"),
        (with_cell("count", np.inf), {}, "infinite.*at row 12"),
        (with_object_count(-1), {}, "negative values: -1 at row 12"),
        (with_object_count(Fraction(-1, 2)), {}, "negative values: -1/2 at row 12"),
        (with_object_count(np.inf), {}, "infinite.*at row 12"),
        (with_object_count(2**53 + 1), {}, "too large to count exactly.*at row 12"),
        (with_object_count(10**400), {}, "too large to count exactly.*at row 12"),
        (with_object_count(np.timedelta64(3, "D")), {}, "text where numbers.*at row 12"),
        (with_cell("count", "few"), {}, "text where numbers are needed: 'few' at row 12"),
        (with_cell("count", "5"), {}, "stored as text: '5' at row 12.*to_numeric"),
        (with_cell("count", None), {}, "missing counts: row 12.*fillna"),
        (with_cell("count", None).astype({"count": "Int64"}), {}, "missing counts: row 12"),
        (with_cell("count", 1.7), {}, "fractions.*1.7 at row 12.*percent cover"),
        (GOOD.assign(count=pd.Timestamp("2020")), {}, "'count' has text"),
        (with_cell("site", None), {}, "'site' has missing values: row 12"),
        (with_cell("site", " "), {}, "'site' has missing values: row 12"),
        (with_cell("species", ["x"]), {}, "cannot be labels"),
        (GOOD.assign(year=[1, 1, None, 1, 1, 1]), {"by": "year"}, "'year' has missing values"),
        (GOOD, {"count": "Cuont"}, "no such column. Did you mean 'count'"),
        (GOOD, {"site": "species", "species": "species"}, "takes one role"),
        (GOOD, {"site": {"a": "north"}}, "takes the name of a column"),
        (GOOD, {"kind": "presence"}, "'abundance' or 'incidence'"),
        (GOOD, {"kind": "incidence"}, "sample=.*units="),
        (GOOD, {"kind": "abundance", "units": 9}, "incidence frequencies"),
        (GOOD, {"units": 4}, "above the number of units: 5 against 4 at site 'a'"),
        (GOOD, {"units": {"a": 9}}, "no value for site 'b'"),
        (GOOD, {"units": 9.5}, "fractions"),
        (GOOD.assign(units=[9, 9, 8, 9, 9, 9]), {}, "varies within site 'a'"),
        (GOOD.assign(sample=range(6)), {"units": 2}, "number of samples is above"),
        (GOOD, {"population": 6}, "below the sampling effort: 6 against 8 at site 'a'"),
        (GOOD, {"population": {"a": 99}}, "population= has no value for site 'b'"),
        (GOOD.rename(columns={"count": "Abundance"}), {}, "count='Abundance'.*count=None"),
        (GOOD.rename(columns={"count": "OBSERVATION COUNT"}), {}, "count='OBSERVATION COUNT'"),
        (GOOD.rename(columns={"site": "plot"}), {}, "'plot' has no role.*site=None"),
        (GOOD.rename(columns={"site": "sample"}), {}, "site='sample'.*site=None"),
        (GOOD.rename(columns={"site": "Site"}).assign(SITE=1), {}, "could each be the site"),
        (GOOD.assign(note=1), {"by": "note"}, "'note' is a name in your table and also"),
        (GOOD.iloc[:0], {}, "no rows"),
        (WIDE, {}, "from_wide"),
    ],
)
def test_bad_records_are_refused_and_left_unchanged(table, roles, message):
    before = table.copy()
    with pytest.raises(richness.InputError, match=message):
        table.richness(**roles).estimate()
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.estimate("choa"), "Did you mean 'chao'"),
        (lambda s: s.estimate([]), "one value or a list"),
        (lambda s: s.estimate("ice"), "needs incidence data"),
        (lambda s: s.estimate("chao_wor"), "population="),
        (lambda s: s.estimate(level=95), "between 0 and 1"),
        (lambda s: s.estimate(cutoff=0), "cutoff"),
        (lambda s: s.estimate(n_boot=1), "at least 2"),
        (lambda s: s.estimate(seed="x"), "Generator"),
        (lambda s: s.diversity(-1), "at least 0"),
        (lambda s: s.rarefy(-1), "at least 1"),
        (lambda s: s.standardize(0.9, 5), "not both"),
        (lambda s: s.effort_needed(95), "at most 1"),
        (lambda s: s.shared_pairs("chao1"), "not a known estimator"),
        (lambda s: s.shared_pairs(sites=["a", "e"]), "does not have: 'e'"),
        (lambda s: s.shared_multisite("ace"), "two sites only"),
        (lambda s: s.shared_multisite(order=5), "more than the 4"),
        (lambda s: s.similarity_multisite("chao_jaccard"), "two sites only"),
        (lambda s: s.distance_matrix(["horn"]), "one measure"),
        (
            lambda s: s.frequency_counts().richness.from_frequencies().shared_pairs(),
            "which species",
        ),
        (lambda s: GOOD.richness(site=None).shared_matrix(), "no sites to compare"),
        (lambda s: GOOD["species"].richness(), "value_counts"),
        (lambda s: GOOD["count"].richness(site="site"), "no such column"),
        (lambda s: WIDE.richness.from_wide(None), "takes 'columns', 'index' or a list"),
        (lambda s: WIDE.reset_index(names="Taxon").richness.from_wide(), r"set_index\('Taxon'\)"),
        (lambda s: s.distance_matrix("bray"), "Did you mean 'bray_curtis'"),
        (lambda s: richness.Survey(GOOD), "df.richness"),
        (lambda s: richness.set_options(max_pair=1), "Did you mean 'max_pairs'"),
        (lambda s: WIDE.assign(soil="clay").richness.from_wide(), r"text among.*ignore=\['soil'\]"),
        (lambda s: (-WIDE).richness.from_wide(), "negative values: -1.0 at row 'a' of column 's0'"),
        (lambda s: (WIDE.astype(object) * 10**400).richness.from_wide(), "too large to count"),
        (lambda s: WIDE.set_axis(list("xyxz"), axis=1).richness.from_wide(), "'x' came up more"),
        (lambda s: WIDE.richness.from_wide(site={"a": 1}), "no entry for 'b', 'c', 'd'"),
        (lambda s: WIDE.reset_index(names="sample").richness.from_wide(), "site='sample'"),
        (
            lambda s: pd.DataFrame({"k": [1.5], "f": [2]}).richness.from_frequencies(),
            "'k' has fractions",
        ),
        (lambda s: pd.DataFrame({"k": [5], "f": [2]}).richness.from_frequencies(units=4), "above"),
    ],
)
def test_bad_calls_are_refused_with_the_cause(call, message):
    with pytest.raises(richness.InputError, match=message):
        call(WIDE.richness.from_wide())


def test_a_misplaced_argument_is_explained():
    with pytest.raises(TypeError, match=r"df.richness\(by=...\).estimate\(\)"):
        GOOD.richness.estimate(by="site")
    with pytest.raises(TypeError, match="Did you mean 'n_boot'"):
        GOOD.richness.rarefy(nboot=50)


def test_a_message_names_five_rows_at_most():
    table = pd.DataFrame({"species": np.arange(10**5), "count": -1})
    with pytest.raises(ValueError, match=r"at row 4 and more") as error:
        table.richness()
    assert len(str(error.value)) < 300


def test_whole_floats_are_counts_and_fractions_serve_for_proportions():
    assert_same(GOOD.astype({"count": float}).richness.estimate(), GOOD.richness.estimate())
    measures = ["jaccard", "bray_curtis", "horn", "morisita_horn", "abundance_jaccard"]
    cover = (WIDE / 8).richness.from_wide()
    shares, counts = (s.similarity_pairs(measures) for s in (cover, WIDE.richness.from_wide()))
    assert_same(shares.loc[:, :"estimate"], counts.loc[:, :"estimate"])
    assert shares[["se", "lower", "upper"]].isna().all(axis=None)  # errors need counts
    assert set(shares["note"]) == {""}
    with pytest.raises(richness.InputError, match="fractions"):
        cover.similarity_pairs("chao_jaccard")
    by_quadrat = (WIDE / 8).richness.from_wide(site=None, kind="incidence")
    assert by_quadrat.summary()["total"].item() == 13


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GOOD.assign(count=1).richness.estimate(), "Every count is 0 or 1"),
        (lambda: (WIDE > 0).richness.from_wide(), "Every count is 0 or 1"),
        (
            lambda: GOOD.assign(sample=1).richness(count=None).estimate("ace"),
            "Every count is 0 or 1",
        ),
        (lambda: with_cell("species", "X ").richness(), "species labels differ.*'X ' and 'x'"),
        (lambda: with_cell("site", "A").richness(), "site labels differ.*merge_labels=True"),
        (lambda: GOOD.assign(species=["d'x", "d’x", *"abcd"]).richness(), "typography"),
        (lambda: with_cell("species", None).richness(), "count but no species.*5 at row 12"),
        (lambda: (2 * WIDE).richness.from_wide().estimate(), "No site has a singleton.*DADA2"),
        (
            lambda: WIDE.assign(Total=WIDE.sum(axis=1)).richness.from_wide(),
            "column 'Total' is named like",
        ),
        (lambda: WIDE.T.assign(z=WIDE.sum()).T.richness.from_wide(), "row 'z' equals the sum"),
        (lambda: WIDE.assign(**{"No. of species": 3}).richness.from_wide(), "named like a total"),
        (lambda: with_cell("site", "Total").richness(), "site 'Total' is named like"),
        (lambda: WIDE.assign(Elevation_m=20).richness.from_wide(), "metadata: 'Elevation_m'"),
        (lambda: WIDE.assign(OTU=range(4)).richness.from_wide("index"), "as sites.*'OTU'"),
        (lambda: WIDE.rename_axis("species").richness.from_wide(), r"from_wide\('index'\)"),
        (lambda: GOOD.assign(sample=list("tTtttt")).richness(), "sample labels differ"),
        (
            lambda: DARWIN_CORE.assign(scientificName=[*"xy", None, *"zw"]).richness(
                kind="incidence"
            ),
            "have no species",
        ),
        (lambda: WIDE.assign(Year=2020).richness.from_wide(), "metadata: 'Year'"),
        (
            lambda: pd.concat([frame_of([[9] * 4]).rename({"a": "T"}), WIDE]).richness.from_wide(
                "index"
            ),
            "first row, 'T', looks like.*units_row=True",
        ),
        (lambda: pd.DataFrame({"k": [0, 1], "f": [4, 2]}).richness.from_frequencies(), "k = 0"),
        (
            lambda: with_cell("site", "A").assign(count=2).richness.estimate(),
            "(?s)differ.*singleton",
        ),
    ],
)
def test_questionable_input_warns_once_at_the_callers_line(call, message):
    with pytest.warns(richness.RichnessWarning, match=message) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


def test_merging_labels():
    table = pd.concat([GOOD, GOOD.assign(site=list("aAabbb"), species=list("Xyzxyw"))[:2]])
    clean = table.assign(site=table["site"].str.lower(), species=table["species"].str.lower())
    assert_same(table.richness(merge_labels=True).shared_species(), clean.richness.shared_species())
    assert len(table.richness(merge_labels=False).summary()) == 3
    repeated = WIDE.set_axis(list("xyxz"), axis=1).richness.from_wide(merge_labels=True)
    assert repeated.summary()["observed"].tolist() == [3, 2, 3, 3]


DARWIN_CORE = pd.DataFrame(
    {
        "locationID": "L",
        "eventID": [1, 1, 2, 2, 3],
        "scientificName": list("xyxzw"),
        "individualCount": [4, 1, np.nan, 0, 0],
        "occurrenceStatus": ["present", "PRESENT", "present", "present", "absent"],
    }
)


def test_darwin_core_presences():
    row = DARWIN_CORE.richness(kind="incidence").summary().iloc[0]
    assert row[["locationID", "effort", "observed", "total"]].tolist() == ["L", 3, 3, 4]
    with pytest.warns(richness.RichnessWarning, match="2 presence.*row 2, row 3"):
        assert DARWIN_CORE.richness.summary()[["observed", "total"]].iloc[0].tolist() == [2, 5]
    with pytest.raises(richness.InputError, match="marked absent but have a count"):
        DARWIN_CORE.assign(individualCount=1).richness()
    with pytest.raises(richness.InputError, match="neither 'present' nor 'absent'"):
        DARWIN_CORE.assign(occurrenceStatus="maybe").richness()


def test_darwin_core_zeros_without_a_status():
    table = DARWIN_CORE.drop(columns="occurrenceStatus")
    with pytest.warns(richness.RichnessWarning, match="taken as presences: row 3, row 4"):
        assert table.richness(kind="incidence").summary()["observed"].item() == 4
