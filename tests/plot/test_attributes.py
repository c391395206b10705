"""Plots of a described study: attributes, sites of several columns, gradients and colour bars."""

import datetime
from operator import methodcaller

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates
from numpy.testing import assert_allclose

import richness
from tests.helpers.drawn import (
    clipped_texts,
    is_blank_under_legend,
    labelled,
    legend_texts,
    points,
    segments,
    tick_texts,
)
from tests.helpers.tables import ignore_richness_warnings

RECORDS = richness.datasets.simulate_study(blocks=3, years=2)
ROLES = {"site": ["block", "plot"], "attributes": ["burn", "altitude", "lat"]}
YEARS = RECORDS.richness(by="year", **ROLES)
SURVEY = RECORDS.query("year == 2021").richness(**ROLES)
WITH_HUE = {
    "frequencies": {},
    "rarefaction": {},
    "forecast": {},
    "profile": {"q": [0, 1]},
    "accumulation": {"n_boot": 2, "effort": [2, 3], "seed": 0},
    "estimates": {},
    "standardized": {},
    "similarity": {},
    "ordination": {},
    "compare": {"groups": "burn"},
}


def plot(survey, name, **options):
    return np.ravel(methodcaller(name, **WITH_HUE.get(name, {}) | options)(survey.plot))[0]


def all_points(figure):
    return np.vstack([line.get_xydata() for ax in figure.axes for line in ax.lines])


def colour_bars(figure):
    return [ax for ax in figure.axes if ax.get_label() == "colour bar of hue"]


def grid(**coordinates):
    """Six sites on two dimensions, with a treatment and a height that vary along both."""
    records = RECORDS.query("year == 2021 and plot <= 2")
    cube = records.groupby(["block", "plot", "species"])["count"].sum().to_xarray().fillna(0)
    cube = cube.rename(block="lat", plot="lon").assign_coords(
        lat=[46.5, 46.0, 45.5],
        burn=(("lat", "lon"), [["yes", "no"], ["no", "yes"], ["yes", "no"]]),
        height=(("lat", "lon"), [[1.5, 2], [3, 4], [5, 9]]),
    )
    return cube.assign_coords(coordinates)


@pytest.mark.parametrize("name", [*WITH_HUE, "overlap"])
def test_coordinates_of_any_name_change_nothing(name):
    names = ["colour", "number", "panel", "group", "x", "site", "name", "item", "block", "members"]
    names += ["estimate", "observed", "q", "coverage", "note", "effort"]
    awkward = grid(**dict.fromkeys(names, ("lon", [7, 8])))
    plain, other = (plot(cube.richness(site=["lat", "lon"]), name) for cube in (grid(), awkward))
    for ax in (plain, other):
        ax.figure.canvas.draw()
    assert np.array_equal(plain.figure.canvas.buffer_rgba(), other.figure.canvas.buffer_rgba())


@pytest.mark.parametrize("name", ["x", "colour", "estimate", "coverage"])
def test_a_coordinate_of_any_name_can_be_drawn(name):
    survey = grid(**{name: ("lat", [10, 10, 30])}).richness(site=["lat", "lon"])
    plain = grid(depth=("lat", [10, 10, 30])).richness(site=["lat", "lon"])
    for kind, argument in (("standardized", "x"), ("estimates", "hue"), ("compare", "x")):
        drawn = plot(survey, kind, **{argument: name})
        expected = plot(plain, kind, **{argument: "depth"})
        assert_allclose(all_points(drawn.figure), all_points(expected.figure))


def test_an_array_along_a_two_dimensional_coordinate_and_one_of_its_dimensions():
    survey = grid().rename(lat="y", lon="x").richness(site=["y", "x"])
    rows = survey.estimate().to_dataframe().reset_index()
    for x in ("height", "y", "x"):
        ax = survey.plot.estimates(x=x, hue="burn")
        for burn, own in rows.groupby("burn"):
            assert sorted(points(ax, burn).tolist()) == sorted(own[[x, "estimate"]].values.tolist())


