"""``collapse=``, ``taxonomy=``, ``unidentified=`` and ``rank=``, against sums by hand."""

import pickle
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness
from richness._cli.main import main

LINEAGES = {
    "o1": "k__B; f__Aaceae; g__Aus; s__bus",
    "o2": "k__B; f__Aaceae; g__Aus; s__",
    "o3": "k__B; f__Caceae; g__Aus; s__bus",
    "o4": "k__B; f__Caceae; g__Dus",
    "o5": "k__B; f__Caceae; g__",
    "o6": "Unassigned",
}
GENERA = {
    "o1": "k__B; f__Aaceae; g__Aus",
    "o2": "k__B; f__Aaceae; g__Aus",
    "o3": "k__B; f__Caceae; g__Aus",
    "o4": "k__B; f__Caceae; g__Dus",
}
READS = (
    pd.DataFrame(
        [[3, 1, 0, 2, 0, 1], [0, 0, 0, 0, 4, 0], [1, 0, 1, 0, 0, 0], [0, 2, 5, 1, 1, 0]] * 2,
        pd.MultiIndex.from_product([["a", "b", "c", "d"], [1, 2]], names=["site", "sample"]),
        pd.Index(LINEAGES, name="species"),
    )
    * np.array([1, 1, 1, 1, 2, 2, 3, 3])[:, None]
)
RECORDS = READS.stack().rename("count").reset_index().query("count > 0")
BY_HAND = RECORDS.assign(
    species=RECORDS["species"].map(GENERA), count=RECORDS["count"] * RECORDS["species"].isin(GENERA)
)
ARRAY = READS.stack().to_xarray()
TO_GENUS = {"collapse": "genus", "unidentified": "drop"}


def totals(survey):
    return survey.to_frame().groupby("species", observed=True)["count"].sum().to_dict()


def collapsed(counts, collapse, **more):
    more.setdefault("unidentified", "drop")
    return totals(pd.Series(counts).richness(collapse=collapse, **more))


def codes_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return [code for each in caught for code in each.message.codes]


def with_lineages():
    return RECORDS.assign(taxonomy=RECORDS["species"].map(LINEAGES))


def species_in_rows():
    table = READS.T
    table["taxonomy", ""] = list(LINEAGES.values())
    return table


def with_coordinate():
    return ARRAY.assign_coords(taxonomy=("species", list(LINEAGES.values())))


LAYOUTS = {
    "column": lambda **k: with_lineages().richness(**k),
    "named column": lambda **k: (
        with_lineages().rename(columns={"taxonomy": "t"}).richness(taxonomy="t", **k)
    ),
    "labels": lambda **k: RECORDS.replace({"species": LINEAGES}).richness(**k),
    "series": lambda **k: READS.stack().richness(taxonomy=LINEAGES, **k),
    "wide": lambda **k: READS.richness.from_wide(taxonomy=pd.Series(LINEAGES), **k),
    "species in rows": lambda **k: species_in_rows().richness.from_wide("index", **k),
    "array": lambda **k: with_coordinate().richness(**k),
    "dask array": lambda **k: with_coordinate().chunk(site=1, species=2).richness(**k).compute(),
    "dask frame": lambda **k: dd.from_pandas(with_lineages(), 3).richness(**k).compute(),
}


