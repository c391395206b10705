"""Warnings that take the whole table into account: its block of counts, and all its columns."""

import numpy as np
import pandas as pd
import pytest

import richness
from tests.helpers.files import assert_counts
from tests.helpers.tables import csv_table

MOTHS = pd.DataFrame(
    {
        "yökkönen": [7, 0, 12, 3, 1],
        "mittari": [0, 2, 1, 0, 6],
        "kiitäjä": [1, 0, 0, 4, 0],
        "siilikäs": [0, 1, 0, 0, 2],
        "koi": [2, 0, 1, 1, 0],
    },
    pd.Index(list("abcde"), name="site"),
)


def said(call):
    """The subjects of each code that the call warns of, and the text."""
    with pytest.warns(richness.RichnessWarning) as caught:
        call()
    subjects = {}
    for each in caught[0].message.diagnostics:
        subjects.setdefault(each.code, set()).update(each.subject)
    return subjects, str(caught[0].message)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("place", [0, 2, 7])
def test_a_total_is_the_sum_of_the_block_whatever_stands_beside_it(place, turned):
    wide = pd.DataFrame({"valo": [31, 8, 55, 17, 90], "tuuli": [4, 0, 9, 22, 5]}, MOTHS.index)
    wide = wide.join(MOTHS)
    wide.insert(place, "kaikki", MOTHS.sum(axis=1))
    call = (lambda: wide.T.richness.from_wide("index")) if turned else wide.richness.from_wide
    assert said(call)[0] == {"total": {"kaikki", "valo", "tuuli"}}


def test_a_row_of_sums_above_scratch_rows():
    below = pd.DataFrame([MOTHS.sum().tolist(), [0, 3, 0, 0, 0], [1, 0, 0, 0, 9]], list("fgh"))
    wide = pd.concat([MOTHS, below.set_axis(MOTHS.columns, axis=1)])
    assert said(wide.richness.from_wide)[0] == {"total": set("fgh")}


def test_the_number_of_species_is_no_species():
    wide = MOTHS.assign(koi=[2, 0, 1, 0, 0], haka=[1, 0, 0, 0, 0])
    assert said(wide.assign(S=wide.gt(0).sum(axis=1)).richness.from_wide)[0] == {"total": {"S"}}


def test_the_lines_of_a_pivot_table_are_no_totals():
    assert (
        MOTHS.set_axis([f"Sum of {c}" for c in "pqrst"], axis=1)
        .richness.from_wide()
        .diagnostics()
        .empty
    )


@pytest.mark.parametrize(
    ("name", "values"),
    [("happi", [8.1, 7.35, 9.9, 6.2, 7.7]), ("Net_Hours", [12, 30, 9, 16, 44])],
)
def test_the_remedies_for_a_measurement_among_counts(name, values):
    wide = MOTHS.assign(**{name: values})
    subjects, text = said(lambda: wide.richness.from_wide(kind="abundance"))
    assert subjects == {"metadata": {name}}
    assert f"attributes=[{name!r}]" in text
    assert "species=slice('yökkönen', 'koi')" in text
    for remedy in ({"attributes": [name]}, {"species": slice("yökkönen", "koi")}):
        assert wide.richness.from_wide(**remedy).summary()["total"].tolist() == [10, 3, 14, 8, 9]


def test_numbers_before_the_text_are_no_species():
    wide = pd.DataFrame({"poltettu": [0, 1, 1, 0, 1], "kuka": "EK"}, MOTHS.index).join(MOTHS)
    assert said(lambda: wide.richness.from_wide(ignore="kuka"))[0] == {"metadata": {"poltettu"}}
    assert wide.richness.from_wide(ignore="kuka", keep="poltettu").diagnostics().empty


def test_species_that_only_look_like_metadata():
    named = MOTHS.set_axis(["Night heron", "SAL", "Ring ouzel", "Water rail", "DO"], axis=1)
    two_blocks = MOTHS.assign(note="x y").join(MOTHS.add_suffix("2"))
    cover = MOTHS.assign(koi=[37.5, 62.5, 2.5, 15, 87.5])
    for survey in (
        named.richness.from_wide(),
        two_blocks.richness.from_wide(ignore="note"),
        cover.richness.from_wide(site=None, kind="incidence"),
    ):
        assert survey.diagnostics().empty


BIRDS = pd.DataFrame({"site": "a", "species": list("stuvwxyz")})
COUNTED = [3, 1, 1, 9, 2, 1, 14, 2]


