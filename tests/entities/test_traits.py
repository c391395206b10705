"""Gower's distance, and tables of distances."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness

TRAITS = pd.DataFrame(
    {
        "mass": [1.0, 3.0, np.nan, 11.0, 6.0],
        "diet": ["seed", "seed", "fruit", None, "leaf"],
        "flies": [True, False, False, True, False],
        "size": pd.Categorical(["S", "XL", "M", "S", None], ["XS", "S", "M", "L", "XL"], True),
        "legs": [6, 6, 6, 6, 6],
    },
    list("abcde"),
)
DISTANCES = pd.DataFrame([[0, 0.2, 0.6], [0.2, 0, 1], [0.6, 1, 0]], list("abc"), list("abc"))


def survey_of(species):
    return pd.Series(range(1, len(species) + 1), list(species)).richness()


def distances(*traits, species="abc", **options):
    """Those of the species' pairs, as R lists them."""
    table = survey_of(species).functional(*traits, **options)._backend().table("")
    square = table.entities.distances
    assert square.shape == (len(species), len(species))
    assert np.array_equal(square, square.T)
    assert not square.diagonal().any()
    rows = table.entities.row_of_species[table.labels.species.get_indexer(list(species))]
    return square[np.ix_(rows, rows)][np.triu_indices(len(rows), 1)].tolist()


def refusal(*traits, **options):
    with pytest.raises(richness.InputError) as caught:
        distances(*traits, **options)
    return caught.value


def test_by_hand():
    """The mass has a range of 10, though its largest is not observed, and the size one of 3."""
    ab = (2 / 10 + 0 + 1 + 3 / 3 + 0) / 5
    ac = (1 + 1 + 1 / 3 + 0) / 4
    bc = (1 + 0 + 2 / 3 + 0) / 4
    assert distances(TRAITS) == pytest.approx([ab, ac, bc])


def test_against_daisy():
    """cluster::daisy(traits, "gower", type = list(symm = "flies")) in R."""
    expected = [
        0.44,
        0.5833333333,
        0.25,
        0.625,
        0.4166666667,
        0.7,
        0.325,
        0.4444444444,
        0.3333333333,
        0.5,
    ]
    assert distances(TRAITS, species="abcde") == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "table",
    [
        TRAITS[::-1],
        TRAITS.assign(legs=[0.3, 0.1 + 0.2, 0.3, 0.3, 0.3]),
        TRAITS.convert_dtypes(),
        TRAITS.astype({"mass": object, "flies": object, "diet": "category"}),
        TRAITS.fillna({"diet": " "}),
        TRAITS.assign(unknown=np.nan, unnamed=None),
        TRAITS.reset_index(names="Species"),
        TRAITS.assign(species=TRAITS.index),
        TRAITS.assign(taxon=TRAITS.index).reset_index(drop=True),
    ],
)
def test_forms_of_one_table(table):
    before = table.copy()
    assert distances(table, species="abcde") == pytest.approx(distances(TRAITS, species="abcde"))
    pd.testing.assert_frame_equal(table, before)


def test_a_series_and_xarray():
    mass = pd.Series([1, 2, 5], pd.Index(list("abc"), name="species"), name="mass")
    array = xr.DataArray(mass)
    for given in (mass, array, array.to_dataset(), array.expand_dims(trait=["mass"])):
        assert distances(given) == [0.25, 1, 0.75]


def test_numbered_species():
    table = pd.DataFrame({"species": [3, 2, 1, 9], "mass": [0, 1, 4, 8]})
    assert distances(table, species="123") == [3 / 8, 4 / 8, 1 / 8]
    assert distances(table[["mass"]], species=[0, 1]) == [1 / 8]
    with pytest.warns(richness.RichnessWarning, match="looks like row numbers"):
        distances(table.rename(columns={"species": "otu"}), species=[1, 2, 3])


def test_many_species_are_taken_in_blocks():
    values = np.random.default_rng(0).random((500, 2))
    scaled = values / np.ptp(values, axis=0)
    expected = np.abs(scaled[:, None] - scaled).mean(axis=2)[np.triu_indices(500, 1)]
    np.testing.assert_allclose(distances(pd.DataFrame(values), species=range(500)), expected)


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (["1,5", "2.5", "3-4"] * 4, "it has numbers"),
        (["seed", "NA", "leaf"] * 4, "'NA' may stand for a blank"),
        (["seed", "Seed", "leaf"] * 4, "may be one"),
        (list("mnopqrstuvwx"), "may hold names"),
    ],
)
def test_doubtful_text(column, words):
    table = pd.DataFrame({"trait": column}, list("abcdefghijkl"))
    with pytest.warns(richness.RichnessWarning, match=words) as caught:
        distances(table)
    assert caught[0].message.codes == ("doubtful_traits",)
    assert distances(table.astype("category")) == [1, 1, 1]