@pytest.mark.parametrize("kind", ["abundance", "incidence"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_equals_the_table_collapsed_by_hand(layout, kind):
    survey = LAYOUTS[layout](kind=kind, **TO_GENUS)
    by_hand = BY_HAND.richness(kind=kind)
    for column in ("effort", "observed", "total"):
        assert np.array_equal(survey.summary()[column], by_hand.summary()[column])
    assert totals(survey) == BY_HAND.groupby("species")["count"].sum().to_dict()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_warns_of_what_it_drops(layout):
    assert set(codes_of(lambda: LAYOUTS[layout](collapse="genus"))) == {"unidentified"}
    assert set(codes_of(lambda: LAYOUTS[layout](rank="genus"))) == {"rank_drops_counts"}


def test_lazy_results_on_dask():
    expected = BY_HAND.richness()
    array = with_coordinate().chunk(site=1).richness(**TO_GENUS)
    frame = dd.from_pandas(with_lineages(), 3).richness(**TO_GENUS)
    for lazy in (array, frame, *pickle.loads(pickle.dumps([array, frame]))):
        assert np.allclose(lazy.estimate().compute()["estimate"], expected.estimate()["estimate"])
    assert np.allclose(array.similarity_matrix("jaccard"), expected.similarity_matrix("jaccard"))
    pairs = frame.similarity_pairs("jaccard").compute()
    assert np.allclose(pairs["estimate"], expected.similarity_pairs("jaccard")["estimate"])


def test_the_share_that_is_unidentified():
    with pytest.warns(richness.RichnessWarning, match=r"5 of 20 counts \(25%\).*'Abra sp.'"):
        pd.Series({"Abra alba": 15, "Abra sp.": 5}).richness(collapse="species")


def test_unidentified_reads_are_kept_under_their_lowest_name():
    lineages = {
        1: "f__A; g__",
        2: "f__A",
        3: "f__A; g__uncultured; s__x",
        4: "f__B; g__C",
        5: "f__B",
    }
    found = collapsed(dict.fromkeys(lineages, 2), "genus", taxonomy=lineages, unidentified="keep")
    assert found == {"f__A": 6, "f__B; g__C": 2, "f__B": 2}
    counts = {"Abra alba": 2, "Abra sp.": 3, "Abra cf. alba": 1}
    assert collapsed(counts, "species", unidentified="keep") == counts


@pytest.mark.parametrize(
    ("first", "second", "unidentified", "genus"),
    [
        ("f__A;g__B;s__c", "f__A; g__B", "f__A;g__uncultured", "f__A; g__B"),
        ("f__A|g__B|s__B_c", "f__A|g__B|s__B_d", "f__A|g__A_unclassified", "f__A|g__B"),
        ("D_4__A;D_5__B;D_6__c", "D_4__A;D_5__B;D_6__d", "D_4__A;D_5__", "D_4__A;D_5__B"),
        ("f:A(1.00),g:B(0.9)", "f:A(1.00),g:B(0.8)", "f:A(1.00)", "f:A,g:B"),
        ("f__A;s__Bus_cus", "f__A;s__Bus_dus", "f__A;s__eus", "f__A;g__Bus"),
        (
            "Bacteria(100);P(100);C(99);O(99);Faceae(98);G(97);",
            "Bacteria(100);P(100);C(100);O(100);Faceae(100);G(100);",
            "Bacteria(100);P(100);C(100);O(100);Faceae(100);Faceae_unclassified(100);",
            "Bacteria;P;C;O;Faceae;G",
        ),
        ("Abra alba (W. Wood, 1802)", "Abra Lamarck, 1818", "Semelidae", "Abra"),
        ("abra alba", "ABRA NITIDA", "Semelidae sp.", "Abra"),
        ("Abra_alba", "Abra.nitida", "Unidentified", "Abra"),
        ("Abra alba/nitida", "Abra (Syndosmya) alba", "Abra alba x Mya arenaria", "Abra"),
    ],
)
def test_ways_to_write_a_genus(first, second, unidentified, genus):
    assert collapsed({first: 5, second: 2, unidentified: 1}, "genus") == {genus: 7}


def test_depths_and_epithets():
    counts = {"g__A; s__alba": 3, "g__B; s__alba": 2, "g__B; s__uncultured_bacterium": 9}
    assert collapsed(counts, "species") == {"g__A; s__alba": 3, "g__B; s__alba": 2}
    assert collapsed(counts, 1) == {"g__A": 3, "g__B": 11}


def test_subspecies_and_authors_join_their_species():
    names = [
        "Poa annua L.",
        "Poa annua var. reptans Hausskn.",
        "Poa annua exilis",
        "Poa annua L. f.",
    ]
    others = {"Poa sp. 1": 2, "Poa sp. 2": 1, "Poa sp.": 4, "Poa": 1, "Poa cf. annua": 3}
    found = collapsed(dict.fromkeys(names, 2) | others, "species")
    assert found == {"Poa annua": 8, "Poa sp. 1": 2, "Poa sp. 2": 1}


def test_common_names_are_not_cut_short():
    birds = {"Lesser spotted woodpecker": 2, "Lesser spotted eagle": 1, "Robin": 5}
    assert collapsed(birds | {"gull sp.": 3}, "species") == birds
    names = ["california sea lion", "california sea otter", "gray whale", "harbor seal", "red fox"]
    mammals = dict.fromkeys(names, 2)
    assert collapsed(mammals | {"whale sp.": 1}, "species") == mammals
    with pytest.raises(richness.InputError, match="collapse='genus' matches nothing"):
        collapsed(birds, "genus")


NAMED = pd.DataFrame(
    [
        ("a", "Moraceae", "Morus", "Morus alba", 4),
        ("a", "Moraceae", "Morus", None, 2),
        ("b", "Sulidae", "Morus", "Morus bassanus", 3),
        ("b", "Sulidae", "Sula", "Sula sula", 1),
        ("c", None, "Sula", "Sula nebouxii", 6),
        ("c", "Sulidae", None, None, 5),
    ],
    columns=["site", "family", "genus", "species", "count"],
)


@pytest.mark.parametrize(
    "describe",
    [
        lambda **k: NAMED.richness(**k),
        lambda **k: dd.from_pandas(NAMED, 3).richness(**k).compute(),
        lambda **k: NAMED.drop(columns="site").richness.from_wide("index", **k),
    ],
)
def test_columns_named_for_ranks(describe):
    assert totals(describe(**TO_GENUS)) == {"Morus (Moraceae)": 6, "Morus (Sulidae)": 3, "Sula": 7}
    assert totals(describe(collapse="family", unidentified="drop")) == {"Moraceae": 6, "Sulidae": 9}


def test_a_column_of_ranks():
    records = pd.DataFrame(
        {
            "species": ["Sula sula", "Sula sula rubripes", "Sula", "Aves", "Morus serrator"],
            "taxonRank": ["SPECIES", "SUBSPECIES", "GENUS", "CLASS", "SPECIES"],
            "count": [2, 7, 1, 3, 4],
        }
    )
    assert totals(records.richness(site=None, **TO_GENUS)) == {"Sula": 10, "Morus": 4}
    survey = records.richness(site=None, collapse="species", unidentified="drop")
    assert totals(survey) == {"Sula sula": 9, "Morus serrator": 4}
    assert codes_of(lambda: records.richness(site=None, keep="taxonRank")) == []


CLADES = {"k__B": 100, "k__B|g__X": 60.5, "k__B|g__X|s__a": 40.25, "k__B|g__X|s__b": 20.25}
CLADES |= {"k__B|g__Y": 39.5, "k__B|g__Y|s__c": 39.49999}


def test_parents_that_hold_the_sum_are_counted_once():
    series = pd.Series(CLADES)
    assert totals(series.richness(collapse="genus")) == {"k__B|g__X": 60.5, "k__B|g__Y": 39.5}
    assert totals(series.richness(collapse=1)) == {"k__B": 100}
    assert totals(series.richness(collapse="species")) == totals(series.richness(rank="species"))
    with_spare = {"k__B": 30, "k__B|g__X": 20, "k__B|g__X|s__a": 20, "k__B|g__Y": 4}
    found = collapsed(with_spare, "genus", unidentified="keep")
    assert found == {"k__B": 6, "k__B|g__X": 20, "k__B|g__Y": 4}


def test_a_child_counts_where_its_parent_was_filtered_out():
    reads = np.arange(30) * 7 % 23 + 4
    table = pd.DataFrame({"g__A": reads, "g__A|s__b": reads})
    table.loc[0, "g__A"] = 0
    survey = table.richness.from_wide(collapse="genus", keep=0)
    assert survey.summary()["total"].tolist() == reads.tolist()


def test_parents_that_hold_only_their_own_are_added():
    counts = {"f__A": 50, "f__A; g__B": 4, "f__A; g__C": 7, "f__D; g__E": 2}
    assert codes_of(pd.Series(counts).richness) == []
    assert collapsed(counts, "family") == {"f__A": 61, "f__D": 2}


def test_counts_that_are_equal_by_chance_are_added():
    assert collapsed({"g__A": 5, "g__A; s__b": 5, "g__C; s__d": 1}, "genus")["g__A"] == 10
    assert collapsed({"Abra alba": 4, "Abra alba minor": 4}, "species") == {"Abra alba": 8}
    table = pd.DataFrame(
        {
            "f__A": [50, 90, 20, 64, 31, 12, 77, 45],
            "f__A; g__B": [4, 1] * 4,
            "f__A; g__C": [0, 7] * 4,
        }
    )
    assert codes_of(table.richness.from_wide) == []
    assert totals(table.richness.from_wide(collapse="family")) == {"f__A": table.sum().sum()}


def test_a_genus_that_may_hold_its_species_is_told_of():
    counts = pd.Series({"Abra": 12, "Abra alba": 9, "Abra nitida": 3, "Mya arenaria": 1})
    with pytest.warns(richness.RichnessWarning, match="'Abra' may hold the sum"):
        counts.richness(collapse="genus")
    assert totals(counts.richness(collapse="genus", ignore="Abra"))["Abra"] == 12
    assert totals(counts.richness(collapse="genus", keep="Abra"))["Abra"] == 24


def test_a_subtotal_in_every_sample_is_counted_once():
    table = pd.DataFrame(
        {"Abra alba": [4, 9, 2], "Abra nitida": [1, 0, 5], "Mya arenaria": [1, 3, 0]}
    )
    survey = table.assign(Abra=[5, 9, 7]).richness.from_wide(collapse="genus")
    assert totals(survey) == {"Abra": 21, "Mya": 4}


@pytest.mark.parametrize("depth", range(1, 8))
def test_a_real_qiime_table(reference, depth):
    reads = richness.read(reference / "data/qiime_table.qza")
    taxonomy = richness.read(reference / "data/qiime_taxonomy.qza")
    steps = reads["species"].map(taxonomy.set_index("Feature ID")["Taxon"]).str.split("; ")
    is_named = steps.str[depth - 1].fillna("").str.match(r"[a-z]__.")
    by_hand = reads[is_named].groupby(steps.str[:depth].str.join("; "))["count"].sum()
    rank = ["kingdom", "phylum", "class", "order", "family", "genus", "species"][depth - 1]
    given = {"collapse": rank, "taxonomy": taxonomy}
    assert totals(reads.richness(**given, unidentified="drop")) == by_hand.to_dict()
    assert (
        sum(totals(reads.richness(**given, unidentified="keep")).values()) == reads["count"].sum()
    )


def test_rank_warns_of_counts_that_no_kept_row_holds():
    counts = pd.Series({"g__A": 4, "g__A; s__b": 90, "g__C": 6})
    with pytest.warns(richness.RichnessWarning, match="90 of 100 counts.*collapse='genus'"):
        assert totals(counts.richness(rank="genus")) == {"g__A": 4, "g__C": 6}
    assert codes_of(lambda: counts.richness(rank="genus", keep="g__A; s__b")) == []


def test_a_mapping_leaves_the_other_species_alone():
    counts = {"old": 2, "new": 3, "other": 1}
    assert totals(pd.Series(counts).richness(collapse={"old": "new", "x": "y"})) == {
        "new": 5,
        "other": 1,
    }
    assert collapsed({7: 2, 8: 3, 9: 1}, pd.Series({"7": "8"})) == {8: 5, 9: 1}
    assert codes_of(lambda: pd.Series(counts).richness(collapse={"x": "y"})) == [
        "nothing_collapsed"
    ]
    assert codes_of(lambda: pd.Series(counts).richness(collapse={"old": None})) == ["unidentified"]


@pytest.mark.parametrize(
    "taxonomy",
    [
        pd.DataFrame({"lineages": ["g__A", "g__A", "g__B"], "otu": ["1", "2", "3"]}),
        pd.DataFrame(
            {"Feature ID": [1, 2, 3], "Taxon": ["g__A", "g__A", "g__B"], "Confidence": "1"}
        ),
        pd.DataFrame({"Taxon": ["g__A", "g__A", "g__B"], "Confidence": 0.9}, [1, 2, 3]),
        pd.DataFrame({"Family": "F", "Genus": ["A", "A", "B"], "Species": None}, [1, 2, 3]),
        {1: ["k__K", "g__A"], 2: ["k__K", "g__A"], 3: ["k__K", "g__B"]},
        {1: "Abra alba", 2: "Abra nitida", 3: "Mya arenaria"},
    ],
)
def test_forms_of_a_taxonomy(taxonomy):
    assert list(collapsed({1: 4, 2: 3, 3: 2}, "genus", taxonomy=taxonomy).values()) == [7, 2]


def test_species_that_the_taxonomy_lacks_are_told_of():
    counts, given = pd.Series({"a": 6, "b": 2}), {"taxonomy": {"a": "g__A"}}
    with pytest.warns(richness.RichnessWarning, match=r"lacks 'b', so 2 of 8 counts"):
        counts.richness(**given, **TO_GENUS)
    assert collapsed(counts, "genus", unidentified="keep", **given) == {"g__A": 6, "b": 2}


def test_presences_stay_presences():
    table = pd.DataFrame({"Abra alba": [1, 0], "Abra nitida": [1, 1], "Mya arenaria": [0, 1]})
    assert codes_of(lambda: table.richness.from_wide(collapse="genus")) == ["only_presence"]
    survey = table.astype(bool).richness.from_wide(collapse="genus", kind="abundance")
    assert survey.summary()["total"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"collapse": "genus", "units": 9}, "collapse_needs_samples"),
        ({"collapse": "family"}, "no_such_rank"),
        ({"collapse": 1}, "no_such_rank"),
        ({"collapse": 0}, "bad_argument"),
        ({"collapse": ["genus"]}, "bad_argument"),
        ({"collapse": "genus", "unidentified": "pool"}, "bad_argument"),
        ({"unidentified": "drop"}, "bad_argument"),
        ({"collapse": "genus", "taxonomy": "lineage"}, "no_such_column"),
        ({"collapse": "genus", "taxonomy": {"x": "g__A"}}, "missing_taxonomy"),
        ({"collapse": pd.Series(["a", "b"], ["Abra alba"] * 2)}, "bad_argument"),
    ],
)
def test_refusals(given, code):
    with pytest.raises(richness.InputError) as caught:
        pd.Series({"Abra alba": 4, "Abra nitida": 2}).richness(**given)
    assert caught.value.codes == (code,)


