"""Rarefaction, extrapolation, Hill numbers, and their inverses."""

import math
from decimal import Context, Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import richness
from tests.helpers import plain
from tests.helpers.tables import (
    SITE_COUNTS,
    any_counts,
    assert_same,
    by_year,
    either_kind,
    ignore_richness_warnings,
    survey_of,
)


def test_rarefied_beetles_match_chao_and_chiu():
    """Example 3 of their "Estimation of Species Richness and Shared Species Richness"."""
    rows = richness.datasets.beetles().richness.from_frequencies().rarefy(237)
    assert rows["estimate"].round().tolist() == [112, 70]


@ignore_richness_warnings
@given(any_counts, either_kind)
def test_curves_rise_and_join_at_the_sample(x, roles):
    survey, n = survey_of([x], **roles), roles.get("units", sum(x))
    observed = survey.diversity().set_index("q")["observed"]
    for q, curve in survey.rarefy(q=[0, 1, 2]).groupby("q"):
        assert curve["effort"].iloc[[0, -1]].tolist() == [1, 2 * n]
        assert np.all(np.diff(curve["effort"]) > 0)
        assert np.diff(curve[["estimate", "coverage"]], axis=0).min() > -1e-11
        assert curve.query("method == 'observed'")["estimate"].item() == pytest.approx(observed[q])
    near = survey.rarefy([n - 1e-7, n, n + 1e-7], q=[0, 1, 2])
    assert near["method"].tolist() == ["rarefied", "observed", "extrapolated"] * 3
    assert near["estimate"].tolist() == pytest.approx(observed.repeat(3).tolist(), rel=1e-6)


@ignore_richness_warnings
@given(any_counts, either_kind, st.floats(0.05, 0.99))
def test_standardize_and_effort_needed_invert_rarefy(x, roles, target):
    survey = survey_of([x], **roles)
    row = survey.standardize(target).iloc[0]
    again = survey.rarefy(row["effort"]).iloc[0]
    assert again["estimate"] == pytest.approx(row["estimate"])
    assert again["coverage"] == pytest.approx(target) or (
        row["effort"] == 1 and again["coverage"] > target
    )

    needed = survey.effort_needed(target)["needed"].item()
    reached = survey.rarefy(needed)["estimate"].item()
    goal = target * survey.estimate()["estimate"].item()
    assert reached == pytest.approx(goal) or (needed == 1 and reached > goal)


def test_default_coverage_is_the_lowest_of_each_group_at_twice_the_effort():
    survey = by_year().richness(by="year", kind="incidence")
    lowest = survey.rarefy(10).groupby("year")["coverage"].transform("min")
    with pytest.warns(richness.RichnessWarning, match="coverage='common'") as caught:
        rows = survey.standardize()
    assert caught[0].message.codes == ("different_coverages",)
    np.testing.assert_allclose(rows["coverage"], lowest)
    assert rows.groupby("year")["effort"].max().tolist() == [10, 10, 10]
    assert "far_extrapolation" not in set(rows["note"])
    assert survey.standardize(effort=4, q=[0, 2]).equals(survey.rarefy(4, q=[0, 2]))


def test_common_coverage_is_the_lowest_of_all_groups():
    survey = by_year().richness(by="year", kind="incidence")
    lowest = survey.rarefy(10)["coverage"].min()
    assert_same(survey.standardize("common"), survey.standardize(lowest))
    assert_same(survey.evenness(coverage="common"), survey.evenness(coverage=lowest))


def test_colwell_band_within_the_sample_by_hand():
    n = sum(SITE_COUNTS)
    row = survey_of([SITE_COUNTS]).rarefy(20, variance="colwell").iloc[0]
    seen = np.array([float(plain.rarefied_richness([k], n, 20)) for k in SITE_COUNTS])
    variance = (seen**2).sum() - seen.sum() ** 2 / plain.chao(np.array(SITE_COUNTS), n)
    assert [row["estimate"], row["se"] ** 2] == pytest.approx([seen.sum(), variance], rel=1e-12)
    assert row["upper"] == pytest.approx(row["estimate"] + 1.959964 * row["se"])


def test_colwell_band_far_beyond_the_sample_is_that_of_chao():
    survey = survey_of([SITE_COUNTS])
    far = survey.rarefy(1e6, variance="colwell").iloc[0]
    chao = survey.estimate().iloc[0]
    assert [far["estimate"], far["se"]] == pytest.approx([chao["estimate"], chao["se"]])
    assert far["note"] == "far_extrapolation"


def test_rarefy_area_by_hand():
    rows = survey_of([SITE_COUNTS]).rarefy_area([0.25, 1, 1.5, 3])
    f0 = 49 / 50 * 9**2 / (2 * 4)  # Chao1's unseen species
    beyond = [18 + f0 * (1 - math.exp(-more * 9 / f0)) for more in (0.5, 2)]
    assert rows["estimate"].tolist() == pytest.approx(
        [18 - sum(0.75**k for k in SITE_COUNTS), 18, *beyond]
    )
    assert rows["method"].tolist() == ["rarefied", "observed", "extrapolated", "extrapolated"]
    assert rows["note"].tolist() == ["", "", "", "far_extrapolation"]
    assert len(survey_of([SITE_COUNTS]).rarefy_area()) == 40


def test_a_target_out_of_reach_keeps_its_row():
    survey = survey_of([SITE_COUNTS, [3] * 18])
    rows = survey.standardize(1.0)
    assert rows["note"].tolist() == ["undefined", "no_singletons"]
    assert rows["estimate"].tolist() == pytest.approx([np.nan, 18], nan_ok=True)
    assert survey.effort_needed(1)["needed"].tolist() == pytest.approx([np.nan, 54], nan_ok=True)
    assert survey.standardize(0.01)["note"].iloc[0] == "clipped"


@pytest.mark.parametrize("top", [10**7, 10**12])
def test_richness_of_a_huge_sample_keeps_its_digits(top):
    x = [*SITE_COUNTS, top]
    n, m = sum(x), top // 3
    with localcontext(Context(prec=50)):
        missed = sum(math.prod(Decimal(n - m - i) / (n - i) for i in range(k)) for k in SITE_COUNTS)
    rows = survey_of([x]).rarefy([1, m])
    assert rows["estimate"].tolist() == pytest.approx([1, float(19 - missed)], rel=1e-12)


def test_shannon_of_a_large_sample_equals_the_full_sum():
    x = np.array([*SITE_COUNTS, 900, 1100, 4000, 30_000])
    n, efforts = x.sum(), [50, 5000, 18_000, 36_000]
    expected = []
    for m in efforts:
        k = np.arange(1, m + 1)
        expected.append(
            np.exp(sum(stats.hypergeom.pmf(k, n, c, m) @ special.entr(k / m) for c in x))
        )
    assert survey_of([x]).rarefy(efforts, q=1)["estimate"].tolist() == pytest.approx(
        expected, rel=1e-8
    )


def test_shannon_asymptote_where_its_series_is_slow():
    x = np.array([1] * 300 + [2] + [698])
    n, j = 1000, np.arange(1, 10**7)
    b = 999 * 300 / (999 * 300 + 2)
    entropy = (x / n) @ (special.digamma(n) - special.digamma(x)) + 0.3 * (b**j / (n - 1 + j)).sum()
    assert survey_of([x]).diversity(1)["estimate"].item() == pytest.approx(
        np.exp(entropy), rel=1e-10
    )
