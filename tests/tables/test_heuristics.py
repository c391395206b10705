"""Rows and columns that would be misread: totals, metadata, higher ranks, unused counts.

Each gets a warning, and an argument that settles it. As in ``richness._tables.lines``, a "line" is
a row or a column.
"""

import io
import warnings
from decimal import Decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr

import richness
from richness._tables.heuristics.doubtful_labels import LEADING_CELLS
from tests.helpers.files import assert_counts
from tests.helpers.tables import frame_of

# Names are in Finnish and other languages, so that the values decide, and not a list of words.
PLOTS = pd.DataFrame(
    {"kuusi": [9, 31, 4, 17], "koivu": [1, 0, 2, 0], "haapa": [0, 1, 0, 1], "tammi": [2, 1, 1, 0]},
    pd.Index(list("abcd"), name="site"),
)
COUNTS = [[9, 1, 2], [31, 1, 1], [4, 2, 1], [17, 1]]
RECORDS = (
    PLOTS.rename_axis(columns="species").stack().loc[lambda n: n > 0].reset_index(name="count")
)


def table(text):
    return pd.read_csv(io.StringIO(text))


def warned(call, code, name):
    """The result of a call that gives one warning, of this code alone, naming this line."""
    with pytest.warns(richness.RichnessWarning) as caught:
        result = call()
    (warning,) = (each.message for each in caught)
    assert warning.codes == (code,)
    assert repr(name) in str(warning)
    return result


def stacked(wide):
    return wide.rename_axis(columns="species").stack()


