"""Phylogenetic and functional Hill numbers."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness
from richness._formulas.entities import branches
from tests.helpers.drawn import visible_texts
from tests.helpers.tables import (
    assert_same,
    by_year,
    cube_of,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

ORDERS = [0, 0.5, 1, 2, 3]
# s3 and s4 are not seen in COUNTS. s2 ends 1 above the others, and one branch has no length.
NEWICK = "((((s0:1,s1:1):0,s3:1):2,s2:2):4,s4:7);"
COUNTS = [3, 1, 2, 0, 0]


def star(names):
    return f"({','.join(f'{name}:1' for name in names)});"


def ladder(names):
    """Its tips are level, and the first two are the closest."""
    tree = f"{names[0]}:1"
    for height, name in enumerate(names[1:], start=1):
        tree = f"({tree},{name}:{height}):1"
    return tree + ";"


def along_a_line(names):
    place = np.random.default_rng(0).random(len(names))
    return pd.DataFrame(np.abs(place[:, None] - place), names, names)


def hill(a, w, q):
    p = a / (w * a).sum()
    return np.exp(-(w * p * np.log(p)).sum()) if q == 1 else (w * p**q).sum() ** (1 / (1 - q))


@pytest.fixture(scope="module")
def real(reference):
    folder = reference / "data"

    def survey(name, arguments):
        table = pd.read_csv(folder / f"{name}.csv").richness
        plain = table() if name == "fish" else table.from_wide("index")
        argument, _, value = arguments.partition("=")
        value = value if value in ("mean", "auc") else float(value) if value else None
        if argument == "tau":
            distances = pd.read_csv(folder / f"{name}_distances.csv")
            return plain.functional(distances=distances, threshold=value)
        tree = "fish.nwk" if name == "fish" else "brazil_trees.nwk"
        return plain.phylogenetic(folder / tree, depth=value)

    return survey


@ignore_richness_warnings  # of the polytomy at a root
@pytest.mark.parametrize("name", ["phylogenetic", "functional"])
def test_matches_inext_3d(reference, real, name):
    expected = pd.read_csv(reference / "reference" / f"{name}.csv").fillna({"arguments": ""})
    for key, rows in expected.query("quantity != 'shared_pd'").groupby(["data", "arguments"]):
        survey = real(*key)
        for row in rows.itertuples():
            argument, _, value = row.at.partition("=")
            if value:
                result = survey.standardize(q=row.q, **{argument: float(value)})
            else:
                result = survey.diversity(row.q)
            found = result.set_index("site")["observed" if row.at == "observed" else "estimate"]
            scale = result.attrs["depth"] if row.quantity == "mean_pd" else 1
            assert found[row.sites] / scale == pytest.approx(row.value, rel=row.tolerance), row


@pytest.mark.parametrize(
    ("depth", "a", "w"),
    [
        (None, [3, 1, 4, 2], [1, 1, 2, 2]),
        (2, [3, 1, 4, 2], [1, 1, 1, 1]),
        (0.5, [3, 1], [0.5, 0.5]),
        (9, [3, 1, 4, 2, 6], [1, 1, 2, 2, 6]),
    ],
)
def test_branches_within_the_depth_by_hand(depth, a, w):
    result = survey_of(COUNTS).phylogenetic(NEWICK, depth=depth).diversity(ORDERS)
    np.testing.assert_allclose(
        result["observed"], [hill(np.array(a), np.array(w), q) for q in ORDERS]
    )
    assert result.attrs == {"counted": "phylogenetic diversity", "depth": depth or 3}


def test_rarefied_pd_is_the_mean_over_every_subsample():
    def pd_of(species):
        return sum({0: 1, 1: 1, 2: 2}[each] for each in species) + 2 * bool(species & {0, 1})

    subsamples = itertools.combinations(np.repeat(range(5), COUNTS), 3)
    right = np.mean([pd_of(set(each)) for each in subsamples])
    found = survey_of(COUNTS).phylogenetic(NEWICK).rarefy(effort=3)
    assert found["estimate"].item() == pytest.approx(right)


@pytest.mark.parametrize("unit", [1, 0.3, 0.01, 0.7])
def test_a_tie_between_the_forms_of_unseen_pd_holds_in_any_unit(unit):
    """f1 = 3, g1 = 6 and f2 = g2 = 1, so g2 = g1 f2/(2 f1), and J = 6 (3 − 1)/2."""
    tree = "((s0:{two},s1:{two},s2:{one}):{one},(s3:{two},s4:{one}):{one});"
    survey = survey_of([1, 1, 9, 1, 2]).phylogenetic(tree.format(one=unit, two=2 * unit))
    assert survey.diversity(0)["estimate"].item() == pytest.approx(unit * (10 + 13 / 14 * 6 / 2))


@pytest.mark.parametrize(("distance", "threshold"), [(1, 2), (0.6, 0.8), (0.3, 0.4), (2.1, 2.8)])
def test_a_functional_group_of_a_half_is_rounded_to_even_in_any_unit(distance, threshold):
    """The second species counts for 1.5 in the first's group, whose a is then 2.5."""
    share = 0.5 if threshold == 2 else 0.25
    x = np.array([1, 1.5 / share])
    distances = pd.DataFrame(distance * (1 - np.eye(2)), ["s0", "s1"], ["s0", "s1"])
    survey = survey_of(x).functional(distances=distances, threshold=threshold)
    right = 1 / 2 + x[1] / round(x[1] + share)
    assert survey.diversity(0)["estimate"].item() == pytest.approx(right)