CLAMS = {"Abra alba": 9, "Abra nitida": 2, "Mya arenaria": 1, "Mya truncata": 4}


@pytest.mark.parametrize(
    "name",
    [
        *("Abra sp.", "Abra spp.", "Abra_sp", "Abra cf. alba", "Abra alba/nitida", "clam sp."),
        *("Abra alba x nitida", "Abra alba × Mya truncata", "Abra", "Abra Lamarck, 1818"),
        *("Mya truncata ovata", "Mya truncata var. ovata", "Semelidae indet."),
    ],
)
def test_names_that_are_not_species(name):
    counts = pd.Series(CLAMS | {name: 3})
    with pytest.warns(richness.RichnessWarning, match="collapse='species'") as caught:
        counts.richness()
    assert caught[0].message.codes == ("not_species",)
    assert repr(name) in str(caught[0].message)
    assert totals(counts.richness(keep=name))[name] == 3
    assert len(collapsed(counts, "species")) == 4


@pytest.mark.parametrize(
    "names",
    [
        [*CLAMS, "Abra sp. 1", "Abra sp. A", "Abra_sp2", "Abra aff. alba"],
        [*CLAMS, "Ensis", "Tellina tenuis exigua", "Mentha × piperita", "Abra prismatica de Vries"],
        [*CLAMS, "Poa annua var. exilis", "Poa annua var. reptans"],
        [*CLAMS, "Abra nova n. sp.", "Abra alba minor n. ssp."],
        ["Abra sp.", *(f"Abra {a}{b}a" for a in "bcdfghkl" for b in "aeioulrn")],
        ["Abra_alba", "Abra_sp", "Mya_sp1", "Mya_sp2"],
        ["Great tit", "Great spotted woodpecker", "Great spotted cuckoo", "Great", "Wren"],
        ["sp", "sp 1", "sp2", "CF", "A/B", "OTU_1", "OTU_1_2"],
    ],
)
def test_names_that_raise_no_alarm(names):
    assert codes_of(pd.Series(np.arange(len(names)) % 3 + 1, names).richness) == []


def test_the_schema_takes_the_arguments():
    table = species_in_rows()
    schema = richness.schemas.of(table, species="index", **TO_GENUS)
    assert schema.validate(table).equals(table)


def test_the_flags(tmp_path, capsys):
    RECORDS.to_csv(tmp_path / "reads.csv", index=False)
    pd.DataFrame(LINEAGES.items(), columns=["id", "Taxon"]).to_csv(tmp_path / "t.csv", index=False)
    flags = [str(tmp_path / "reads.csv"), "--collapse", "genus", "--table", "richness"]
    flags += ["--taxonomy", str(tmp_path / "t.csv"), "-o", str(tmp_path / "out.csv")]
    assert main(flags) == 0
    assert "--unidentified 'drop'" in capsys.readouterr().err
    observed = pd.read_csv(tmp_path / "out.csv")["observed"]
    assert observed.tolist() == BY_HAND.groupby("site")["species"].nunique().tolist()