LAYOUTS = {
    "wide": lambda wide, **more: wide.richness.from_wide(**more),
    "transposed": lambda wide, **more: wide.T.richness.from_wide("index", **more),
    "melted": lambda wide, **more: (
        wide.reset_index().melt("site", var_name="species", value_name="count").richness(**more)
    ),
    "series": lambda wide, **more: stacked(wide).richness(**more),
    "array": lambda wide, **more: xr.DataArray(wide.rename_axis(columns="species")).richness(
        **more
    ),
}
ADDED = {
    "constant": ("metadata", "Pyydysyöt", [14, 14, 14, 14]),
    "nearly constant": ("metadata", "noches", [7, 7, 6, 7]),
    "hardly varying": ("metadata", "Fläche", [400, 402, 399, 401]),
    "counting": ("metadata", "Nr.", [1, 2, 3, 4]),
    "counting from 0": ("metadata", "rivi", [0, 1, 2, 3]),
    "counting in tens": ("metadata", "punto", [110, 120, 130, 140]),
    "years": ("metadata", "année", [2019, 2024, 1998, 2019]),
    "map coordinates": ("metadata", "itä", [444584, 396140, 437059, 481647]),
    "named": ("metadata", "Elevation", [120, 3, 840, 55]),
    "above every count": ("units_line", "pièges", [40, 40, 40, 40]),
    "a sum": ("total", "Σ", PLOTS.sum(axis=1).tolist()),
    "named a total": ("total", "Grand total", [50, 90, 7, 21]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("added", ADDED)
def test_a_line_that_is_no_species(added, layout):
    code, name, values = ADDED[added]
    wide = PLOTS.assign(**{name: values})[[name, *PLOTS]]
    describe = LAYOUTS[layout]
    survey = warned(lambda: describe(wide), code, name)
    assert np.asarray(survey.diagnostics()["code"]).tolist() == [code]
    assert (
        np.asarray(describe(wide, keep=name).summary()["total"]).tolist()
        == wide.sum(axis=1).tolist()
    )
    assert np.asarray(describe(wide, ignore=name).summary()["total"]).tolist() == list(
        map(sum, COUNTS)
    )


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["All", "Yhteensä", "toutes"])
def test_a_site_that_is_a_total(name, layout):
    wide = pd.concat([PLOTS, PLOTS.sum().to_frame(name).T]).rename_axis("site")
    describe = LAYOUTS[layout]
    warned(lambda: describe(wide), "total", name)
    assert np.asarray(describe(wide, ignore=[name]).summary()["total"]).tolist() == list(
        map(sum, COUNTS)
    )


def test_a_total_beside_the_number_of_species():
    wide = frame_of(np.random.default_rng(0).poisson([6, 2, 1, 1, 0.5], (6, 5)))
    wide = wide.assign(Individuen=wide.sum(axis=1), Arten=(wide > 0).sum(axis=1))
    with pytest.warns(richness.RichnessWarning, match="(?s)'Individuen'.*'Arten'"):
        wide.richness.from_wide()


def test_the_total_of_one_site():
    warned(pd.Series({"a": 5, "b": 1, "c": 2, "d": 7, "Razem": 15}).richness, "total", "Razem")
    first = pd.Series({"e": 15, "d": 7, "a": 5, "c": 2, "b": 1})
    assert first.richness().diagnostics().empty


@pytest.mark.parametrize(
    ("name", "values", "code"),
    [
        ("gesehen", [True, False, True, False, False, True], "unused_status"),
        ("seen", ["yes", "no", "yes"] * 2, "unused_status"),
        ("Zustand", ["present", "absent", "doubtful"] * 2, "unused_status"),
        ("Deckung", [0.5, 0, 2.5, 0, 1, 0], "unused_counts"),
    ],
)
def test_absences_in_a_list_of_every_species(name, values, code):
    records = pd.DataFrame({"site": "a", "sample": list("111222"), "species": list("xyzxyz")})
    warned(records.assign(**{name: values}).richness, code, name)
    assert records.assign(wet=[True] * 3 + [False] * 3).richness().diagnostics().empty


@pytest.mark.parametrize(
    ("labels", "rank"),
    [(["A", "A;b", "A;c"], 2), (["g__A", "g__A.s__b", "g__A.s__c"], "species")],
)
def test_the_suggested_rank_works(labels, rank):
    reads = pd.Series([9, 8, 1], labels)
    with pytest.warns(richness.RichnessWarning, match=f"rank={rank!r}"):
        reads.richness()
    assert_counts(reads.richness(rank=rank), [8, 1])


def test_a_dask_array_is_judged_by_its_labels():
    array = xr.DataArray(PLOTS.assign(Total=99).rename_axis(columns="species")).chunk(site=2)
    warned(array.richness, "total", "Total")


def test_both_margins():
    wide = RECORDS.pivot_table("count", "site", "species", "sum", margins=True)
    warned(lambda: wide.stack().dropna().richness(), "total", "All")
    assert_counts(wide.stack().dropna().richness(ignore="All"), *COUNTS)
    assert_counts(wide.richness.from_wide(ignore="All"), *COUNTS)


def test_metadata_behind_other_metadata():
    traps = table(
        "biotop,kolo,noci,aa,bb,cc\nles,1,5,3,1,0\nles,2,5,0,1,2\npole,1,5,1,0,9\npole,2,5,0,2,1"
    )
    warned(lambda: traps.richness.from_wide(site="biotop"), "metadata", "noci")
    assert_counts(
        traps.richness.from_wide(site="biotop", sample="kolo", ignore="noci"), [3, 2, 2], [1, 2, 10]
    )


def test_metadata_at_the_end_of_a_long_table():
    wide = frame_of(np.random.default_rng(0).poisson([20, 1, 1, 0.5], (12, 4))).assign(dni=10)
    warned(wide.richness.from_wide, "metadata", "dni")
    assert len(wide.richness.from_wide(["s0", "s1", "s2", "s3", "dni"]).diagnostics()) == 0


@pytest.mark.parametrize("order", ["by site", "by species"])
def test_metadata_at_the_end_of_many_records(order):
    """In the order of species, the first cells do not show every line."""
    wide = frame_of(np.random.default_rng(0).poisson(1, (300, 100))).assign(vuosi=2019)
    cells = stacked(wide.rename_axis("site")).loc[lambda n: n > 0].reset_index(name="count")
    if order == "by species":
        cells = cells.sort_values("species", kind="stable")
    assert len(cells) > LEADING_CELLS
    warned(cells.richness, "metadata", "vuosi")


def test_a_column_of_ids_taken_for_a_site():
    tall = pd.DataFrame(
        {"numéro": range(1, 9), "a": [9, 1, 1, 2, 0, 4, 0, 1], "b": [3, 0, 1, 7, 1, 0, 2, 0]}
    )
    warned(lambda: tall.richness.from_wide("index"), "metadata", "numéro")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "first", [[9, 31, 4, 17], [52, 47, 58, 44], [900, 2000, 1400, 3100], [1, 1, 1, 1]]
)
def test_the_commonest_species_may_come_first(first, layout):
    assert LAYOUTS[layout](PLOTS.assign(kuusi=first)).diagnostics()["code"].size == 0


