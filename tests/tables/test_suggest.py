"""``suggest``, and the whole call that an error offers. Every table here is made up."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness
from tests.helpers.files import assert_counts
from tests.helpers.tables import csv_table, ignore_richness_warnings

NAMES = ["Parus major", "Sitta europaea", "Pica pica", "Strix aluco", "Turdus merula"]
COUNTS = pd.DataFrame(
    [[9, 1, 0, 2, 0], [4, 0, 1, 0, 3], [17, 2, 0, 1, 1], [0, 1, 6, 0, 2]],
    pd.Index(["north", "east", "south", "west"], name="site"),
    pd.Index(NAMES, name="species"),
)
RECORDS = COUNTS.stack().loc[lambda n: n > 0].reset_index(name="count")
MATRIX = COUNTS.rename_axis(index=None, columns=None)
ABOUT = pd.DataFrame(
    {"burnt": [0, 1, 1, 0], "soil": list("ccss"), "Höhe (m)": [310, 95, 720, 404]}, MATRIX.index
)


def headed(*names):
    return RECORDS.set_axis(names, axis=1)


def pasted(text, df):
    return eval(str(text).splitlines()[-1], {"df": df})


def genus_and_epithet(table):
    parts = table["species"].str.split(expand=True)
    return table.assign(species=parts[1]).assign(Genus=parts[0])


SAME_SURVEY = {
    "default names": RECORDS,
    "Spanish": headed("Localidad", "Especie", "Nº individuos"),
    "German": headed("Standort", "Art", "Anzahl").assign(Nr=range(1, 14), Bemerkung="ok"),
    "Russian": headed("Место", "Вид", "Количество"),
    "unknown headers": headed("aaa", "bbb", "ccc"),
    "a genus and an epithet": genus_and_epithet(RECORDS),
    "index levels": headed("Plot", "Taxon", "N").set_index(["Plot", "Taxon"]),
    "individuals": RECORDS.loc[RECORDS.index.repeat(RECORDS["count"]), ["site", "species"]].assign(
        wing_length=np.arange(50) % 9 + 1
    ),
    "a template": pd.concat([RECORDS, pd.DataFrame({"count": [0, 0]})], ignore_index=True),
    "a row for each site": MATRIX,
    "a row for each species": MATRIX.T,
    "codes in columns": MATRIX.set_axis(list("pqrst"), axis=1).reset_index(names="station"),
    "attributes": ABOUT.join(MATRIX).reset_index(names="Plot ID"),
    "margins": MATRIX.assign(alle=MATRIX.sum(axis=1)).T.assign(Total=lambda t: t.sum(axis=1)).T,
    "a column of taxa": MATRIX.T.reset_index(names="Taxon").assign(Family="Avidae"),
    "rows of genera and epithets": genus_and_epithet(MATRIX.T.reset_index(names="species")),
    "OTUs": MATRIX.T.reset_index(drop=True).assign(
        otu=[f"OTU_{i}" for i in range(5)], taxonomy="k__A; p__B; c__C"
    ),
    "a row of text": pd.concat([ABOUT[["soil"]].T, MATRIX.T.astype(str)]),
}


@pytest.mark.parametrize("name", SAME_SURVEY)
def test_the_printed_call_gives_the_survey(name):
    df = SAME_SURVEY[name]
    before = df.copy()
    proposal = df.richness.suggest()
    for survey in (proposal.survey(), pasted(proposal, df)):
        # East, north, south and west.
        assert survey.summary()[["total", "observed"]].to_numpy().tolist() == [
            [8, 3],
            [12, 3],
            [21, 4],
            [9, 3],
        ]
    assert set(df.columns) <= set(proposal.columns["column"])
    pd.testing.assert_frame_equal(df, before)


def test_each_column_has_a_role_or_none_and_a_reason():
    df = ABOUT.join(MATRIX).reset_index(names="Plot ID").assign(notes="wet")
    proposal = df.richness.suggest()
    assert list(proposal.columns) == ["column", "role", "reason"]
    assert proposal.columns["role"].tolist() == [
        "site",
        *["attributes"] * 3,
        *["species"] * 5,
        None,
    ]
    assert proposal.columns["reason"].str.len().min() > 0
    assert df.richness.from_wide(**proposal.arguments).summary()["burnt"].tolist() == [1, 0, 1, 0]


def test_the_reasons_are_those_of_the_warnings():
    df = MATRIX.assign(happi=[8.1, 7.35, 9.9, 6.2])
    with pytest.warns(richness.RichnessWarning) as caught:
        df.richness.from_wide()
    reason = df.richness.suggest().columns["reason"].iloc[-1]
    assert f"'happi' ({reason})" in str(caught[0].message)


def test_visits_are_samples_and_plots_may_be_numbered_within_blocks():
    df = pd.concat(
        [
            RECORDS.assign(block=block, Datum=day, site=pd.factorize(RECORDS["site"])[0] + 1)
            for block in "AB"
            for day in ("3.5.2021", "9.6.2021")
        ]
    ).rename(columns={"site": "plot"})
    arguments = df.richness.suggest().arguments
    assert (arguments["site"], arguments["sample"]) == (["block", "plot"], "Datum")


@pytest.mark.parametrize(
    "df",
    [
        MATRIX.gt(0).astype(int),
        MATRIX.T * 0.37,
        MATRIX.replace({0: ".", 1: "r", 2: "2a", 6: "+", 9: "5", 17: "2b"}).astype(str),
        headed("plot", "species", "cover"),
        headed("plot", "species", "x").drop(columns="x"),
    ],
)
def test_presences_and_cover_are_incidence(df):
    assert_counts(df.richness.suggest().survey(), [3, 3, 2, 2, 3], units=4)


def test_frequency_counts_and_sites_with_their_letters():
    df = csv_table("wood,times,species_n", *(f"{w},{k},{f}" for w in "ab" for k, f in FREQUENT))
    assert df.richness.suggest().arguments == {"k": "times", "f": "species_n", "site": "wood"}
    lettered = MATRIX.T.set_axis(list("EFGK"), axis=1)
    assert lettered.richness.suggest().arguments == {"species": "index"}


FREQUENT = [(1, 20), (2, 7), (3, 3), (5, 1), (9, 1)]
TAXA = "Pica pica", "Pica pica", "Parus major", "Parus sp.", "Parus major major"


@pytest.mark.parametrize(
    ("columns", "counts", "units"),
    [
        (
            {"Submission ID": list("11222"), "Scientific Name": TAXA, "Count": [1, 2, 3, 4, 5]},
            [8, 3],
            None,
        ),
        (
            {"observed_on": "2020-01-01", "quality_grade": "a", "scientific_name": TAXA},
            [2, 2],
            None,
        ),
        (
            {"gbifID": range(5), "species": [*"xxy", None, "y"], "taxonRank": "SPECIES"},
            [2, 2],
            None,
        ),
        ({"Start (s)": [0, 3, 3], "Scientific name": list("xxy"), "Confidence": 0.8}, [2, 1], 2),
        ({"barcode": list("AAB"), "contig_id": list("123"), "raw_clonotype_id": "c"}, [2], 2),
        (
            {"sequence_id": [1, 2], "junction": ["TG", "TA"], "duplicate_count": [7, 1]},
            [7, 1],
            None,
        ),
    ],
)
@ignore_richness_warnings
def test_exports_are_known_by_their_headers(columns, counts, units):
    assert_counts(pd.DataFrame(columns).richness.suggest().survey(), counts, units=units)


def test_doubtful_names_are_collapsed_unless_they_are_alone_in_their_genus():
    def arguments(name):
        more = pd.DataFrame({"site": ["east"], "species": [name], "count": [1]})
        return pd.concat([RECORDS, more]).richness.suggest().arguments

    assert arguments("Parus sp.").items() >= {"collapse": "species", "unidentified": "drop"}.items()
    assert "collapse" not in arguments("Larus sp.")


def test_a_fault_that_no_argument_mends_is_told():
    proposal = RECORDS.assign(count=[-1, *range(1, 13)]).richness.suggest()
    assert "To mend first: Column 'count' has negative values" in str(proposal)
    with pytest.raises(richness.InputError, match="no rows"):
        RECORDS.iloc[:0].richness.suggest()


def test_a_header_stays_text():
    df = headed("site", "species", '<b>$count$</b> "it\'s"')
    proposal = df.richness.suggest()
    assert "<b>" not in proposal._repr_html_()
    assert pasted(proposal, df).summary()["total"].sum() == 50


def test_on_dask():
    for name in ("Spanish", "attributes"):
        df = dd.from_pandas(SAME_SURVEY[name], 4)
        proposal = df.richness.suggest()
        assert "judged from" in str(proposal)
        for survey in (proposal.survey(), pasted(proposal, df)):
            assert survey.compute().summary()["total"].tolist() == [8, 12, 21, 9]
    with pytest.raises(richness.InputError, match=r"suggest\(\)"):
        df.richness()


@pytest.mark.parametrize(
    ("name", "call", "code", "kept"),
    [
        ("Spanish", lambda df: df.richness.estimate(), "no_species", "site='Localidad'"),
        ("Spanish", lambda df: df.richness(site=None), "no_species", "site=None"),
        ("German", lambda df: df.richness(species="Art", kind="abundance"), "no_site", "kind="),
        ("German", lambda df: df.richness.from_wide(), "text_in_counts", "count='Anzahl'"),
        ("attributes", lambda df: df.richness(), "no_species", "from_wide("),
        ("attributes", lambda df: df.richness.from_wide(site="soil"), "text_in_counts", "='soil'"),
        ("a column of taxa", lambda df: df.richness.from_wide("index"), "text_in_counts", "Family"),
    ],
)
def test_an_error_offers_the_whole_call(name, call, code, kept):
    df = SAME_SURVEY[name]
    with pytest.raises(richness.InputError) as refused:
        call(df)
    assert refused.value.codes == (code,)
    assert kept in str(refused.value).splitlines()[-1]
    assert pasted(refused.value, df).summary()["total"].sum() == 50


@pytest.mark.parametrize("species", [slice(NAMES[0], None), np.array(NAMES), pd.Index(NAMES)])
def test_an_offer_keeps_the_species_that_were_listed(species):
    df = pd.concat([ABOUT.join(MATRIX), MATRIX.iloc[:1]], ignore_index=True)
    with pytest.raises(richness.InputError, match="missing values") as refused:
        df.richness.from_wide(species, site="soil")
    assert pasted(refused.value, df).summary()["total"].tolist() == [20, 30]


@ignore_richness_warnings
def test_a_subtotal_does_not_take_the_other_species_with_it():
    df = MATRIX.assign(osa=MATRIX.iloc[:, :4].sum(axis=1))
    assert df.richness.suggest().survey().summary()["total"].sum() == 50


def test_no_call_is_offered_for_a_bad_cell():
    with pytest.raises(richness.InputError) as refused:
        MATRIX.assign(**{NAMES[0]: [9, "some", "many", 0]}).richness.from_wide()
    assert "suggests" not in str(refused.value)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ant_frequencies.csv", {"k": "k", "f": "f", "site": "site", "units": "units"}),
        ("bci_trees.csv", {"species": "columns", "site": "site"}),
        ("mites.csv", {"species": "columns", "site": "site"}),
        ("rainforest_trees.csv", {"species": "index"}),
        ("hare.csv", {"species": "index", "site": None, "kind": "incidence"}),
    ],
)
def test_real_tables(reference, name, expected):
    assert richness.read(reference / "data" / name).richness.suggest().arguments == expected
