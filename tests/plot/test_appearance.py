"""What all plots share: panels, colours, legends, styles, sizes and awkward input."""

import inspect
import io
import pickle
import re
from operator import methodcaller

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color

import richness
from tests.helpers.drawn import (
    clipped_texts,
    is_blank_under_legend,
    labelled,
    legend_texts,
    tick_texts,
    visible_texts,
)
from tests.helpers.tables import (
    by_year,
    frame_of,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

RECORDS = richness.datasets.simulate_survey(sites=3)
PLOTS = {
    "frequencies": {},
    "rarefaction": {},
    "forecast": {},
    "profile": {"q": [0, 1, 2]},
    "accumulation": {"n_boot": 2, "effort": [2, 3]},
    "estimates": {},
    "standardized": {},
    "similarity": {},
    "ordination": {},
    "overlap": {},
}
every_plot = pytest.mark.parametrize("name", PLOTS)


def plot(survey, name, **options):
    return methodcaller(name, **PLOTS[name], **options)(survey.plot)


def long_named(n_sites):
    table = frame_of(random_matrix(0, n_sites, 60))
    return table.rename("Lowland forest, northern transect, plot {}".format).richness.from_wide()


@every_plot
def test_labels_stay_text(name):
    names = {"site1": r"$\bad{$", "site2": "_hidden", "site3": "US$5 or US$6"}
    records = RECORDS.assign(site=RECORDS["site"].map(names), zone=r"$\x$")
    (ax,) = plot(records.richness(by="zone"), name)
    shown = {text.get_text() for text in visible_texts(ax.figure) if not text.get_parse_math()}
    assert {*names.values(), r"zone = $\x$"} <= shown


def test_a_users_own_legend_has_every_entry():
    names = {"site1": r"$\bad{$", "site2": "_hidden", "site3": "plain"}
    ax = RECORDS.assign(site=RECORDS["site"].map(names)).richness.plot.rarefaction()
    legend = ax.legend(loc="upper left")
    ax.figure.set_size_inches(4, 3)
    ax.figure.canvas.draw()
    assert ax.get_legend() is legend
    assert legend_texts(legend) == [r"\$\bad{\$", " _hidden", "plain", "rarefied", "extrapolated"]
    assert [handle.get_linestyle() for handle in legend.legend_handles[-2:]] == ["-", "--"]


@pytest.mark.parametrize("name", [name for name in PLOTS if name != "similarity"])
def test_panels_and_given_axes(name):
    survey = by_year().richness(by="year")
    assert [ax.get_title() for ax in plot(survey, name)] == [f"year = 200{i}" for i in (1, 2, 3)]
    axes = plt.subplots(1, 3, figsize=(9, 3))[1]
    assert list(plot(survey, name, ax=axes)) == list(axes)
    with pytest.raises(richness.InputError, match="1 Axes for 3 groups"):
        plot(survey, name, ax=axes[0])


@every_plot
def test_an_array_on_free_standing_axes(name):
    ax = plt.figure().add_axes((0.2, 0.3, 0.6, 0.6))
    cube = RECORDS.set_index(["species", "site", "sample"])["count"].to_xarray()
    assert plot(cube.richness, name, ax=ax) is ax
    assert ax.has_data()


@ignore_richness_warnings
@pytest.mark.parametrize("name", [name for name in PLOTS if name not in ("ordination", "overlap")])
def test_many_sites_and_awkward_ones(name):
    matrix = np.random.default_rng(0).poisson(1, (90, 20))
    matrix[:3] = [[0] * 20, [1] + [0] * 19, [3] * 20]
    for survey in (survey_of(matrix), survey_of(matrix[:3]), survey_of(matrix[2:3])):
        ax = plot(survey, name)
        assert 0 < len(visible_texts(ax.figure)) < 250
        assert ax.has_data()


def test_a_site_without_an_estimate_says_why():
    survey = survey_of([[0, 0, 0], [1, 2, 1]])
    assert legend_texts(survey.plot.rarefaction().get_legend())[:2] == ["a (empty)", "b"]
    assert [text.get_text() for text in survey.plot.estimates().texts] == ["empty"]
    assert "–" in [text.get_text() for text in survey.plot.overlap().texts]


@pytest.mark.parametrize("n_sites", [2, 8])
@pytest.mark.parametrize("name", ["rarefaction", "profile", "frequencies", "estimates"])
def test_at_column_width_the_axes_fill_the_figure_and_the_legend_covers_nothing(name, n_sites):
    ax = plot(long_named(n_sites), name)
    ax.figure.set_size_inches(3.5, 2.8)
    assert is_blank_under_legend(ax)
    assert ax.get_position().width > 0.6
    assert ax.get_position().height > 0.5
    for texts in (legend_texts(ax.get_legend()), tick_texts(ax.yaxis)):
        assert len(set(texts)) == len(texts)


def test_a_legend_makes_room_for_itself_on_the_users_axes():
    ax = plt.subplots(figsize=(4.5, 3.5))[1]
    long_named(8).plot.profile(q=[0, 1, 2], ax=ax)
    assert is_blank_under_legend(ax)


def test_resizing_keeps_one_legend_with_the_users_title_and_leaves_a_hidden_one_hidden():
    figure = RECORDS.richness.plot.rarefaction(q=[0, 1])[0].figure
    figure.legends[0].set_title("Plots")
    figure.set_size_inches(5, 4)
    figure.canvas.draw()
    (legend,) = figure.legends
    assert legend.get_title().get_text() == "Plots"
    legend.set_visible(False)
    figure.set_size_inches(7, 4)
    figure.canvas.draw()
    assert [each.get_visible() for each in figure.legends] == [False]


def test_sixty_sites_are_all_labelled():
    survey = survey_of(random_matrix(0, 60))
    for ax in (survey.plot.similarity(), survey.plot.estimates()):
        ax.figure.canvas.draw()
        boxes = [text.get_window_extent().padded(-1) for text in ax.get_yticklabels()]
        assert len(set(tick_texts(ax.yaxis))) == 60
        assert max(box.count_overlaps(boxes) for box in boxes) == 1


def test_eight_colours_are_for_each_panel():
    records = richness.datasets.simulate_survey(sites=12)
    records["half"] = records["site"].rank(method="dense") > 6
    for ax in records.richness(by="half").plot.rarefaction():
        sites = legend_texts(ax.get_legend())[:-2]
        assert len({labelled(ax, site).get_color() for site in sites}) == len(ax.collections) == 6


def test_a_site_keeps_its_colour_and_panels_share_a_legend():
    axes = by_year().richness(by="year").plot.rarefaction()
    assert len({labelled(ax, "site2").get_color() for ax in axes}) == 1
    assert legend_texts(axes[0].figure.legends[0])[:4] == ["site1", "site2", "site3", "site4"]


def test_hue_by_mapping_column_or_coordinate():
    soil = pd.Series({"site1": "sand", "site2": "clay", "site3": "sand"}, name="soil")
    cube = RECORDS.groupby(["site", "species"])["count"].sum().to_xarray()
    for ax in (
        RECORDS.richness.plot.rarefaction(hue=soil),
        RECORDS.join(soil, on="site").richness(by="soil").plot.rarefaction(hue="soil"),
        cube.assign_coords(soil=("site", soil)).richness.plot.rarefaction(hue="soil"),
    ):
        assert ax.get_legend().get_title().get_text() == "soil"
        assert legend_texts(ax.get_legend())[:2] == ["clay", "sand"]
        sand, clay, third = (labelled(ax, name) for name in ("sand", "clay", "_site3"))
        assert third.get_color() == sand.get_color() != clay.get_color()
        assert clay.get_ydata()[-1] == RECORDS.query("site == 'site2'")["species"].nunique()
    assert RECORDS.richness.plot.estimates(sites="site1", hue={"site1": "sand"}).has_data()


def test_many_texts_as_hue_are_refused():
    survey = survey_of(random_matrix(0, 12))
    with pytest.raises(richness.InputError, match="12 groups"):
        survey.plot.frequencies(hue={site: site for site in "abcdefghijkl"})


@pytest.mark.parametrize(
    "color", ["red", ["blue", "red", "green"], {"site1": "blue", "site2": "red", "site3": "blue"}]
)
def test_color_may_be_one_a_list_or_a_mapping(color):
    assert labelled(RECORDS.richness.plot.rarefaction(color=color), "site2").get_color() == "red"


def test_a_second_call_on_the_same_axes_takes_new_colours():
    ax = RECORDS.richness.plot.rarefaction(sites="site1")
    RECORDS.richness.plot.rarefaction(sites="site2", ax=ax)
    assert labelled(ax, "site1").get_color() != labelled(ax, "site2").get_color()
    assert legend_texts(ax.get_legend()) == ["site1", "site2", "rarefied", "extrapolated"]


def test_styles_apply():
    style = {
        "axes.prop_cycle": plt.cycler(color=["gold", "teal"]),
        "lines.linewidth": 4,
        "legend.fontsize": 5,
        "figure.figsize": (4, 3),
        "image.cmap": "magma",
    }
    with plt.style.context(["dark_background", style]):
        ax = RECORDS.richness.plot.rarefaction()
        assert RECORDS.richness.plot.similarity().images[0].get_cmap().name == "magma"
    assert (labelled(ax, "site2").get_color(), labelled(ax, "site2").get_linewidth()) == ("teal", 4)
    assert ax.figure.get_size_inches().tolist() == [4, 3]
    text = ax.get_legend().get_texts()[0]
    assert text.get_fontsize() == 5
    assert same_color(text.get_color(), "white")


@pytest.mark.parametrize("name", ["rarefaction", "similarity"])
def test_a_figure_pickles_and_saves_as_vectors(name):
    figure = pickle.loads(pickle.dumps(plot(RECORDS.richness, name).figure))
    saved = io.StringIO()
    figure.savefig(saved, format="svg", bbox_inches="tight")
    assert "site3" in saved.getvalue()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (methodcaller("rarefaction", x="year"), "Use 'effort' or 'coverage'"),
        (methodcaller("rarefaction", x="coverage", y="coverage"), "against the effort"),
        (methodcaller("rarefaction", color="nocolour"), "not a colour"),
        (methodcaller("rarefaction", color=["red"]), "3 are needed"),
        (methodcaller("rarefaction", color={"site1": "red"}), "no colour for 'site2'"),
        (methodcaller("rarefaction", figsize=3), "a width and a height"),
        (methodcaller("rarefaction", ax="left"), "a matplotlib Axes"),
        (methodcaller("rarefaction", hue={"site1": "a"}), "no group for site 'site2'"),
        (methodcaller("estimates", x="year"), "is no key or attribute"),
        (methodcaller("estimates", "all"), "up to 8 estimators"),
        (methodcaller("profile", "entropy"), "Use 'diversity' or"),
        (methodcaller("ordination", sites="site1"), "needs two sites"),
        (methodcaller("ordination", against="site1"), "square matrix"),
        (methodcaller("overlap", ["chao", "ensemble"]), "'ensemble' or 'observed'"),
        (methodcaller("overlap", "observed", level=0.9), "no argument level="),
    ],
)
def test_bad_arguments_leave_no_figure(call, message):
    with pytest.raises(richness.InputError, match=message):
        call(RECORDS.richness.plot)
    assert plt.get_fignums() == []