VERBS = [
    methodcaller("sel", block=["A", "C"]),
    methodcaller("query", "height > 2"),
    methodcaller("assign", half=lambda rows: rows["height"] / 2),
    methodcaller("groupby", "block"),
    methodcaller("ungroup"),
    methodcaller("pool", ["block", "burn"]),
    methodcaller("subsample", seed=0),
]


@ignore_richness_warnings
@pytest.mark.parametrize("verb", VERBS)
def test_after_a_verb_an_array_and_a_table_draw_the_same(verb):
    cube = grid().rename(lat="block").assign_coords(block=list("ABC"))
    cube = cube.expand_dims(year=[2021, 2022])
    table = cube.to_dataframe("count").reset_index()
    roles = {"site": ["block", "lon"]}
    surveys = (
        cube.richness(**roles),
        table.richness(by="year", attributes=["burn", "height"], **roles),
    )
    for name in ("standardized", "ordination", "compare"):
        one, other = (all_points(plot(verb(each), name, hue="burn").figure) for each in surveys)
        assert len(one) >= 4
        assert_allclose(one, other, atol=1e-9)


def test_a_site_of_several_columns_is_named_by_its_parts():
    two = [("A", 1), ("B", 2)]
    ax = SURVEY.plot.estimates(sites=two)
    assert (sorted(tick_texts(ax.yaxis)), ax.get_ylabel()) == (["A, 1", "B, 2"], "block, plot")
    assert [circle.get_label() for circle in SURVEY.plot.overlap(sites=two).patches] == [
        "A, 1",
        "B, 2",
    ]
    ax = SURVEY.plot.frequencies(sites=two, color=dict(zip(two, ["red", "blue"], strict=True)))
    assert labelled(ax, "B, 2").get_color() == "blue"
    assert legend_texts(SURVEY.plot.frequencies(hue="block").get_legend()) == ["A", "B", "C"]


def test_a_gradient_has_a_point_and_a_bar_for_each_site():
    ax = SURVEY.plot.standardized(x="altitude", hue="burn")
    for burn, own in SURVEY.standardize("common").groupby("burn"):
        assert labelled(ax, burn).get_linestyle() == "None"
        assert_allclose(points(ax, burn), own[["altitude", "estimate"]])
        bars = segments(labelled(ax, f"_{burn} interval"))
        assert_allclose(bars, own[["altitude", "lower", "altitude", "upper"]])
    assert ax.get_xlabel() == "altitude"
    for ax, (_, own) in zip(
        YEARS.plot.estimates(x="altitude"), YEARS.estimate().groupby("year"), strict=True
    ):
        assert_allclose(points(ax, "chao1"), own[["altitude", "estimate"]])
        assert_allclose(points(ax, "_chao1 observed"), own[["altitude", "observed"]])


def test_only_a_by_column_joins_the_visits_of_a_site():
    rows = YEARS.estimate().query("block == 'B' and plot == 3")
    assert_allclose(points(YEARS.plot.estimates(x="year"), "B, 3"), rows[["year", "estimate"]])
    line = labelled(YEARS.ungroup().plot.estimates(x="year"), "chao1")
    assert (line.get_linestyle(), len(line.get_xdata())) == ("None", 24)


def test_an_ordination_joins_along_a_part_of_the_site_or_an_attribute():
    by_year = YEARS.plot.ordination("horn", x="year")
    ungrouped = YEARS.ungroup().plot.ordination("horn", x="year")
    assert_allclose(points(ungrouped, "B, 3"), points(by_year, "B, 3"), atol=1e-9)
    order = SURVEY.summary().query("burn == 'burnt'")["lat"].argsort()
    apart = points(SURVEY.plot.ordination("horn", hue="burn"), "burnt")
    assert_allclose(
        points(SURVEY.plot.ordination("horn", hue="burn", x="lat"), "burnt"), apart[order]
    )


@pytest.mark.parametrize("day", [pd.Timestamp(2021, 5, 1), datetime.date(2021, 5, 1)])
def test_dates_are_a_gradient_and_a_colour_bar(day):
    days = [day + datetime.timedelta(n * n) for n in range(12)]
    survey = SURVEY.assign(day=lambda rows: pd.Series(days, rows.index))
    assert_allclose(points(survey.plot.estimates(x="day"), "chao1")[:, 0], dates.date2num(days))
    (bar,) = colour_bars(survey.plot.frequencies(hue="day").figure)
    assert_allclose(bar.get_ylim(), dates.date2num([days[0], days[-1]]))


