"""What the plots draw."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import richness
from tests.tables import by_year, doubtful, survey_of

RECORDS = richness.datasets.simulate_survey(sites=3)
PLOTS = ["frequencies", "estimates", "rarefaction", "similarity"]


def texts(figure):
    figure.canvas.draw()
    return [text for text in figure.findobj(plt.Text) if text.get_visible()]


def test_rarefaction_is_solid_then_a_dot_then_dashed():
    ax = RECORDS.richness.plot.rarefaction(sites="site1", effort=[1, 100, 700])
    solid, dashed, dot = ax.get_lines()
    assert (solid.get_linestyle(), solid.get_xdata().tolist()) == ("-", [1, 100, 400])
    assert (dashed.get_linestyle(), dashed.get_xdata().tolist()) == ("--", [400, 700])
    assert dot.get_xydata().tolist() == [
        [400, RECORDS.query("site == 'site1'")["species"].nunique()]
    ]
    assert len(ax.collections) == 1
    assert RECORDS.richness.plot.rarefaction(x="coverage").get_xlabel() == "Sample coverage"


def test_estimates_are_in_order():
    rows = RECORDS.richness.shared_pairs().sort_values("estimate", ascending=False)
    ax = RECORDS.richness.plot.estimates(shared=True)
    assert [t.get_text() for t in ax.get_yticklabels()] == (
        rows["site_1"] + " & " + rows["site_2"]
    ).tolist()
    assert ax.get_lines()[-1].get_xdata().tolist() == rows["observed"].tolist()


def test_heat_map_puts_alike_sites_together():
    ax = survey_of([[5, 1, 0, 0], [0, 0, 5, 1], [4, 1, 0, 0], [0, 1, 4, 1]]).plot.similarity(
        "bray_curtis"
    )
    order = "".join(text.get_text() for text in ax.get_xticklabels())
    assert {frozenset(order[:2]), frozenset(order[2:])} == {frozenset("ac"), frozenset("bd")}


def test_heat_maps_of_groups_share_one_order():
    axes = by_year(sites=7).richness(by="year").plot.similarity()
    first, second, third = ([text.get_text() for text in ax.get_yticklabels()] for ax in axes)
    assert first == third
    assert second == [site for site in first if site != "site1"]


@pytest.mark.parametrize("plot", PLOTS)
def test_labels_stay_text(plot):
    names = {"site1": r"$\bad{$", "site2": "_hidden", "site3": "US$5 or US$6"}
    records = RECORDS.assign(site=RECORDS["site"].map(names), zone=r"$\x$")
    (ax,) = getattr(records.richness(by="zone").plot, plot)()
    shown = {text.get_text() for text in texts(ax.figure) if not text.get_parse_math()}
    assert {*names.values(), r"zone = $\x$"} <= shown


@pytest.mark.parametrize("plot", PLOTS)
def test_panels_and_given_axes(plot):
    draw = getattr(by_year().richness(by="year").plot, plot)
    assert [ax.get_title() for ax in draw()] == ["year = 2001", "year = 2002", "year = 2003"]
    axes = plt.subplots(1, 3)[1]
    assert list(draw(ax=axes)) == list(axes)
    with pytest.raises(richness.InputError, match="1 Axes for 3 groups"):
        draw(ax=axes[0])
    ax = plt.subplots()[1]
    cube = RECORDS.set_index(["species", "site", "sample"])["count"].to_xarray()
    assert getattr(cube.richness.plot, plot)(ax=ax) is ax
    assert ax.has_data()


@doubtful
@pytest.mark.parametrize("plot", PLOTS)
def test_many_sites_and_awkward_ones(plot):
    matrix = np.random.default_rng(0).poisson(1, (200, 20))
    matrix[:3] = [[0] * 20, [1] + [0] * 19, [3] * 20]
    for survey in (survey_of(matrix), survey_of(matrix[:3]), survey_of(matrix[2:3])):
        ax = getattr(survey.plot, plot)()
        assert 0 < len(texts(ax.figure)) < 400
        assert ax.has_data()