def test_under_incidence_a_branch_counts_each_unit_once():
    records = pd.DataFrame({"sample": [1, 1, 2, 3], "species": ["s0", "s1", "s0", "s2"]})
    found = records.richness(site=None).phylogenetic(NEWICK).diversity(2)["observed"].item()
    assert found == pytest.approx(hill(np.array([2, 1, 2, 1]), np.array([1, 1, 2, 2]), 2))
    with pytest.raises(richness.InputError, match="each unit"):
        survey_of(COUNTS, units=4).phylogenetic(NEWICK).diversity()


@pytest.mark.parametrize("threshold", [0, 0.3, "mean", "auc"])
def test_functional_groups_by_hand(threshold):
    x = np.array([5, 1, 2, 1, 3.5, 17])
    distances = along_a_line([f"s{i}" for i in range(6)])
    d = distances.to_numpy()

    def at(tau):
        a = (np.maximum(1 - d / tau, 0) if tau else d == 0) @ x
        return hill(a, x / a, 1)

    taus = {"mean": [x @ d @ x / x.sum() ** 2], "auc": np.linspace(0, 1, 50)}.get(threshold)
    values = np.array([at(tau) for tau in ([threshold] if taus is None else taus)])
    right = (values[1:] + values[:-1]).mean() / 2 if threshold == "auc" else values[0]
    survey = survey_of([x] * 4).functional(distances=distances, threshold=threshold)
    found = survey.compare(dict(zip("abcd", "xxyy", strict=True)), q=1, coverage="observed")
    assert found["mean_1"].item() == pytest.approx(right)


@ignore_richness_warnings  # of the polytomy at the root
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_a_star_tree_and_unlike_species_give_the_plain_results(kind):
    plain = richness.datasets.simulate_survey().richness(kind=kind)
    names = sorted(set(plain.to_frame()["species"]))
    unlike = pd.DataFrame(1 - np.eye(len(names)), names, names)
    groups = {"site1": "a", "site2": "a", "site3": "b", "site4": "b"}
    for survey in (
        plain.phylogenetic(star(names)),
        plain.functional(distances=unlike, threshold=1),
    ):
        for call in (
            lambda s: s.diversity(ORDERS),
            lambda s: s.rarefy(q=ORDERS, knots=7),
            lambda s: s.standardize(q=ORDERS),
        ):
            errors = ["se", "lower", "upper"]
            assert_same(call(survey).drop(columns=errors), call(plain).drop(columns=errors))
        assert_same(survey.compare(groups, [0, 1]), plain.compare(groups, [0, 1]))
        ours, theirs = (s.diversity([1, 2], n_boot=20, seed=1)["se"] for s in (survey, plain))
        np.testing.assert_allclose(ours, theirs, rtol=0.05)


def test_an_unseen_species_forks_from_its_twins_lineage():
    """The root has tip 2 at 5, and node 1 at 3, which has tips 3 and 4 at 5."""
    parent = np.array([-1, 0, 0, 1, 1])
    twins = np.array([1, 0, 2, 1])
    for height, shared in [(1, [0, 4, 3]), (4, [0, 1, 1]), (0, [0, 5, 3])]:
        distance = np.array([0, 3, 5, 5, 5.0])
        tree = branches._with_twins(parent, distance, np.array([2, 3, 4]), twins, height)
        assert (tree.parent < np.arange(len(tree.parent))).all()
        np.testing.assert_allclose(tree.distance_from_root[tree.node_of_species], 5)

        def lineage(species, tree=tree):
            nodes = [tree.node_of_species[species]]
            while nodes[-1]:
                nodes.append(tree.parent[nodes[-1]])
            return set(nodes)

        first_unseen = lineage(3)
        assert [tree.length[list(first_unseen & lineage(s))].sum() for s in range(3)] == shared


def with_entities(plain, name):
    names = [f"s{i}" for i in range(60)] + [f"sp{i:03}" for i in range(1, 100)]
    names += [f"sp{i:02}" for i in range(1, 100)]
    if name == "tree":
        return plain.phylogenetic(ladder(names), depth=100)
    return plain.functional(distances=along_a_line(names), threshold=name)