@pytest.mark.parametrize("n_sites", [10, 20])
@pytest.mark.parametrize("name", ["rarefaction", "profile", "frequencies", "accumulation"])
def test_up_to_twenty_lines_each_have_a_colour_and_a_name(name, n_sites):
    sites = list("abcdefghijklmnopqrst"[:n_sites])
    ax = plot(survey_of(random_matrix(0, n_sites)), name)
    assert legend_texts(ax.get_legend())[:n_sites] == sites
    assert len({labelled(ax, site).get_color() for site in sites}) == n_sites
    ax.figure.set_size_inches(3.5, 3.5)
    assert is_blank_under_legend(ax)


def test_of_more_lines_none_is_named_even_by_another_panels_legend():
    records = richness.datasets.simulate_survey(sites=23)
    records["few"] = records["site"].isin(["site01", "site02"])
    many, few = records.richness(by="few").plot.rarefaction()
    assert legend_texts(many.get_legend()) == ["rarefied", "extrapolated"]
    assert legend_texts(few.get_legend())[:2] == ["site01", "site02"]
    assert not many.texts


@pytest.mark.parametrize("figsize", [None, (7, 3)])
def test_no_label_of_several_orders_is_clipped(figsize):
    axes = RECORDS.richness.plot.standardized(q=[0, 1, 2], figsize=figsize)
    assert clipped_texts(axes[0].figure) == []