def test_row_numbers_as_a_trait():
    with pytest.warns(richness.RichnessWarning, match="named like a row's number"):
        distances(TRAITS.assign(**{"Unnamed: 0": range(5)}))


@pytest.mark.parametrize(
    ("table", "code", "words"),
    [
        (TRAITS[["mass", "diet"]], "no_common_trait", "'c' has none with 'd'"),
        (TRAITS[["mass"]], "missing_species", "missing from the traits: 'c'"),
        (TRAITS.reset_index(drop=True), "missing_species", "names in the traits are 0, 1"),
        (pd.concat([TRAITS, TRAITS[:1]]), "repeated_species", "'a'"),
        (TRAITS.assign(mass=[1, 2, np.inf, 4, 5]), "bad_trait", "'mass' is infinite for 'c'"),
        (TRAITS.assign(mass=[1, 2, "big", 4, 5]), "bad_trait", "5, 'big'"),
        (TRAITS.assign(seen=pd.Timestamp("2020")), "bad_trait", "'seen'"),
        (TRAITS.assign(eats=[["x"]] * 5), "bad_trait", "'eats'"),
        (TRAITS[[]], "bad_argument", "holds no values"),
        (DISTANCES, "bad_argument", "as distances="),
        ("traits.csv", "bad_argument", "richness.read()"),
    ],
)
def test_bad_traits(table, code, words):
    error = refusal(table, species="abcd")
    assert error.codes == (code,)
    assert words in str(error)


@pytest.mark.parametrize(
    "table",
    [
        DISTANCES,
        DISTANCES[list("bca")],
        DISTANCES.loc[list("cab")].reset_index(names="species"),
        DISTANCES.reset_index(names="taxon"),
        DISTANCES.reindex(index=list("xabc"), columns=list("abxc")),
        DISTANCES + np.triu(np.full((3, 3), 1e-15)),
        xr.DataArray(DISTANCES),
    ],
)
def test_forms_of_distances(table):
    assert distances(distances=table, threshold="auc") == pytest.approx([0.2, 0.6, 1])


def test_distances_from_a_file_with_numbered_species(tmp_path):
    (path := tmp_path / "d.csv").write_text("species,7,8\n7,0,2.5\n8,2.5,0\n")
    assert distances(distances=richness.read(path), species=[7, 8]) == [2.5]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (DISTANCES[["a", "b"]], "The rows 'c' have no column"),
        (DISTANCES.rename(columns={"c": "C"}), "The columns 'C' have no row"),
        (DISTANCES[list("abcc")], "3 rows and 4 columns"),
        (DISTANCES.where(np.tri(3, dtype=bool)), "3 value(s) of distances= are no finite number"),
        (DISTANCES.replace(0.6, np.inf), "inf from 'a' to 'c'"),
        (DISTANCES.astype(object).mask(DISTANCES == 0.6, "far"), "'far' from 'a' to 'c'"),
        (-DISTANCES, "are negative"),
        (1 - DISTANCES, "similarities"),
        (DISTANCES * np.tri(3), "the other way"),
        (DISTANCES * 2, "at most 1, and these reach 2"),
    ],
)
def test_bad_distances(table, words):
    error = refusal(distances=table, threshold="auc")
    assert error.codes == ("bad_distances",)
    assert words in str(error)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"traits": TRAITS, "distances": DISTANCES},
        {"distances": DISTANCES.to_numpy()},
        {"traits": TRAITS, "missing": "keep"},
        *({"traits": TRAITS, "threshold": each} for each in (-0.1, np.nan, "max", None, [0.1])),
    ],
)
def test_bad_arguments(options):
    assert refusal(**options).codes == ("bad_argument",)


@pytest.mark.parametrize("options", [{"traits": TRAITS}, {"distances": DISTANCES}])
def test_the_limit_is_on_the_observed_species(options):
    with richness.set_options(max_pairs=2):
        assert len(distances(species="ab", **options)) == 1
        with pytest.raises(richness.LimitError, match="3 pairs of species"):
            distances(**options)