def test_a_species_in_every_unit_is_no_metadata():
    assert_counts(
        PLOTS.assign(kuusi=12).head(3).richness.from_wide(units=12),
        [12, 1, 2],
        [12, 1, 1],
        [12, 2, 1],
        units=12,
    )


def test_a_name_to_ignore_must_be_there():
    for describe in LAYOUTS.values():
        with pytest.raises(richness.InputError, match="Did you mean 'kuusi'"):
            describe(PLOTS, ignore="kusi")


def test_an_ignored_column_does_not_take_a_site_of_its_name():
    assert_counts(PLOTS.assign(a="text").richness.from_wide(ignore="a"), *COUNTS)


@pytest.mark.parametrize("name", ["yksilöt", "Clones", "数量"])
def test_unused_counts(name):
    records = RECORDS.rename(columns={"count": name})
    with pytest.warns(richness.RichnessWarning, match=f"count='{name}'.*count=None") as caught:
        records.richness()
    assert "unused_counts" in caught[0].message.codes
    assert_counts(records.richness(count=name), *COUNTS)
    assert records.richness(count=None, kind="abundance").diagnostics().empty


def test_numbers_that_cannot_be_counts():
    animals = RECORDS.loc[RECORDS.index.repeat(RECORDS["count"]), ["site", "species"]]
    others = {
        "rivi": np.arange(len(animals)),
        "vuosi": 2020 + np.arange(len(animals)) % 3,
        "korkeus": animals["site"].map({"a": 12, "b": 340, "c": 7, "d": 95}),
        "avain": animals["species"].map(dict(zip(PLOTS, [5, 88, 301, 17], strict=True))),
        "paino": np.linspace(0.5, 9.1, len(animals)),
    }
    assert_counts(animals.assign(**others).richness(), *COUNTS)


def test_unused_counts_matter_to_incidence_only_if_they_have_zeros():
    records = table("sample,species,Anzahl\n1,x,4\n1,y,1\n2,x,2\n2,z,7")
    assert_counts(records.richness(site=None, kind="incidence"), [2, 1, 1], units=2)
    with_zero = records.assign(Anzahl=[4, 0, 2, 7])
    warned(lambda: with_zero.richness(site=None, kind="incidence"), "unused_counts", "Anzahl")


@pytest.mark.parametrize(("join", "spare"), [("|", 0), (";", 0), ("; ", 3)])
def test_every_rank_of_a_lineage(join, spare):
    reads = {"d__B": 12 + spare, "d__B/g__X": 5, "d__B/g__X/s__a": 4, "d__B/g__X/s__b": 1}
    reads |= {"d__B/g__Y": 7, "d__B/g__Y/s__c": 2, "d__B/g__Y/s__d": 5}
    counts = pd.Series({name.replace("/", join): n for name, n in reads.items()})
    warned(counts.richness, "higher_ranks", "d__B")
    keep = "d__B" if spare else None  # its spare reads are lost
    for rank in ("species", "s", 3):
        assert_counts(counts.richness(rank=rank, keep=keep), [4, 1, 2, 5])
    wide = counts.to_frame("gut").richness.from_wide("index", rank="species", keep=keep)
    assert_counts(wide, [4, 1, 2, 5])
    array = xr.DataArray(counts, dims="species")
    assert array.richness(rank="genus", keep=keep).summary()["total"] == 12
    with pytest.raises(richness.InputError, match="rank='family' matches nothing"):
        counts.richness(rank="family")