@every_plot
def test_no_text_of_a_panel_is_clipped(name):
    records = by_year().rename(columns={"year": "the_year_in_which_the_traps_were_emptied"})
    axes = plot(
        records.richness(by=records.columns[-1]), name, figsize=(6, 2.5 + (name == "overlap"))
    )
    assert clipped_texts(axes[0].figure) == []


@ignore_richness_warnings
@pytest.mark.parametrize("n_sites", [2, 4])
@pytest.mark.parametrize("name", PLOTS)
def test_sites_that_are_all_empty_are_drawn_or_refused(name, n_sites):
    survey = survey_of(np.zeros((n_sites, 3), int))
    if name in ("frequencies", "ordination"):
        with pytest.raises(richness.InputError, match=r"nothing to plot|needs two sites"):
            plot(survey, name)
        return
    shown = " ".join(text.get_text() for text in visible_texts(plot(survey, name).figure))
    assert "nan" not in shown
    assert name == "similarity" or "empty" in shown


@pytest.mark.parametrize("name", [*PLOTS, "compare"])
def test_a_docstring_describes_every_argument(name):
    method = getattr(RECORDS.richness.plot, name)
    text = inspect.getdoc(method)
    described = set(re.findall(r"^(?:\*\*)?(\w+)(?: : |$)", text, re.MULTILINE))
    assert {*inspect.signature(method).parameters, "Raises", "ImportError"} <= described
    assert "\nSee Also\n" in text
