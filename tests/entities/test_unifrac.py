"""Sites compared on a tree: Faith's PD, shared PD, turnover and the UniFrac family."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import richness
from richness import InputError, LimitError
from richness._stats import branches
from richness._stats.kernels import compiling, weighted_sums
from tests.helpers.tables import frame_of, ignore_richness_warnings, random_matrix, survey_of

pytestmark = ignore_richness_warnings

BOUNDED = ["unifrac", "phylosor", "weighted_unifrac_normalized", "generalized_unifrac"]
MEASURES = [*BOUNDED, "weighted_unifrac"]
PARTS = ["turnover", "nestedness", "total"]
SMALL_TREE = "((s0:1,s1:2):3,(s2:4,s3:0.5):1);"


def random_tree(seed, n_tips):
    """Newick, the branches' lengths, and a mask of the species below each.

    It has polytomies, nodes with one child, uneven tips and lengths of zero.
    """
    random = np.random.default_rng(seed)
    clades = [(f"s{i}", np.arange(n_tips) == i) for i in range(n_tips)]
    lengths, below = [], []
    while len(clades) > 1:
        n_children = min(random.integers(1, 4), len(clades))
        children = [clades.pop(random.integers(len(clades))) for _ in range(n_children)]
        own = random.exponential(size=n_children) * (random.random(n_children) < 0.8)
        lengths += own.tolist()
        below += [mask for _, mask in children]
        text = ",".join(f"{child[0]}:{each}" for child, each in zip(children, own, strict=True))
        clades.append((f"({text})", np.any(below[-n_children:], axis=0)))
    return clades[0][0] + ":7;", np.array(lengths), np.array(below)


def star(n_tips):
    return "(" + ",".join(f"s{i}:1" for i in range(n_tips)) + ");"


def distances_by_definition(x, y, length, below):
    a, b = below @ x / x.sum(), below @ y / y.sum()
    differing = length @ ((a > 0) != (b > 0))
    held = a + b > 0
    damped = length[held] * np.sqrt(a + b)[held]
    return {
        "unifrac": differing / (length @ held),
        "phylosor": differing / (length @ (a > 0) + length @ (b > 0)),
        "weighted_unifrac": length @ abs(a - b),
        "weighted_unifrac_normalized": length @ abs(a - b) / (length @ (a + b)),
        "generalized_unifrac": damped @ (abs(a - b)[held] / (a + b)[held]) / damped.sum(),
    }


def upper_triangle(matrix):
    return matrix.to_numpy()[np.triu_indices(len(matrix), 1)]


@pytest.mark.parametrize(
    ("seed", "sites", "scale", "most_steps"),
    [(0, 4, 1, np.inf), (1, 5, 0.013, np.inf), (2, 20, 1, np.inf), (3, 40, 0.1, 0)],
)
def test_measures_follow_their_definitions(monkeypatch, most_steps, seed, sites, scale):
    """With fractions too, and with enough sites for a dense table of the widespread branches."""
    monkeypatch.setattr(branches, "BLOCK", 64)
    monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", most_steps)
    for kernel in vars(weighted_sums).values():
        if isinstance(kernel, compiling.Kernel):
            monkeypatch.setattr(kernel, "compiled", None)
    newick, length, below = random_tree(seed, 70)
    matrix = random_matrix(seed, sites, 70, mean=0.4) * scale
    survey = survey_of(matrix).phylogenetic(newick)
    expected = pd.DataFrame(
        distances_by_definition(x, y, length, below) for x, y in itertools.combinations(matrix, 2)
    )
    assert_allclose(survey.summary()["faith_pd"], (matrix @ below.T > 0) @ length)
    for measure in MEASURES:
        assert_allclose(upper_triangle(survey.distance_matrix(measure)), expected[measure])
    for rows in survey.similarity_pairs("all"), survey.similarity_multisite("all", order=2):
        assert rows["measure"].tolist()[:5] == [*BOUNDED, "unifrac"]
        assert_allclose(rows["estimate"], 1 - expected[BOUNDED].to_numpy().ravel(), atol=1e-12)
        assert rows[["se", "lower", "upper"]].isna().all(axis=None)


def test_a_distance_depends_on_its_two_sites_alone():
    newick, *_ = random_tree(3, 30)
    matrix = random_matrix(3, 40, 30, mean=0.3)
    survey = survey_of(matrix).phylogenetic(newick)
    for measure in MEASURES:
        whole = survey.distance_matrix(measure)
        rows, columns = list(whole.index[:25]), list(whole.index[5:-2])
        against = survey.distance_matrix(measure, sites=rows, against=columns)
        assert_allclose(against, whole.loc[rows, columns])
        alone = survey_of(matrix[:2]).phylogenetic(newick).distance_matrix(measure)
        assert_allclose(alone, whole.iloc[:2, :2])


def test_groups_have_their_own_matrices():
    matrix = random_matrix(3, 60, 30, mean=0.3)
    sites = frame_of(matrix).index
    survey = survey_of(matrix).phylogenetic(random_tree(3, 30)[0])
    grouped = survey.assign(half=pd.Series(np.arange(60) % 2, sites)).groupby("half")
    for measure in "weighted_unifrac_normalized", "generalized_unifrac":
        rows = grouped.similarity_pairs(measure)
        listed = survey.similarity_pairs(measure, pairs=rows[["site_1", "site_2"]])
        assert_allclose(rows["estimate"], listed["estimate"], atol=1e-12)


@pytest.mark.parametrize("roles", [{}, {"units": 40}])
def test_a_star_of_unit_branches_gives_the_plain_results(roles):
    plain = survey_of(random_matrix(4), **roles)
    survey = plain.phylogenetic(star(40))
    assert_allclose(survey.summary()["faith_pd"], plain.summary()["observed"])
    assert_allclose(survey.distance_matrix("unifrac"), plain.distance_matrix("jaccard"))
    assert_allclose(survey.distance_matrix("phylosor"), plain.distance_matrix("sorensen"))
    for method in "turnover_pairs", "turnover_multisite":
        assert_allclose(getattr(survey, method)("all")[PARTS], getattr(plain, method)("all")[PARTS])


def test_a_star_gives_the_plain_estimates_and_expectations():
    plain = survey_of(random_matrix(5))
    survey = plain.phylogenetic(star(40))
    columns = ["observed", "estimate"]
    assert_allclose(survey.shared_pairs()[columns], plain.shared_pairs("chao_termwise")[columns])
    for measure, twin, at in [
        ("unifrac", "jaccard", {"effort": 20.5}),
        ("unifrac", "jaccard", {"coverage": 0.6}),
        ("phylosor", "sorensen", {"effort": "least"}),
        ("weighted_unifrac_normalized", "bray_curtis", {"effort": 20}),
    ]:
        assert_allclose(survey.distance_matrix(measure, **at), plain.distance_matrix(twin, **at))


@pytest.mark.parametrize("family", ["sorensen", "bray_curtis"])
def test_turnover_of_several_sites_is_by_branches(family):
    newick, length, below = random_tree(6, 20)
    matrix = random_matrix(6, 4, 20, mean=0.5)
    counts = matrix @ below.T
    amounts = length * (counts > 0 if family == "sorensen" else counts)
    unique = [
        sorted([np.maximum(x - y, 0).sum(), np.maximum(y - x, 0).sum()])
        for x, y in itertools.combinations(amounts, 2)
    ]
    fewer, more = np.sum(unique, axis=0)
    shared = amounts.sum() - amounts.max(axis=0).sum()
    row = survey_of(matrix).phylogenetic(newick).turnover_multisite(family).iloc[0]
    assert row["turnover"] == pytest.approx(fewer / (shared + fewer))
    assert row["total"] == pytest.approx((fewer + more) / (2 * shared + fewer + more))


def shared_pd_by_definition(x, y, length, below):
    masks, merged = np.unique(below & (x + y > 0), axis=0, return_inverse=True)
    a, b, length = masks @ x, masks @ y, np.bincount(merged.ravel(), length)
    is_shared = (a > 0) & (b > 0) & (length > 0)
    a, b, length = a[is_shared], b[is_shared], length[is_shared]

    def term(once, twice):
        g1, g2, f1, f2 = length @ once, length @ twice, once.sum(), twice.sum()
        if f1 == 0:
            return 0
        return g1**2 / g2 if g2 > g1 * f2 / (2 * f1) else g1 * (f1 - 1) / (f2 + 1)

    k1, k2 = 1 - 1 / x.sum(), 1 - 1 / y.sum()
    unseen = k1 * term(a == 1, a == 2) / 2 + k2 * term(b == 1, b == 2) / 2
    unseen += k1 * k2 * term((a == 1) & (b == 1), (a == 2) & (b == 2)) / 4
    return length.sum(), length.sum() + unseen


@pytest.mark.parametrize("seed", range(4))
def test_shared_pd_merges_the_branches_of_each_pair(seed):
    newick, length, below = random_tree(seed, 40)
    matrix = random_matrix(seed, 7, 40, mean=0.3)
    rows = survey_of(matrix).phylogenetic(newick).shared_pairs()
    pairs = itertools.combinations(matrix, 2)
    expected = [shared_pd_by_definition(x, y, length, below) for x, y in pairs]
    assert_allclose(rows[["observed", "estimate"]], expected)
    assert rows.attrs == {"counted": "phylogenetic diversity"}
    assert rows[["se", "lower", "upper"]].isna().all(axis=None)


@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_equal_effort_against_every_pair_of_subsamples(kind):
    newick, length, below = random_tree(7, 5)
    if kind == "abundance":
        draws = {"a": np.eye(5)[[0, 0, 1, 2, 2, 2]], "b": np.eye(5)[[0, 2, 3, 3, 4]]}
    else:
        draws = {"a": random_matrix(1, 6, 5, 0.5) > 0, "b": random_matrix(2, 5, 5, 0.6) > 0}
    records = pd.concat(
        {site: frame_of(rows.astype(int)).stack() for site, rows in draws.items()},
        names=["site", "sample", "species"],
    )
    survey = records.reset_index(name="count").richness(kind=kind).phylogenetic(newick)
    first, second = (
        np.sum(list(itertools.combinations(rows @ below.T > 0, 3)), axis=1)
        for rows in draws.values()
    )
    least = np.minimum(first[:, None], second[None])
    shared = ((least > 0) @ length).mean()
    own = ((first > 0) @ length).mean() + ((second > 0) @ length).mean()
    totals = (first @ length).mean() + (second @ length).mean()
    rows = survey.similarity_pairs("all", effort=3)
    expected = [shared / (own - shared), 2 * shared / own, 2 * (least @ length).mean() / totals]
    assert_allclose(rows["estimate"], expected)
    assert rows["se"].isna().all()
    copies = [records.rename({"a": f"c{i}"}).loc[[f"c{i}"]] for i in range(3)]
    larger = pd.concat([records, *copies]).reset_index(name="count").richness(kind=kind)
    listed = larger.phylogenetic(newick).similarity_pairs("all", effort=3, pairs=[("a", "b")])
    assert_allclose(listed["estimate"], expected)
    assert_allclose(survey.shared_pairs("expected", effort=3)["estimate"], shared)
    assert survey.shared_pairs("expected", effort=6)["note"].tolist() == ["undefined"]
    assert set(survey.similarity_pairs("all", effort=6)["note"]) == {"undefined"}


def test_coverage_is_that_of_the_species():
    """The second site is the first with other names, so both reach a coverage at one effort."""
    counts = random_matrix(8, 1, 30)[0]
    plain = survey_of([counts, counts[::-1]])
    survey = plain.phylogenetic(random_tree(8, 30)[0])
    effort = plain.standardize(q=0, coverage=0.6)["effort"][0]
    at_coverage = survey.distance_matrix("unifrac", coverage=0.6)
    assert_allclose(at_coverage, survey.distance_matrix("unifrac", effort=effort))


def test_empty_sites_and_single_species():
    survey = survey_of([[3, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]]).phylogenetic(SMALL_TREE)
    assert survey.summary()["faith_pd"].tolist() == [4, 5, 0]
    assert survey.query("faith_pd > 4").summary()["site"].tolist() == ["b"]
    assert survey.distance_matrix("weighted_unifrac").loc["a", "b"] == 3
    assert survey.distance_matrix("unifrac").loc["a", "b"] == 0.5
    assert survey.distance_matrix("weighted_unifrac").loc["c"].isna().tolist() == [
        True,
        True,
        False,
    ]
    for rows in survey.similarity_pairs("all"), survey.turnover_pairs("all"), survey.shared_pairs():
        assert set(rows.query("site_2 == 'c'")["note"]) == {"empty"}


def test_a_group_that_lacks_a_site():
    records = frame_of([[1, 2, 0, 1], [0, 1, 1, 0], [2, 0, 1, 1]]).stack()
    records = records.rename_axis(["site", "species"]).reset_index(name="count")
    both = pd.concat([records.assign(year=1), records.query("site != 'b'").assign(year=2)])
    survey = both.richness(by="year").phylogenetic(SMALL_TREE)
    assert survey.similarity_multisite("all", ["a", "b"])["note"].tolist()[3:5] == ["", "empty"]
    assert survey.turnover_multisite(sites=["a", "b", "c"])["note"].tolist() == ["", "empty"]


def test_no_length_at_all_is_undefined():
    matrix = [[1, 0, 0], [0, 2, 0], [0, 1, 1]]
    survey = survey_of(matrix).phylogenetic("((s0:0,s1:0):0,s2:1);")
    rows = survey.similarity_pairs("all")
    assert rows["note"].tolist() == ["undefined"] * 4 + [""] * 8
    assert (rows["estimate"][4:] == 0).all()
    assert survey.distance_matrix("weighted_unifrac").loc["a"].tolist() == [0, 0, 0.5]
    assert set(survey.turnover_pairs()["note"]) == {"undefined"}


def test_a_site_is_exactly_zero_from_its_copy():
    matrix = np.tile(random_matrix(9, 1, 200), (40, 1))
    survey = survey_of(matrix).phylogenetic(random_tree(9, 200)[0])
    for measure in MEASURES:
        assert not survey.distance_matrix(measure).any(axis=None)
    assert not survey.turnover_pairs("all")[PARTS].any(axis=None)


def test_nearest_ranks_a_distance_from_the_least():
    matrix = random_matrix(10, 8, 30)
    matrix[-1] = 0
    survey = survey_of(matrix).phylogenetic(random_tree(10, 30)[0])
    rows = survey.nearest(["weighted_unifrac", "unifrac"], k=7).query("site_1 == 'a'")
    distances = survey.distance_matrix("weighted_unifrac")["a"].drop("a").sort_values()
    similarities = survey.similarity_matrix("unifrac")["a"].drop("a").sort_values(ascending=False)
    for measure, expected in ("weighted_unifrac", distances), ("unifrac", similarities):
        own = rows[rows["measure"] == measure]
        assert own["site_2"].tolist() == expected.index.tolist()
        assert_allclose(own["estimate"], expected)
    assert set(survey.nearest("all")["measure"]) == set(BOUNDED)


@pytest.mark.parametrize(
    ("measure", "at"), [("weighted_unifrac", {}), ("unifrac", {"effort": "least"})]
)
def test_what_goes_on_from_the_distances(measure, at):
    survey = survey_of(random_matrix(11, 6, 30)).phylogenetic(random_tree(11, 30)[0])
    squares = survey.distance_matrix(measure, **at).to_numpy() ** 2
    within = (squares[:3, :3].sum() + squares[3:, 3:].sum()) / 6
    tested = survey.compare_composition(dict(zip("abcdef", "xxxyyy", strict=True)), measure, **at)
    assert tested["r2"][0] == pytest.approx(1 - within / (squares.sum() / 12))
    centring = np.eye(6) - 1 / 6
    largest = np.linalg.eigvalsh(-centring @ squares @ centring / 2)[-1]
    assert (survey.ordinate(measure, **at)["axis_1"] ** 2).sum() == pytest.approx(largest)


def test_plots_say_what_they_show():
    survey = survey_of(random_matrix(11, 4, 30)).phylogenetic(random_tree(11, 30)[0])
    ax = survey.plot.estimates(shared=True)
    assert "Shared phylogenetic diversity" in " ".join((ax.get_xlabel() + ax.get_ylabel()).split())
    cells = survey.plot.similarity("unifrac").images[0].get_array()
    assert_allclose(np.sort(cells, None), np.sort(survey.similarity_matrix("unifrac"), None))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.similarity_pairs(), "'chao_jaccard' compares species.*unifrac.*plain Survey"),
        (lambda s: s.nearest(), "'horn' compares species"),
        (lambda s: s.distance_matrix("jaccard", effort=2), "'jaccard' compares species"),
        (lambda s: s.similarity_matrix("weighted_unifrac"), "no upper end.*distance_matrix"),
        (lambda s: s.similarity_pairs(["all", "weighted_unifrac"]), "no upper end"),
        (lambda s: s.distance_matrix("generalized_unifrac", effort=2), "no expected value"),
        (lambda s: s.similarity_multisite("unifrac"), "more than two sites.*order=2"),
        (lambda s: s.similarity_multisite("all"), "more than two sites"),
        (lambda s: s.similarity_pairs("unifrac", n_boot=10), "n_boot"),
        (lambda s: s.shared_pairs(n_boot=10), "n_boot"),
        (lambda s: s.shared_pairs("ace"), "'ace' is for species"),
        (lambda s: s.turnover_pairs(corrected=True), "corrected=True"),
        (lambda s: s.assign(faith_pd={"a": 1, "b": 2, "c": 3}).summary(), "its own 'faith_pd'"),
    ],
)
def test_what_a_tree_does_not_have_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call(survey_of(random_matrix(0, 3, 4, mean=3)).phylogenetic(SMALL_TREE))


def test_incidence_has_no_estimate_and_needs_samples_for_an_effort():
    survey = survey_of([[1, 2, 0, 1], [0, 1, 3, 1]], units=4).phylogenetic(SMALL_TREE)
    with pytest.raises(InputError, match="incidence data"):
        survey.shared_pairs()
    with pytest.raises(InputError, match="which species each unit held"):
        survey.distance_matrix("unifrac", effort=2)


def test_a_plain_survey_is_told_to_get_a_tree():
    survey = survey_of(random_matrix(0))
    with pytest.raises(InputError, match=r"phylogenetic\(tree\)"):
        survey.distance_matrix("unifrac")
    assert not set(survey.similarity_pairs("all")["measure"]) & set(MEASURES)
    assert "faith_pd" not in survey.summary()


def test_the_branches_of_a_deep_tree_are_limited():
    ladder = "(" * 49 + "s0:1" + "".join(f",s{i}:1):1" for i in range(1, 50)) + ";"
    survey = survey_of(np.eye(50, dtype=int)).phylogenetic(ladder)
    with richness.set_options(max_rows=1000):
        assert survey.summary()["faith_pd"].max() == 49
        with pytest.raises(LimitError, match="branches"):
            survey.distance_matrix("unifrac")


def test_the_measures_are_listed_and_cited():
    listed = richness.estimators().query("target == 'phylogenetic'")
    assert set(listed["name"]) == set(MEASURES)
    assert "Lozupone" in richness.cite("unifrac")
    assert "Faith" in richness.cite("faith_pd")


@pytest.fixture(scope="module")
def real(reference):
    def survey(name):
        table = pd.read_csv(reference / "data" / f"{name}.csv").richness
        if name == "fish":
            return table().phylogenetic(reference / "data" / "fish.nwk")
        return table.from_wide("index").phylogenetic(reference / "data" / "brazil_trees.nwk")

    return {name: survey(name) for name in ("fish", "brazil_trees", "brazil_subset")}


def test_against_other_tools(reference, real):
    for row in pd.read_csv(reference / "reference" / "unifrac.csv").itertuples():
        survey = real[row.data]
        family, _, part = row.measure.partition("_")
        if row.measure == "faith_pd":
            ours = survey.summary().set_index("site")["faith_pd"][row.sites]
        elif part in PARTS:
            ours = survey.turnover_pairs(family)[part].item()
        elif row.measure == "phylosor":
            ours = survey.similarity_pairs("phylosor")["estimate"].item()
        else:
            ours = survey.distance_matrix(row.measure.removesuffix("_0.5")).iloc[0, 1]
        assert ours == pytest.approx(row.value, rel=1e-6), row


def test_shared_pd_against_its_authors(reference, real):
    rows = pd.read_csv(reference / "reference" / "phylogenetic.csv")
    for row in rows.query("quantity == 'shared_pd'").itertuples():
        ours = real[row.data].shared_pairs()["observed" if row.at == "observed" else "estimate"]
        assert ours.item() == pytest.approx(row.value, rel=row.tolerance), row


def test_equal_effort_on_real_surveys(reference, real):
    rows = pd.read_csv(reference / "reference" / "equal_effort.csv")
    for row in rows[rows["measure"].isin(MEASURES)].itertuples():
        ours = real[row.data].distance_matrix(row.measure, effort=int(row.at.partition("=")[2]))
        assert ours.iloc[0, 1] == pytest.approx(row.value, rel=1e-8), row