@pytest.mark.parametrize("name", ["tree", 0.05])
def test_the_bootstrap_gives_the_spread_of_new_samples(name):
    random = np.random.default_rng(1)
    shares = random.lognormal(0, 1, 60)
    survey = with_entities(survey_of(random.multinomial(150, shares / shares.sum(), 300)), name)
    spread = survey.rarefy(effort=100, q=[0, 2]).groupby("q")["estimate"].std()
    some = survey.sel(site=[f"p{i:03}" for i in range(8)])
    errors = some.rarefy(effort=100, q=[0, 2], n_boot=30, seed=0).groupby("q")["se"].mean()
    assert (errors / spread).between(0.75, 1.35).all()


@pytest.mark.parametrize("name", ["tree", 0.2, "auc"])
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_a_site_has_one_result_in_any_layout_and_company(name, kind):
    records = by_year(years=(2001, 2002), sites=2)
    given = {"q": [0, 1], "n_boot": 10, "seed": 3}
    whole = with_entities(records.richness(by="year", kind=kind), name).diversity(**given)
    assert (whole["lower"] < whole["estimate"]).all()
    assert (whole["estimate"] < whole["upper"]).all()
    alone = records.query("year == 2002").sample(frac=1, random_state=0).richness(kind=kind)
    columns = ["estimate", "se", "upper"]
    right = with_entities(alone, name).diversity(**given)[columns]
    np.testing.assert_allclose(whole.query("year == 2002")[columns], right, rtol=1e-9)


def test_a_dataset_says_what_it_counts_and_can_be_stored(tmp_path):
    records = by_year()
    result = with_entities(cube_of(records).richness(), 0.2).standardize(0.8)
    right = with_entities(records.richness(by="year"), 0.2).standardize(0.8)
    np.testing.assert_allclose(result["estimate"].sel(year=2003), right["estimate"][-4:])
    result.to_netcdf(tmp_path / "result.nc")
    stored = xr.load_dataset(tmp_path / "result.nc").attrs
    assert stored == {"counted": "functional diversity", "threshold": 0.2}


def test_groups_with_defaults_of_their_own_are_warned_of_unless_they_are_compared():
    survey = with_entities(by_year().richness(by="year"), "mean")
    with pytest.warns(richness.RichnessWarning, match="threshold=") as caught:
        result = survey.diversity(1)
    assert caught[0].message.codes == ("different_scales",)
    alone = survey.sel(year=2003).diversity(1)
    assert result.attrs["threshold"][2] == alone.attrs["threshold"]
    np.testing.assert_allclose(result["estimate"][-4:], alone["estimate"])
    compared = survey.compare("year", block="site")
    assert compared.attrs["threshold"] == survey.ungroup().diversity().attrs["threshold"]


@ignore_richness_warnings
@pytest.mark.parametrize("name", ["tree", "mean", "auc"])
def test_awkward_sites_keep_their_rows(name):
    matrix = np.vstack([random_matrix(0, 1, 6), [0] * 6, [1] + [0] * 5, [0] * 5 + [9], [1] * 6])
    survey = with_entities(survey_of(matrix), name)
    for method in ("diversity", "standardize"):
        result = getattr(survey, method)(q=[0, 0.5, 1], n_boot=10, seed=0)
        notes = result.groupby("site")["note"].first()
        assert notes[["b", "c"]].tolist() == ["empty", "undefined"]
        has_value = result["estimate"].notna()
        assert has_value.tolist() == [site in "ade" for site in result["site"]]


@ignore_richness_warnings
def test_species_that_span_no_depth():
    with pytest.raises(richness.InputError, match="depth="):
        survey_of([5, 0, 0]).phylogenetic(NEWICK).diversity()
    result = (
        survey_of([[5, 0, 0], [1, 2, 3]], by={"a": 1, "b": 2}).phylogenetic(NEWICK).diversity(0)
    )
    assert result["note"].tolist()[0] == "undefined"
    assert result["observed"].tolist()[1] == 6


@pytest.mark.parametrize(("name", "words"), [("tree", "Phylogenetic"), (0.2, "Functional")])
@pytest.mark.parametrize("plot", ["rarefaction", "standardized", "profile", "compare"])
def test_an_axis_says_what_is_counted(name, words, plot):
    survey = with_entities(survey_of(random_matrix(1, 4)), name)
    groups = [dict(zip("abcd", "xxyy", strict=True))] * (plot == "compare")
    ax = getattr(survey.plot, plot)(*groups)
    texts = [" ".join(text.get_text().split()) for text in visible_texts(ax.figure)]
    assert any(text.startswith(f"{words} diversity") for text in texts)
    assert not any("Species" in text for text in texts)