def test_text_puts_the_sites_side_by_side():
    ax = SURVEY.plot.estimates(x="burn")
    x, y = points(ax, "chao1").T
    assert len(set(x)) == 12
    rows = SURVEY.estimate()
    assert np.array(tick_texts(ax.xaxis))[x.round().astype(int)].tolist() == rows["burn"].tolist()
    assert_allclose(y, rows["estimate"])


def test_sites_with_a_blank_x_are_left_out():
    survey = SURVEY.assign(depth=lambda rows: rows["altitude"].where(rows["block"] != "B"))
    with pytest.warns(richness.RichnessWarning, match=r"4 site\(s\) have no 'depth'"):
        ax = survey.plot.estimates(x="depth")
    assert_allclose(points(ax, "chao1"), survey.estimate()[["depth", "estimate"]].dropna())
    with pytest.raises(richness.InputError, match="blank at every site"):
        survey.plot.estimates(x="depth", sites=("B", 1))


@pytest.mark.parametrize("name", WITH_HUE)
def test_measurements_as_hue_get_a_colour_bar(name):
    ax = plot(SURVEY, name, hue="lat")
    (bar,) = colour_bars(ax.figure)
    lat = SURVEY.summary()["lat"]
    assert (bar.get_ylabel(), bar.get_ylim()) == ("lat", (lat.min(), lat.max()))
    assert not any("44" in text for text in ax.get_legend_handles_labels()[1])
    assert clipped_texts(ax.figure) == []


def test_a_shade_is_that_of_its_value_on_the_bar():
    ax = SURVEY.plot.standardized(x="lat", hue="lat", sites=[("A", 1), ("A", 3), ("C", 1)])
    (bar,) = colour_bars(ax.figure)
    shades = bar.collections[-1]
    assert len(ax.lines) == 3
    for line in ax.lines:
        assert_allclose(line.get_color(), shades.to_rgba(line.get_xdata()[0]))


def test_a_few_whole_numbers_keep_their_legend_and_many_do_not():
    ax = YEARS.plot.frequencies(hue="year")
    assert (legend_texts(ax.get_legend()), colour_bars(ax.figure)) == (["2021", "2022"], [])
    survey = SURVEY.assign(rank=lambda rows: rows["lat"].rank(method="first").astype(int))
    ax = survey.plot.profile(q=[0, 1], hue="rank", ax=plt.subplots()[1])
    assert colour_bars(ax.figure)[0].get_ylim() == (1, 12)
    assert is_blank_under_legend(ax)


def test_listed_pairs_keep_their_order_and_take_the_groups_of_both_sites():
    pairs = [(("C", 1), ("A", 2)), (("A", 1), ("A", 3)), (("B", 4), ("B", 1))]
    rows = SURVEY.shared_pairs(pairs=pairs)
    ax = SURVEY.plot.estimates(shared=True, pairs=pairs)
    assert tick_texts(ax.yaxis) == ["C, 1 & A, 2", "A, 1 & A, 3", "B, 4 & B, 1"]
    assert_allclose(points(ax, "chao"), np.column_stack([rows["estimate"], range(3)]))
    ax = SURVEY.plot.estimates(shared=True, pairs=pairs, hue="block")
    drawn = [points(ax, name)[0, 0] for name in ("A & C", "A", "B")]
    assert_allclose(drawn, rows["estimate"])
    with pytest.raises(richness.InputError, match="no one value"):
        SURVEY.plot.estimates(shared=True, pairs=pairs, x="altitude")


@pytest.mark.parametrize("argument", ["x", "hue", "groups", "block"])
def test_an_unknown_name_gets_the_error_of_the_methods(argument):
    with pytest.raises(richness.InputError) as of_method:
        SURVEY.compare("altitud")
    with pytest.raises(richness.InputError) as of_plot:
        plot(SURVEY, "compare", **{argument: "altitud"})
    assert str(of_plot.value) == str(of_method.value).replace("groups=", f"{argument}=")
