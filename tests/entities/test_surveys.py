"""A Survey with a tree or traits: its missing species, its verbs, and what it refuses."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness
from richness._api.methods.common import Methods
from tests.helpers.tables import assert_same

RECORDS = pd.DataFrame(
    {
        "year": [1, 1, 1, 1, 1, 2, 2, 2],
        "site": list("pppqqppq"),
        "sample": [1, 1, 2, 1, 2, 1, 2, 1],
        "species": list("abcadbdc"),
        "count": [1, 2, 3, 1, 4, 1, 2, 6],
    }
)
PLAIN = RECORDS.richness(by="year")
TREE = "((a:1,b:2):4,(c:8,d:1):2);"
TRAITS = pd.DataFrame({"mass": [1, 2, 4, 9]}, list("abcd"))
SURVEYS = {
    "phylogenetic": PLAIN.phylogenetic(TREE, depth=12),
    "functional": PLAIN.functional(TRAITS, threshold=0.5),
}
# Each gives the survey a tree or traits that has just these four names.
WITH_NAMES = [
    lambda survey, names, **options: survey.phylogenetic(
        "(('{}':1,'{}':2)inner:4,('{}':8,'{}':1):2);".format(*names), **options
    ),
    lambda survey, names, **options: survey.functional(TRAITS.set_axis(list(names)), **options),
    lambda survey, names, **options: survey.functional(
        distances=pd.DataFrame(1 - np.eye(4), list(names), list(names)), **options
    ),
]
either_kind = pytest.mark.parametrize("kind", SURVEYS)
each_way = pytest.mark.parametrize("attach", WITH_NAMES, ids=["tree", "traits", "distances"])


def entities(survey):
    return survey._backend().table("").entities


@each_way
def test_missing_species_are_counted(attach):
    with pytest.raises(richness.InputError) as caught:
        attach(PLAIN, "abcx")
    assert caught.value.codes == ("missing_species",)
    assert "1 of the 4 observed species, with 30% of the counts" in str(caught.value)
    assert "missing='drop'" in str(caught.value)
    with pytest.raises(richness.InputError, match=r"4 of the 4.* are 'w', 'x'"):
        attach(PLAIN, "wxyz", missing="drop")


@each_way
@pytest.mark.parametrize("name", ["Abra_alba", "abra alba", '"Abra alba"', "Abra.alba "])
def test_near_matches_are_named_and_never_used(attach, name):
    survey = RECORDS.replace({"species": {"d": "Abra alba"}}).richness(by="year")
    with pytest.raises(richness.InputError, match=f"'{name}' for 'Abra alba'"):
        attach(survey, [*"abc", name])
    with pytest.warns(richness.RichnessWarning) as caught:
        dropped = attach(survey, [*"abc", name], missing="drop")
    assert caught[0].message.codes == ("misspelt_species",)
    assert set(dropped.to_frame()["species"].dropna()) == set("abc")


def test_an_inner_node_is_no_species():
    with pytest.raises(richness.InputError, match="these name inner nodes: 'd'"):
        PLAIN.phylogenetic("((a:1,b:1)d:1,c:1);")


@each_way
@pytest.mark.parametrize("roles", [{}, {"kind": "incidence"}, {"sample": None}])
def test_dropping_is_selecting(attach, roles):
    survey = RECORDS.richness(by="year", **roles)
    dropped = attach(survey, "abdx", missing="drop")
    selected = survey.sel(species=list("abd"))
    assert_same(dropped.to_frame(), selected.to_frame())
    assert repr(dropped) == repr(attach(selected, "abdx"))


@each_way
def test_only_observed_species_are_needed(attach):
    wide = pd.DataFrame({"a": [1, 2], "b": [0, 1], "never": [0, 0]}, ["p", "q"])
    assert entities(attach(wide.richness.from_wide(), "abxy")) is not None


@each_way
@pytest.mark.filterwarnings("ignore::richness.RichnessWarning")
def test_a_presence_that_was_not_counted_is_observed(attach):
    records = RECORDS.assign(
        count=RECORDS["count"].astype(object).mask(RECORDS.species == "d", "X")
    )
    with pytest.raises(richness.InputError, match=r"missing from .*: 'd'"):
        attach(records.richness(by="year", kind="abundance"), "abcx")


@each_way
def test_the_accessors_and_what_has_no_species_at_hand(attach):
    cube = RECORDS.set_index(["year", "site", "sample", "species"])["count"].to_xarray()
    for table in (RECORDS.drop(columns="year"), RECORDS.groupby("species")["count"].sum(), cube):
        assert entities(attach(table.richness, "abcd")) is not None
    with pytest.raises(richness.InputError, match=r"compute\(\)"):
        attach(dd.from_pandas(RECORDS, 2).richness(by="year"), "abcd")
    with pytest.raises(richness.InputError, match="Frequency counts do not say"):
        attach(richness.datasets.beetles().richness.from_frequencies(), "abcd")


def test_the_latest_replaces_the_earlier():
    tree, traits = SURVEYS.values()
    assert repr(tree.functional(TRAITS, threshold=0.5)) == repr(traits)
    assert repr(traits.phylogenetic(TREE, depth=12)) == repr(tree)
    assert entities(tree.phylogenetic(TREE)).depth is None
    assert entities(PLAIN) is None


VERBS = {
    "sel": lambda survey: survey.sel(year=1),
    "species": lambda survey: survey.sel(species=["b", "d"]),
    "query": lambda survey: survey.query("effort > 3"),
    "assign": lambda survey: survey.assign(soil="clay"),
    "groupby": lambda survey: survey.groupby("site"),
    "ungroup": lambda survey: survey.ungroup(),
    "pool": lambda survey: survey.pool(),
    "pool as incidence": lambda survey: survey.pool(kind="incidence"),
    "subsample": lambda survey: survey.subsample(2, seed=0),
    "compute": lambda survey: survey.compute(),
    "groups": lambda survey: dict(survey.groups())[2],
    "pipe": lambda survey: survey.pipe(lambda same: same),
}


@each_way
@pytest.mark.parametrize("roles", [{}, {"sample": None}])
@pytest.mark.parametrize("verb", VERBS)
def test_a_verb_keeps_them(attach, roles, verb):
    plain = RECORDS.richness(by="year", **roles)
    survey = attach(plain, "abcd")
    changed = VERBS[verb](survey)
    assert entities(changed) is entities(survey)
    assert changed._backend().table("").labels.species.tolist() == list("abcd")
    assert_same(changed.to_frame(), VERBS[verb](plain).to_frame())


FOR_BOTH = {"phylogenetic", "functional", "sel", "query", "assign", "groupby", "ungroup", "pool"}
FOR_BOTH |= {"subsample", "compute", "groups", "pipe", "to_frame", "occupancy", "diagnostics"}
FOR_BOTH |= {"summary", "diversity", "rarefy", "standardize", "compare"}
FOR_BOTH |= {"plot.rarefaction", "plot.standardized", "plot.compare", "plot.profile"}
FOR_TREES = {"shared_pairs", "turnover_pairs", "turnover_matrix", "turnover_multisite", "nearest"}
FOR_TREES |= {"similarity_pairs", "similarity_matrix", "similarity_multisite", "distance_matrix"}
FOR_TREES |= {"ordinate", "compare_composition"}
FOR_TREES |= {"plot.estimates", "plot.similarity", "plot.ordination"}


@either_kind
def test_every_other_method_and_plot_is_refused(kind):
    survey = SURVEYS[kind]
    refused = set()
    methods = {
        prefix + name: getattr(owner, name)
        for prefix, owner in (("", survey), ("plot.", survey.plot))
        for name in dir(owner)
        if name[0] != "_" and name != "plot"
    }
    for name, method in methods.items():
        with pytest.raises((TypeError, richness.InputError)) as caught:
            method(*[None] * 20)  # too many for any method that gets to run
        if getattr(caught.value, "codes", ()) == ("species_only",):
            assert str(caught.value).startswith(f"{name}() counts species")
            assert f"Use the plain Survey, on which {kind}()" in str(caught.value)
            refused.add(name)
    assert refused == set(methods) - FOR_BOTH - (FOR_TREES if kind == "phylogenetic" else set())
    assert {"estimate", "evenness", "shared_matrix", "plot.frequencies"} <= refused


def test_the_refusal_of_a_shared_matrix_says_where_shared_pd_is():
    with pytest.raises(richness.InputError, match=r"shared PD, use shared_pairs\(\)"):
        SURVEYS["phylogenetic"].shared_matrix()


@either_kind
def test_a_plot_of_a_refused_method_is_refused(kind):
    plot = SURVEYS[kind].plot
    for draw in (plot.estimates, lambda: plot.profile(quantity="evenness")):
        with pytest.raises(richness.InputError, match="plain Survey"):
            draw()


def test_a_new_method_is_refused_by_default():
    class Later(Methods):
        def count(self):
            return 1

    class Extended(Later, richness.Survey):
        _backend = richness.Survey._backend

    assert Extended._of(PLAIN._backend()).count() == 1
    with pytest.raises(richness.InputError, match="plain Survey"):
        Extended._of(SURVEYS["phylogenetic"]._backend()).count()


@pytest.mark.parametrize(
    ("survey", "words"),
    [
        (PLAIN.phylogenetic(TREE), "lineages of a tree"),
        (SURVEYS["phylogenetic"], "to a depth of 12"),
        (PLAIN.functional(TRAITS), "the mean distance"),
        (PLAIN.functional(TRAITS, threshold="auc"), "all thresholds"),
        (SURVEYS["functional"], "functional groups, at a threshold of 0.5"),
    ],
)
def test_it_says_what_it_counts(survey, words):
    assert words in repr(survey)
    assert words in survey._repr_html_()


@either_kind
def test_it_pickles(kind):
    before = entities(SURVEYS[kind])
    after = entities(pickle.loads(pickle.dumps(SURVEYS[kind])))
    assert type(after) is type(before)
    for name in before.__dataclass_fields__:
        np.testing.assert_array_equal(getattr(after, name), getattr(before, name), strict=True)