@pytest.mark.parametrize(
    "other",
    [
        {"Number of observers": [1, 2, 2, 1, 3, 1, 1, 2]},
        {"No. urut": [1, 2, 3, 4, 5, 1, 2, 3]},
        {"alku": [0, 3, 9, 3, 21, 6, 12, 30]},
        {"siipi": [71, 84, 66, 90, 102, 75, 68, 88]},
        {"Start (s)": [1, 2, 7, 1, 22, 5, 2, 1]},
    ],
)
def test_no_row_number_time_or_measurement_is_offered_as_the_count(other):
    assert BIRDS.assign(**other).richness(kind="abundance").diagnostics().empty
    with pytest.raises(richness.InputError, match="but there is 'birds counted'"):
        BIRDS.assign(**other, **{"birds counted": COUNTED, "total": np.add(COUNTED, 4)}).richness()


def test_one_repeated_record_leaves_presences_presences():
    lists = pd.DataFrame({"site": list("aaaaaaabbbbb"), "species": list("pqrstuppqrvw")})
    assert "only_presence" in said(lists.richness)[0]
    recurring = pd.concat([lists, lists.iloc[:4]])
    assert recurring.richness().diagnostics().empty
    assert "only_presence" in said(lambda: recurring.assign(Deckung="2a").richness())[0]


def test_a_cell_is_one_individual_whatever_its_chains():
    cells = np.repeat(list("ABCDE"), 2)
    contigs = pd.DataFrame({"barcode": cells, "contig_id": range(10)})
    contigs["raw_clonotype_id"] = np.repeat(["c1", "c1", "c1", "c2", "c3"], 2)
    roles = {"species": "raw_clonotype_id", "site": None, "count": None}
    assert said(lambda: contigs.richness(**roles))[0] == {"repeated_individuals": {"barcode"}}
    assert_counts(contigs.richness(**roles, sample="barcode"), [3, 1, 1], units=5)


def test_classes_of_cover_are_presences():
    releves = csv_table("species,q1,q2,q3", "oak,2b,4,.", "oak,r,.,+", "ivy,.,3,(+)", "yew,.,0,2m")
    assert_counts(releves.richness.from_wide("index", site=None), [3, 2, 1], units=3)
    records = releves.melt("species", var_name="sample", value_name="count")
    assert_counts(records.richness(site=None), [3, 2, 1], units=3)


def test_plots_that_are_labelled_like_classes_of_cover():
    with pytest.raises(richness.InputError, match="text among the counts, in 'ala'"):
        MOTHS.assign(ala=["1a", "1b", "2a", "2b", "3"]).richness.from_wide(kind="incidence")


@pytest.mark.parametrize("count", [{}, {"count": "individualCount"}])
def test_a_count_serves_as_the_status(count):
    records = csv_table(
        "eventID,scientificName,individualCount", "1,x,6", "1,y,0", "2,x,1", "2,y,1", "3,x,0"
    )
    roles = {"site": None, "status": "individualCount", **count}
    assert_counts(records.richness(**roles, kind="incidence"), [2, 1], units=3)
    assert_counts(records.richness(**roles), [7, 1])


def test_the_unused_rows_of_a_template():
    records = csv_table("site,species,count", "a,x,2", "a,y,1", ",,0", ",,")
    assert_counts(records.richness(), [2, 1])
    assert len(richness.schemas.records.validate(records)) == 4
    assert_counts(
        csv_table("site,p,q", "a,2,1", ",0,", "b,1,3").richness.from_wide(), [2, 1], [1, 3]
    )


def test_rows_with_no_label_are_left_out_only_on_request():
    records = csv_table("site,species,count", "a,x,2", "a,y,1", ",,5")
    wide = csv_table("site,p,q", "a,2,1", ",0,5")
    for describe in (records.richness, wide.richness.from_wide):
        with pytest.raises(richness.InputError, match="missing values"):
            describe()
        assert_counts(describe(ignore=""), [2, 1])


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        ("ant_frequencies.csv", None),
        ("classic_frequencies.csv", None),
        ("brazil_subset.csv", "index"),
        ("hare.csv", "index"),
        ("qiime_table.qza", {}),
        ("portal_rodents.csv", {"species": "species_id", "site": "plot_id"}),
    ],
)
def test_more_real_tables_raise_no_alarm(reference, name, roles):
    table = richness.read(reference / "data" / name).richness
    if roles == "index":
        table.from_wide(roles, **({"site": None, "kind": "incidence"} if "hare" in name else {}))
    else:
        table.from_frequencies() if roles is None else table(**roles)
    assert not table.suggest()._draft.doubts