def test_a_genus_that_holds_its_species():
    counts = pd.Series({"Carabus": 12, "Carabus auratus": 11, "Carabus nitens": 1, "Amara": 2})
    warned(counts.richness, "higher_ranks", "Carabus")
    assert_counts(
        pd.Series({"OTU1": 3, "OTU10": 1, "OTU11": 2, "sp": 1, "sp 2": 1}).richness(),
        [3, 1, 2, 1, 1],
    )


@pytest.mark.parametrize("name", ["taxonRank", "dwc:taxonRank", "rango"])
def test_mixed_ranks(name):
    records = RECORDS.assign(**{name: np.where(RECORDS["species"] == "tammi", "GENUS", "SPECIES")})
    warned(records.richness, "mixed_ranks", name)
    assert_counts(records.richness(keep=name), *COUNTS)
    assert_counts(records.richness(rank="species", keep=name), [9, 1], [31, 1], [4, 2], [17, 1])


@pytest.mark.parametrize("name", ["Genus", "suku"])
def test_epithets_beside_their_genera(name):
    records = table(
        f"{name},species,count\nPica,pica,1\nParus,major,2\nPicus,major,5\nSitta,europaea,1\nStrix,aluco,3"
    )
    warned(lambda: records.richness(site=None), "split_names", name)
    assert_counts(records.richness(site=None, species=[name, "species"]), [1, 2, 5, 1, 3])


VISITS = table(
    "site,sample,species,seen\nL,1,x,present\nL,1,y,present\nL,2,x,present\nL,3,z,absent"
)


@pytest.mark.parametrize(
    "name",
    ["occurrence_status", "dwc:occurrenceStatus", "http://rs.tdwg.org/dwc/terms/occurrenceStatus"],
)
def test_absences_under_a_respelt_term(name):
    records = VISITS.rename(columns={"seen": name})
    assert_counts(records.richness(), [2, 1], units=3)
    assert_counts(records.richness(status=None), [2, 1, 1], units=3)
    warned(records.replace("absent", "doubtful").richness, "unknown_status", "doubtful")


def test_absences_under_another_name():
    warned(VISITS.richness, "unused_status", "seen")
    for values in (
        VISITS["seen"],
        [True, True, True, False],
        [1.0, 1.0, 1.0, 0.0],
        ["Yes", "yes", "Y", "no"],
    ):
        assert_counts(VISITS.assign(seen=values).richness(status="seen"), [2, 1], units=3)


def test_darwin_core_in_snake_case():
    names = {
        "site": "location_id",
        "species": "scientific_name",
        "sample": "event_id",
        "seen": "occurrence_status",
    }
    assert_counts(VISITS.rename(columns=names).richness(), [2, 1], units=3)
    # Alone, event_id has never made samples, and does so only where they are needed.
    records = VISITS.drop(columns="seen").rename(columns={"sample": "event_id"})
    assert_counts(records.richness(), [2, 1, 1])
    assert_counts(records.richness(kind="incidence"), [2, 1, 1], units=3)


def test_wholly_blank_terms_take_no_role():
    records = pd.DataFrame({"scientificName": list("xxxyz"), "locationID": "L", "eventID": None})
    assert_counts(
        records.assign(individualCount=np.nan, organismQuantity=np.nan).richness(), [3, 1, 1]
    )


def test_quantities_that_are_not_individuals():
    records = RECORDS.rename(columns={"count": "organismQuantity"})
    options = {"count": "organismQuantity"}
    assert_counts(records.assign(organismQuantityType="Individuals").richness(**options), *COUNTS)
    cover = records.assign(organismQuantityType="% cover")
    warned(lambda: cover.richness(**options), "not_individuals", "% cover")
    assert cover.richness(**options, keep="organismQuantityType").diagnostics().empty


