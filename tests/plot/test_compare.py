"""``plot.compare`` shows the test that ``compare`` makes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import richness
from tests.helpers.drawn import clipped_texts, labelled, legend_texts, points, segments

RECORDS = richness.datasets.simulate_study(blocks=4)
ROLES = {"site": ["block", "plot"], "attributes": ["burn", "lat"]}
YEARS = RECORDS.richness(by="year", **ROLES)
FIRST_YEAR = RECORDS.query("year == 2021")
SURVEY = FIRST_YEAR.richness(**ROLES)
LEAST = SURVEY.summary()["effort"].min()


def one_line(text):
    return text.replace("\n", " ")


@pytest.mark.parametrize(
    ("footing", "label"),
    [
        ({"coverage": 0.6}, "Species at coverage 0.6"),
        ({"effort": 30}, "Species in 30 individuals"),
        ({"effort": "least"}, f"Species in {LEAST:g} individuals"),
        ({"coverage": "observed"}, "Species as observed"),
    ],
)
def test_the_sites_and_means_are_those_of_the_test(footing, label):
    options = {"block": "block", "reference": "unburnt", **footing}
    row = SURVEY.compare("burn", **options).iloc[0]
    ax = SURVEY.plot.compare("burn", **options)
    means = [row["mean_2"], row["mean_1"]]
    assert_allclose([points(ax, group)[:, 1].mean() for group in ("burnt", "unburnt")], means)
    assert_allclose(segments(labelled(ax, "mean"))[:, 1], means)
    assert one_line(ax.get_ylabel()) == label
    below = ax.figure.axes[1]
    assert_allclose(segments(labelled(below, "_interval"))[0, ::2], [row["lower"], row["upper"]])
    (text,) = below.texts
    assert text.get_text().startswith(f"burnt − unburnt, p = {row['p_value']:.2g}")


def test_a_line_joins_the_means_of_each_block():
    ax = SURVEY.plot.compare("burn", block="block", coverage="observed")
    joined = [line.get_ydata() for line in ax.lines if line.get_label() == "_block"]
    assert_allclose(joined, SURVEY.summary().pivot_table("observed", "block", "burn"))


def test_by_columns_as_the_groups_and_the_blocks_make_no_panels():
    survey = RECORDS.richness(site="plot", by=["year", "block"])
    ax = survey.plot.compare("year", block=["block", "plot"])
    rows = survey.compare("year", block=["block", "plot"])
    assert_allclose(points(ax.figure.axes[1], "_difference")[:, 0], rows["estimate"])
    assert sum(line.get_label() == "_block" for line in ax.lines) == 16


def test_incomplete_blocks_give_a_mean_for_each_difference_and_the_figure_says_what_is_adjusted():
    survey = FIRST_YEAR.query("block != 'A' or plot != 2").richness(**ROLES)
    rows = survey.compare("plot", block="block")
    ax = survey.plot.compare("plot", block="block")
    assert set(segments(labelled(ax, "mean"))[:, 1]) == {*rows["mean_1"], *rows["mean_2"]}
    assert "a mean for each difference" in one_line(ax.get_xlabel())
    assert "the intervals are not" in one_line(ax.figure.axes[1].texts[-1].get_text())
    assert clipped_texts(ax.figure) == []


@pytest.mark.parametrize("q", [0, [0, 1]])
def test_each_difference_along_x_has_its_own_look_and_name(q):
    figure = np.ravel(YEARS.plot.compare("plot", q, x="year"))[0].figure
    below = figure.axes[np.size(q)]
    looks = {}
    for (first, second), own in YEARS.compare("plot").groupby(["group_1", "group_2"]):
        name = f"{second} − {first}"
        line = labelled(below, name)
        assert_allclose(line.get_xydata(), own[["year", "estimate"]])
        assert_allclose(
            segments(labelled(below, f"_{name} interval"))[:, 1::2], own[["lower", "upper"]]
        )
        looks[name] = line.get_color(), line.get_linestyle()
    assert len(set(looks.values())) == 6
    assert legend_texts(below.get_legend() or figure.legends[0])[-6:] == list(looks)
    assert "unadjusted" in below.get_ylabel()


def test_groups_are_compared_within_each_value_of_an_attribute_or_a_part_of_the_site():
    rows = YEARS.compare("burn", block="block")
    survey = YEARS.ungroup().assign(
        age=lambda rows: (rows["year"] - 2020).where(rows["year"] > 2021)
    )
    burn = survey.summary().set_index(["year", "block", "plot"])["burn"]
    below = survey.plot.compare(burn, block="block", x="year").figure.axes[1]
    assert_allclose(points(below, "unburnt − burnt"), rows[["year", "estimate"]])
    with pytest.warns(richness.RichnessWarning, match="have no 'age'"):
        ax = survey.plot.compare("burn", x="age", coverage=rows["coverage"][0])
    assert_allclose(points(ax, "burnt"), np.column_stack([[2, 3], rows["mean_1"][1:]]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "number"}, "none of those has two groups"),
        ({"x": "burn"}, "cannot be the groups"),
        ({"x": "block", "block": "block"}, "cannot be the groups"),
        ({"x": "block", "hue": "plot"}, "does not go with x="),
        ({"effort": 30, "coverage": 0.5}, "not both"),
    ],
)
def test_what_cannot_be_compared_is_refused(options, message):
    with pytest.raises(richness.InputError, match=message):
        SURVEY.assign(number=lambda rows: rows.index.to_series()).plot.compare("burn", **options)
