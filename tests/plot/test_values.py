"""Each plot shows the numbers of its result table."""

import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import richness
from richness._formulas.ordination import principal_coordinates
from richness._plot import similarity
from tests.helpers.drawn import band_edges, labelled, legend_texts, points, segments, tick_texts
from tests.helpers.tables import by_year, ignore_richness_warnings, survey_of

THREE = richness.datasets.simulate_survey(sites=3).richness()
SIX = richness.datasets.simulate_survey(sites=6, species=[150] * 3 + [90] * 3).richness()
GRAZING = {f"site{i}": "grazed" if i % 2 else "fenced" for i in range(1, 7)}
YEARS = by_year().richness(by="year")


def whole_curve(ax, site):
    return np.vstack([points(ax, site), points(ax, f"_{site} extrapolated")[1:]])


def test_rarefaction_is_solid_up_to_a_marker_and_then_dashed():
    ax = THREE.plot.rarefaction(q=1, level=0.8)
    for site in ("site1", "site3"):
        solid = labelled(ax, site)
        dashed = labelled(ax, f"_{site} extrapolated")
        assert (solid.get_linestyle(), dashed.get_linestyle()) == ("-", "--")
        assert solid.get_xdata()[solid.get_markevery()].tolist() == [400]
        assert (solid.get_xdata()[-1], *dashed.get_xdata()[[0, -1]]) == (400, 400, 800)
        curve = whole_curve(ax, site)
        rows = THREE.rarefy(curve[:, 0], q=1, level=0.8).query("site == @site")
        assert_allclose(curve, rows[["effort", "estimate"]])
        assert_allclose(band_edges(ax, f"_{site} interval"), rows[["effort", "lower", "upper"]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Individuals", "Shannon diversity (q = 1)")


def test_bands_against_coverage_are_the_intervals_at_that_coverage():
    beetles = richness.datasets.beetles().richness.from_frequencies()
    band = band_edges(beetles.plot.rarefaction(x="coverage"), "_old growth interval")
    for coverage, *edges in band[5::7]:
        row = beetles.standardize(coverage=coverage).iloc[0]
        assert_allclose(edges, row[["lower", "upper"]].tolist(), rtol=1e-6)


def test_an_upset_plot_says_which_estimates_were_clipped():
    four = ["site1", "site2", "site3", "site4"]
    n_clipped = (SIX.overlap(sites=four)["note"] == "clipped").sum()
    grid = SIX.plot.overlap(sites=four).figure.axes[1]
    assert grid.get_xlabel().startswith(f"{n_clipped} estimate(s) adjusted")


SITES = {
    "large": (np.ceil(np.random.default_rng(0).lognormal(2, 3, 600)), {}),
    "one dominant": ([10**7, *[1] * 30, *[2] * 9], {}),
    "tiny": ([1, 5], {}),
    "singletons": ([1] * 9, {}),
    "three units": ([1, 1, 1, 2, 3, 3, 1, 2], {"units": 3}),
    "many units": ([1, 1, 1, 2, 30, 300, 900, 2, 5, 8], {"units": 1000}),
}


@ignore_richness_warnings
@pytest.mark.parametrize("effort", [None, [1, 10**8]])
@pytest.mark.parametrize("x", ["effort", "coverage"])
@pytest.mark.parametrize("name", SITES)
def test_the_line_is_within_one_percent_of_the_curve(name, x, effort):
    survey = survey_of(SITES[name][0], **SITES[name][1])
    orders = [0, 0.5, 2, 3]
    efforts = np.geomspace(1, effort[1] if effort else 2 * survey.summary()["effort"].item(), 500)
    for q, ax in zip(orders, survey.plot.rarefaction(orders, x=x, effort=effort), strict=True):
        true = survey.rarefy(efforts, q=q).dropna(subset="estimate")
        steps = true["coverage"].diff()
        # Where coverage no longer grows, the line rises straight up.
        true = true[(x == "effort") | ((np.abs(steps) > 1e-9) & (np.abs(steps.shift(-1)) > 1e-9))]
        drawn = np.interp(true[x], *whole_curve(ax, "a").T)
        assert_allclose(drawn, true["estimate"], rtol=0.01)
    true = survey.rarefy(efforts)
    drawn = whole_curve(survey.plot.rarefaction(y="coverage", effort=effort), "a")
    assert_allclose(np.interp(efforts, *drawn.T), true["coverage"], rtol=0.01, atol=1e-9)


def test_a_real_amplicon_sample_at_a_coverage(reference):
    survey = richness.read(reference / "data" / "mothur_otus.shared").richness()
    curve = whole_curve(survey.plot.rarefaction(x="coverage", sites="1248_1"), "1248_1")
    true = survey.standardize(0.8).query("site == '1248_1'")["estimate"].item()
    assert np.interp(0.8, *curve.T) == pytest.approx(true, rel=0.01)


@pytest.mark.parametrize("quantity", ["diversity", "evenness", "completeness"])
def test_profile_draws_the_estimates_and_their_band(quantity):
    ax = THREE.plot.profile(quantity)
    curve = points(ax, "site2")
    rows = getattr(THREE, quantity)(curve[:, 0]).query("site == 'site2'")
    assert_allclose(curve, rows[["q", "estimate"]])
    assert_allclose(band_edges(ax, "_site2 interval"), rows[["q", "lower", "upper"]])
    between = getattr(THREE, quantity)(np.linspace(0, 3, 47)).query("site == 'site2'")
    assert_allclose(np.interp(between["q"], *curve.T), between["estimate"], rtol=0.01)
    if quantity == "diversity":
        assert_allclose(points(ax, "_site2 observed")[:, 1], rows["observed"])


def test_accumulation_draws_the_rows_of_accumulate():
    options = {"effort": [50, 200, 400], "n_boot": 5, "seed": 0}
    rows = THREE.accumulate(["chao", "ace"], **options).query("site == 'site3'")
    panels = THREE.plot.accumulation(["chao", "ace"], **options)
    one = THREE.plot.accumulation(["chao", "ace"], sites="site3", **options)
    for ax, (name, own) in zip(panels, rows.groupby("estimator", sort=False), strict=True):
        assert ax.get_title() == name
        assert_allclose(points(ax, "site3"), own[["effort", "estimate"]])
        assert_allclose(points(one, name), own[["effort", "estimate"]])
        assert_allclose(points(ax, "_site3 observed"), own[["effort", "observed"]])
        assert_allclose(band_edges(ax, "_site3 interval"), own[["effort", "lower", "upper"]])


def test_frequencies_are_not_joined_across_a_gap():
    ax = survey_of([1, 1, 1, 2, 4, 5, 5, 9]).plot.frequencies()
    gap = [np.nan, np.nan]
    assert_allclose(points(ax, "a"), [[1, 3], [2, 1], gap, [4, 1], [5, 2], gap, [9, 1]])


def dot_rows(ax, label):
    """The dots of one colour with their bars, by the label of their row."""
    dots = labelled(ax, label)
    bars = segments(ax.collections[list(ax.lines).index(dots)])
    assert_allclose(bars[:, 1], dots.get_ydata())
    names = np.array(tick_texts(ax.yaxis))[np.round(dots.get_ydata()).astype(int)]
    values = {"estimate": dots.get_xdata(), "lower": bars[:, 0], "upper": bars[:, 2]}
    return pd.DataFrame(values, names).sort_index()


def test_estimates_are_drawn_as_ranked_dots_with_bars():
    rows = SIX.estimate(["chao", "ace"]).set_index("site")
    ax = SIX.plot.estimates(["chao", "ace"])
    for name, own in rows.groupby("estimator"):
        assert_allclose(dot_rows(ax, name), own[["estimate", "lower", "upper"]])
    ranked = rows.query("estimator == 'chao1'").sort_values("estimate", ascending=False)
    assert tick_texts(ax.yaxis) == ranked.index.tolist()
    assert ax.yaxis_inverted()
    seen = points(ax, "observed")
    assert_allclose(seen[seen[:, 1].argsort(), 0], ranked["observed"])


def test_shared_estimates_are_drawn_for_each_pair():
    rows = THREE.shared_pairs(level=0.8)
    ax = THREE.plot.estimates(shared=True, level=0.8)
    found = dot_rows(ax, "chao")
    assert found.index.tolist() == (rows["site_1"] + " & " + rows["site_2"]).tolist()
    assert_allclose(found, rows[["estimate", "lower", "upper"]])
    assert ax.get_xlabel() == "Shared species, with 80% interval"


def test_standardized_with_hue_and_a_panel_for_each_order():
    axes = SIX.plot.standardized(0.9, q=[0, 2], hue=GRAZING)
    rows = SIX.standardize(0.9, q=[0, 2])
    for (q, ax), group in itertools.product(zip([0, 2], axes, strict=True), ["fenced", "grazed"]):
        own = rows[(rows["q"] == q) & (rows["site"].map(GRAZING) == group)].set_index("site")
        assert dot_rows(ax, group).index.tolist() == own.index.tolist()
        assert_allclose(dot_rows(ax, group), own[["estimate", "lower", "upper"]])
        assert "at coverage 0.9," in ax.get_xlabel().replace("\n", " ")


def test_a_trend_has_one_coverage():
    for ax, rows in (
        (YEARS.plot.estimates(x="year"), YEARS.estimate()),
        (YEARS.plot.standardized(x="year"), YEARS.standardize("common")),
    ):
        for site, own in rows.groupby("site"):
            assert_allclose(points(ax, site), own[["year", "estimate"]])
            assert_allclose(band_edges(ax, f"_{site} interval"), own[["year", "lower", "upper"]])
        assert (ax.get_xticks() % 1 == 0).all()


def test_years_as_sites_keep_their_order():
    survey = by_year().richness(site="year", sample=None)
    assert tick_texts(survey.plot.estimates().yaxis) == ["2001", "2002", "2003"]
    drawn = points(survey.plot.estimates(x="year"), "chao1")
    assert_allclose(drawn, survey.estimate()[["year", "estimate"]])


@pytest.mark.parametrize(
    "labels",
    [
        pd.to_datetime(["2020-03-01", "2020-04-01", "2021-01-01"]).tz_localize("Asia/Tokyo"),
        pd.period_range("2020-01", periods=3, freq="M"),
        pd.CategoricalIndex(["spring", "autumn", "winter"], ["spring", "autumn", "winter"], True),
    ],
)
def test_a_trend_along_dates_or_categories(labels):
    records = by_year()
    records["when"] = labels.take(records["year"] - 2001)
    ax = records.richness(by="when").plot.estimates(x="when")
    drawn = points(ax, "site2")
    assert (np.diff(drawn[:, 0]) > 0).all()
    assert_allclose(drawn[:, 1], YEARS.estimate().query("site == 'site2'")["estimate"])


def test_compare_draws_sites_means_and_differences():
    groups = {f"site{i}": "cab"[i % 3] for i in range(1, 7)}
    ax = SIX.plot.compare(groups, q=1)
    rows, sites = SIX.compare(groups, q=1), SIX.standardize(q=1)
    assert tick_texts(ax.xaxis) == ["a", "b", "c"]
    for place, (group, own) in enumerate(sites.groupby(sites["site"].map(groups))):
        x, y = points(ax, group).T
        assert (x.round() == place).all()
        assert_allclose(y, np.sort(own["estimate"]))
        assert segments(labelled(ax, "mean"))[place, 1] == pytest.approx(y.mean())
    below = ax.figure.axes[1]
    assert_allclose(points(below, "_difference")[:, 0], rows["estimate"])
    assert_allclose(segments(labelled(below, "_interval"))[:, [0, 2]], rows[["lower", "upper"]])
    assert below.texts[1].get_text().startswith(f"c − a, Holm's p = {rows['p_holm'][1]:.2g}")


def test_compare_draws_sites_and_means_with_the_same_options():
    groups = {f"site{i}": "ab"[i % 2] for i in range(1, 7)}
    ax = SIX.plot.compare(groups, small_sample=False)
    of_points = [points(ax, group)[:, 1].mean() for group in "ab"]
    assert_allclose(segments(labelled(ax, "mean"))[:, 1], of_points, rtol=1e-12)


def test_compare_along_years():
    records = by_year(sites=6).assign(grazing=lambda table: table["site"].map(GRAZING))
    survey = records.richness(by=["year", "grazing"])
    rows = survey.compare("grazing")
    ax = survey.plot.compare("grazing", x="year")
    assert_allclose(points(ax, "fenced"), rows[["year", "mean_1"]])
    assert_allclose(points(ax, "grazed"), rows[["year", "mean_2"]])
    below = ax.figure.axes[1]
    assert_allclose(points(below, "grazed − fenced"), rows[["year", "estimate"]])
    assert_allclose(
        band_edges(below, "_grazed − fenced interval"), rows[["year", "lower", "upper"]]
    )
    for panel, difference in zip(survey.plot.compare("grazing"), rows["estimate"], strict=True):
        assert np.diff(segments(labelled(panel, "mean"))[:, 1]) == pytest.approx(difference)


@pytest.mark.parametrize("sites", [["site1", "site3"], ["site2", "site3", "site6"]])
def test_each_number_of_a_venn_diagram_lies_in_its_region(sites):
    ax = SIX.plot.overlap(sites=sites)
    shown = {}
    for text in ax.texts[len(sites) :]:
        inside = [
            c for c in ax.patches if np.hypot(*np.subtract(text.get_position(), c.center)) < 1
        ]
        shown.setdefault(tuple(c.get_label() for c in inside), []).append(
            text.get_text().strip("*")
        )
    rows = SIX.overlap(sites=sites).itertuples()
    assert shown == {row.sites: [f"{row.estimate:.0f}", f"({row.observed})"] for row in rows}
    for name in ax.texts[: len(sites)]:
        nearest = min(
            ax.patches, key=lambda c: np.hypot(*np.subtract(name.get_position(), c.center))
        )
        assert nearest.get_label() == name.get_text()


def test_each_bar_of_an_upset_plot_stands_over_its_sites():
    ax = SIX.plot.overlap("ensemble", regions=12)
    grid = ax.figure.axes[1]
    dots = points(grid, "_present")
    names = np.array(tick_texts(grid.yaxis))
    rows = {row.sites: row for row in SIX.overlap("ensemble").itertuples()}
    for observed, estimated in zip(*ax.containers, strict=True):
        place = round(estimated.get_x())
        row = rows.pop(tuple(names[dots[dots[:, 0] == place, 1].astype(int)]))
        assert (observed.get_height(), estimated.get_height()) == (row.observed, row.estimate)
    rest = sum(row.observed for row in rows.values())
    assert f"with {rest} species observed" in grid.get_xlabel().replace("\n", " ")


def test_heat_map_cells_and_dendrogram():
    ax = SIX.plot.similarity("horn")
    order = tick_texts(ax.yaxis)
    matrix = SIX.similarity_matrix("horn").loc[order, order]
    assert tick_texts(ax.xaxis) == order
    (image,) = ax.images
    assert_allclose(image.get_array(), matrix)
    assert (image.get_clim(), image.get_cmap().name) == ((0, 1), "viridis")
    assert image.get_extent() == [-0.5, 5.5, 5.5, -0.5]
    assert len(ax.texts) == matrix.size
    for text in ax.texts:
        column, row = text.get_position()
        assert text.get_text() == f"{matrix.iloc[row, column]:.2f}"

    tree = ax.figure.axes[1]
    merges = hierarchy.linkage(squareform(1 - matrix, checks=False), "average")
    branches = labelled(tree, "_dendrogram").get_segments()
    assert_allclose([branch[1, 0] for branch in branches], merges[:, 2])
    assert sorted(branches[0][[0, -1], 1]) == sorted(merges[0, :2])
    assert tree.get_ylim() == ax.get_ylim()


def test_heat_maps_of_groups_share_one_order():
    survey = by_year(sites=7).richness(by="year")
    axes = survey.plot.similarity()
    first, second, third = (tick_texts(ax.yaxis) for ax in axes)
    assert first == third
    assert second == [site for site in first if site != "site1"]
    assert_allclose(
        axes[1].images[0].get_array(), survey.similarity_matrix().loc[2002].loc[second, second]
    )


def test_principal_coordinates_of_a_rectangle_and_of_a_star():
    corners = np.array([[0, 0], [4, 0], [0, 3], [4, 3]])
    found = principal_coordinates(squareform(pdist(corners)))
    assert_allclose(pdist(found.points), pdist(corners))
    assert_allclose([*found.explained, found.negative], [16 / 25, 9 / 25, 0])
    # Three points 2 apart, and one at 1 from each: the eigenvalues are 2, 2, 0 and −1/4.
    star = principal_coordinates(squareform([1.0, 1, 1, 2, 2, 2]))
    assert_allclose([*star.explained, star.negative], [0.5, 0.5, 1 / 16])


def test_ordination_keeps_the_distances_of_three_sites():
    ax = THREE.plot.ordination("bray_curtis")
    drawn = np.vstack([points(ax, f"site{i}") for i in (1, 2, 3)])
    assert_allclose(squareform(pdist(drawn)), THREE.distance_matrix("bray_curtis"))
    shares = drawn.var(axis=0) / drawn.var(axis=0).sum()
    assert ax.get_xlabel() == f"PCoA 1 ({shares[0]:.1%})"
    assert ax.get_ylabel() == f"PCoA 2 ({shares[1]:.1%})"
    assert (ax.get_aspect(), ax.texts[0].get_text()) == (1, "Distance: bray_curtis")


def test_ordination_says_when_it_distorts():
    """Each outer site shares nothing with the others, and all its individuals with the centre."""
    centre = [10] * 6
    ax = survey_of([centre, centre, *np.eye(6, dtype=int)]).plot.ordination("abundance_jaccard")
    assert "1 pair(s) of sites are at distance 0" in ax.texts[0].get_text()
    ring = [np.roll([9, 9, 9, 1, 0, 0, 0, 1], turn) for turn in range(8)]
    assert "negative eigenvalues" in survey_of(ring).plot.ordination("horn").texts[0].get_text()


def test_ordination_joins_the_groups_of_hue_and_leaves_out_empty_sites():
    records = richness.datasets.simulate_survey(sites=6)
    by_column = records.assign(grazing=records["site"].map(GRAZING)).richness(by="grazing")
    one = by_column.plot.ordination(hue="grazing")
    other = records.richness.plot.ordination(hue=GRAZING)
    assert_allclose(points(one, "grazed"), points(other, "grazed"), atol=1e-9)
    with pytest.warns(richness.RichnessWarning, match="left out of the ordination: site 'b'"):
        ax = survey_of([[1, 2, 0], [0, 0, 0], [0, 1, 4]]).plot.ordination("horn")
    assert [line.get_label() for line in ax.lines] == ["a", "c"]


@pytest.mark.parametrize(
    ("effort", "ends", "parts"),
    [
        (600, [1, 600], ["rarefied", "extrapolated"]),
        ([600.5], [1, 600.5], ["rarefied", "extrapolated"]),
        (400, [1, 400], ["rarefied"]),
        (150, [1, 150], ["rarefied"]),
        ([50, 150], [50, 400], ["rarefied"]),
        ([500, 600], [400, 600], ["extrapolated"]),
    ],
)
def test_one_effort_ends_the_curve_and_the_legend_lists_what_is_drawn(effort, ends, parts):
    """Each site has 400 individuals."""
    ax = THREE.plot.rarefaction(effort=effort)
    assert whole_curve(ax, "site1")[[0, -1], 0].tolist() == ends
    assert legend_texts(ax.get_legend()) == ["site1", "site2", "site3", *parts]


def test_lines_of_one_point_are_not_explained():
    ax = THREE.plot.accumulation(effort=100, n_boot=2)
    assert legend_texts(ax.get_legend()) == ["site1", "site2", "site3"]


def test_dots_have_one_order_in_all_panels():
    """At 12 individuals, a has 5 species but 144/68 = 2.1 at q = 2; b has 4 and 4; c 3 and 3."""
    survey = survey_of([[8, 1, 1, 1, 1], [3, 3, 3, 3, 0], [4, 4, 4, 0, 0]])
    for q, order in (([0, 2], "abc"), ([2, 3], "bca")):
        axes = survey.plot.standardized(effort=12, q=q)
        assert [tick_texts(ax.yaxis) for ax in axes] == [list(order)] * 2
    first, second, third = (tick_texts(ax.yaxis) for ax in YEARS.plot.estimates())
    assert first == third
    assert second == [site for site in first if site != "site1"]


def test_a_heat_map_of_too_many_sites_shows_block_means(monkeypatch):
    """Sites a and c have a Jaccard of 3/4, b and d of 1/2, and the other pairs of 0."""
    monkeypatch.setattr(similarity, "MOST_CELLS", 2)
    matrix = [[1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1], [1, 1, 1, 0, 0, 0], [0, 0, 0, 0, 1, 0]]
    ax = survey_of(matrix).plot.similarity("jaccard")
    means = [7 / 8, 3 / 4] if tick_texts(ax.yaxis)[0] in "ac" else [3 / 4, 7 / 8]
    assert_allclose(ax.images[0].get_array(), np.diag(means))
    assert ax.get_xlabel().replace("\n", " ") == "4 sites: a cell is the mean of up to 2 × 2 sites"
    assert not ax.texts
    (branch,) = labelled(ax.figure.axes[1], "_dendrogram").get_segments()
    assert_allclose(branch[:, 0], [0, 1, 1, 0])


def test_a_large_heat_map_takes_little_more_memory_than_its_matrix():
    n_sites = 3001
    survey = survey_of(np.random.default_rng(0).poisson(1, (n_sites, 12)))
    survey.similarity_matrix("horn")  # which loads the compiler
    tracemalloc.start()
    try:
        ax = survey.plot.similarity("horn")
        ax.figure.canvas.draw()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3 * 8 * n_sites**2
    assert ax.images[0].get_array().shape == (429, 429)  # of 7 sites each
    assert ax.get_xlim() == (-0.5, n_sites - 0.5)


NO_SINGLETONS = [[2, 2, 2, 0, 0, 3], [0, 0, 2, 4, 0, 3], [0, 0, 0, 0, 0, 3], [0, 0, 0, 0, 5, 3]]


@pytest.mark.parametrize("scale", [1, 0.3])
def test_observed_regions_need_no_singletons_and_no_whole_counts(scale):
    survey = survey_of(scale * np.array(NO_SINGLETONS))
    venn = survey.plot.overlap("observed", sites=["a", "b"])
    numbers = {text.get_position()[0]: text.get_text() for text in venn.texts[2:]}
    assert numbers == {-1: "2", 0: "2", 1: "1"}
    assert venn.get_xlabel() == "Species observed"

    ax = survey.plot.overlap("observed")
    dots = points(ax.figure.axes[1], "_present").astype(int)
    (bars,) = ax.containers
    heights = {
        "".join("abcd"[site] for site in dots[dots[:, 0] == place, 1]): bar.get_height()
        for place, bar in enumerate(bars)
    }
    assert heights == {"a": 2, "b": 1, "d": 1, "ab": 1, "abcd": 1}
    assert ax.get_legend() is None


def test_observed_regions_of_a_year_that_lacks_a_site():
    records = by_year().query("year == 2002 and site == 'site2'")
    ax = YEARS.plot.overlap("observed", sites=["site1", "site2"])[1]
    numbers = {text.get_position()[0]: text.get_text() for text in ax.texts[2:]}
    assert numbers == {-1: "0", 0: "0", 1: str(records["species"].nunique())}
    with pytest.raises(richness.InputError, match="up to 8 sites"):
        survey_of(np.eye(9)).plot.overlap("observed")


@pytest.mark.parametrize("n_sites", [3, 4])
def test_a_diagram_says_when_its_regions_exceed_the_pool(n_sites):
    """Each site has 20 singletons that are common at the next, so the pool has none unseen."""
    sites = np.eye(n_sites, dtype=int)
    survey = survey_of(np.repeat(sites + 9 * np.roll(sites, 1, axis=0), 20, axis=1))
    total = survey.overlap()["estimate"].sum()
    said = survey.plot.overlap(regions=2).figure.axes[-1].get_xlabel().replace("\n", " ")
    assert f"add up to {total:,.0f} species, which is more than the pooled sites'" in said
    assert "pooled" not in survey.plot.overlap("observed").figure.axes[-1].get_xlabel()