def test_sightings_given_for_events_and_for_media():
    records = pd.concat([RECORDS.assign(niveau="event"), RECORDS.assign(niveau="media").head(4)])
    warned(records.richness, "mixed_observation_levels", "niveau")
    assert_counts(records.richness(ignore="media"), *COUNTS)


@pytest.mark.parametrize("label", ["n/a", "#REF!", "-"])
def test_a_placeholder_for_a_sample(label):
    records = VISITS.drop(columns="seen").assign(sample=["1", "1", "2", label])
    warned(records.richness, "placeholder_label", label)
    assert_counts(records.richness(ignore=label), [2, 1], units=2)


def test_present_but_not_counted():
    records = VISITS.drop(columns="seen").assign(count=["X", "4", "1", "x"])
    assert_counts(records.richness(kind="incidence"), [2, 1, 1], units=3)
    assert_counts(warned(records.richness, "uncounted_presences", "count"), [4, 1])
    ticks = pd.DataFrame({"x": ["x", "x", None], "y": ["+", None, None], "z": [0, 0, 1]})
    assert_counts(ticks.richness.from_wide(site=None), [2, 1, 1], units=3)
    with pytest.raises(richness.InputError, match=r"marks of presence.*kind='incidence'"):
        ticks.assign(z=5).richness.from_wide()


@pytest.mark.parametrize("convert", ["{:02}".format, Decimal])
def test_counts_that_are_padded_or_decimal(convert):
    assert_counts(RECORDS.assign(count=RECORDS["count"].map(convert)).richness(), *COUNTS)
    assert_counts(PLOTS.map(convert).richness.from_wide(), *COUNTS)


def test_a_padded_id_is_not_taken_for_counts():
    with pytest.raises(richness.InputError, match="text among the counts"):
        PLOTS.assign(tunnus=["007", "012", "030", "031"]).richness.from_wide()


def test_a_listed_species_may_be_repeated():
    wide = pd.concat([PLOTS.assign(slope=5), PLOTS["koivu"]], axis=1)
    assert wide.richness.from_wide(list(PLOTS), merge_labels=True).summary()["total"].tolist() == [
        13,
        33,
        9,
        18,
    ]


def test_arrow_dtypes():
    def arrow(text):
        return pd.read_csv(io.StringIO(text), dtype_backend="pyarrow")

    assert_counts(arrow("k,f\n1,3\n2,1\n4,1").richness.from_frequencies(), [1, 1, 1, 2, 4])
    assert_counts(arrow("site,species,count,units\na,x,1,9\na,y,2,9").richness(), [1, 2], units=9)
    not_a_number = pd.arrays.ArrowExtensionArray(pa.array([1, np.nan, 2]))
    with pytest.raises(richness.InputError, match="'count' has missing counts: row 1"):
        RECORDS.head(3).assign(count=not_a_number).richness()


def test_dask_frames_are_judged_too():
    def computed(records, **roles):
        return dd.from_pandas(records, 2).richness(**roles).summary().compute()

    records = RECORDS.rename(columns={"count": "kpl"})
    warned(lambda: computed(records, kind="abundance"), "unused_counts", "kpl")
    with_total = pd.concat([RECORDS, RECORDS.assign(site="Total")], ignore_index=True)
    warned(lambda: computed(with_total), "total", "Total")
    assert computed(with_total, ignore="Total")["total"].tolist() == list(map(sum, COUNTS))
    pairs = dd.from_pandas(with_total, 3).richness(ignore=["Total", "tammi"]).shared_pairs()
    assert pairs.compute()["observed"].tolist() == [1, 2, 1, 1, 2, 1]


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        *((name, None) for name in ("ciliates.csv", "fish.csv", "mothur_otus.shared")),
        *((f"{name}.csv", "columns") for name in ("bci_trees", "mites")),
        *(
            (f"{name}.csv", "index")
            for name in ("estuary_birds", "rainforest_trees", "brazil_trees")
        ),
    ],
)
def test_real_tables_raise_no_alarm(reference, name, layout):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = richness.read(reference / "data" / name).richness
        assert (found.from_wide(layout) if layout else found()).diagnostics().empty
