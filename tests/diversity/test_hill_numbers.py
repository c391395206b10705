"""Hill numbers of any order, completeness and evenness."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import richness
from tests.helpers.tables import (
    SITE_COUNTS,
    any_counts,
    either_kind,
    ignore_richness_warnings,
    survey_of,
)

COUNTS = np.array(SITE_COUNTS)
ORDERS = [0, 0.01, 0.5, 0.99995, 1, 1.0002, 1.5, 2, 3, 7.5, 40, 1000]


def rarefied_in_full(x, n, m, q):
    """The Hill number of the expected frequency counts, with every term of every sum."""
    k = np.arange(1, m + 1)
    log_f = special.logsumexp([stats.hypergeom.logpmf(k, n, count, m) for count in x], axis=0)
    log_p = np.log(k * n / (m * sum(x)))
    return math.exp(special.logsumexp(log_f + q * log_p) / (1 - q))


def asymptote_in_full(x, q):
    """The two sums of n terms of Chao and Jost (2015), for abundance."""
    n, f1, f2 = sum(x), x.count(1), x.count(2)
    a = 2 * f2 / ((n - 1) * f1 + 2 * f2)
    seen = sum(
        special.binom(q - 1, k)
        * (-1) ** k
        * Fraction(c * math.comb(n - c, k), n * math.comb(n - 1, k))
        for c in x
        for k in range(n - c + 1)
    )
    series = sum(special.binom(q - 1, r) * (a - 1) ** r for r in range(n))
    return (seen + f1 / n * (1 - a) ** (1 - n) * (a ** (q - 1) - series)) ** (1 / (1 - q))


@pytest.mark.parametrize("q", [0.2, 0.999, 1.5, 3, 4.5, 31.5, 300])
@pytest.mark.parametrize("roles", [{}, {"units": 9000}])
def test_rarefied_equals_the_full_sum(q, roles):
    x = [*COUNTS, 900, 1100, 6000]
    n, efforts = roles.get("units", sum(x)), [1, 2, 50, 1500, 7900]
    expected = [rarefied_in_full(x, n, m, q) for m in efforts]
    found = survey_of([x], **roles).rarefy(efforts, q)["estimate"]
    assert found.tolist() == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("q", [0.3, 0.9, 1.5, 2, 3.7])
def test_asymptote_equals_the_papers_sums(q):
    found = survey_of([COUNTS]).diversity(q)["estimate"].item()
    assert found == pytest.approx(asymptote_in_full(COUNTS.tolist(), q), rel=1e-9)


@pytest.mark.parametrize("q", [0.4, 1.5, 3])
def test_extrapolation_closes_the_gap_at_the_rate_of_the_last_step(q):
    here, before = (rarefied_in_full(COUNTS, 50, m, q) for m in (50, 49))
    limit = asymptote_in_full(COUNTS.tolist(), q)
    beta = (here - before) / (limit - before)
    found = survey_of([COUNTS]).rarefy(80, q)["estimate"].item()
    assert found == pytest.approx(here + (limit - here) * (1 - (1 - beta) ** 30), rel=1e-9)


@pytest.mark.parametrize("top", [14, 10**7])
@pytest.mark.parametrize("whole", [0, 1, 2])
def test_orders_beside_a_whole_one_meet_it(whole, top):
    survey, n = survey_of([[*COUNTS, top]]), 50 + top
    efforts = [9] if whole == 2 else [9, 2 * n]  # order 2 has an extrapolation of its own
    for method in (survey.diversity, survey.completeness, lambda q: survey.rarefy(efforts, q)):
        at = method(whole)["estimate"].tolist()
        for q in {abs(whole - 1e-9), whole + 1e-9}:
            assert method(q)["estimate"].tolist() == pytest.approx(at, rel=1e-7)


@ignore_richness_warnings
@given(any_counts, either_kind, st.integers(1, 20))
def test_a_profile_never_rises_within_the_sample(x, roles, m):
    survey = survey_of([x], **roles)
    observed = survey.diversity(ORDERS)["observed"]
    rarefied = survey.rarefy(min(m, sum(x)), ORDERS)["estimate"]
    assert np.diff([observed, rarefied]).max() < 1e-9
    assert observed.iloc[0] == len(x)
    assert observed.iloc[-1] == pytest.approx(sum(x) / max(x), rel=0.01)


@ignore_richness_warnings
@given(any_counts, either_kind)
def test_an_asymptote_is_at_least_the_observed_number_or_says_why_it_has_none(x, roles):
    rows = survey_of([x], **roles).diversity(ORDERS)
    assert not (rows["estimate"] < rows["observed"] * (1 - 1e-12)).any()
    assert (rows["note"][rows["q"] >= max(x) + 1] == "undefined").all()
    assert rows["estimate"][rows["q"] < 2].notna().all()


def test_beyond_the_sample_an_order_without_an_asymptote_is_undefined():
    rows = survey_of([COUNTS]).rarefy([25, 50, 51], 15)
    assert rows["note"].tolist() == ["", "", "undefined"]


def test_whole_orders_stay_integers_and_many_keep_their_order():
    survey = survey_of([COUNTS, COUNTS[::-1]])
    assert survey.diversity([0, 1.0, 3])["q"].dtype == np.int64
    rows = survey.rarefy([5, 9], np.linspace(0, 3, 200))
    assert rows.equals(rows.sort_values(["site", "q", "effort"]))


@ignore_richness_warnings
@given(any_counts, either_kind)
def test_completeness_is_the_share_of_chao_and_the_coverage(x, roles):
    survey = survey_of([x], **roles)
    expected = [len(x) / survey.estimate()["estimate"].item(), survey.summary()["coverage"].item()]
    assert survey.completeness([0, 1])["estimate"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("index", "expected"),
    [(1, (1 - 3 / 8) / (1 - 1 / 3)), (2, 5 / 6), (3, 5 / 6), (4, 15 / 16), (5, math.log(8 / 3, 3))],
)
def test_evenness_by_hand(index, expected):
    """Shares of 1/2, 1/4 and 1/4 have the Hill number 8/3 at q = 2, as counts or as cover."""
    rows = survey_of([[2, 1, 1], [0.5, 0.25, 0.25], [3, 3, 3], [4, 0, 0]]).evenness(
        [0, 2], index=index, coverage="observed"
    )
    assert rows["estimate"].tolist() == pytest.approx(
        [1, expected, 1, expected, 1, 1, np.nan, np.nan], nan_ok=True
    )
    assert rows["se"].notna().tolist()[:4] == [True, True, False, False]
    assert rows["note"].iloc[-1] == "undefined"


def test_evenness_takes_both_numbers_at_one_coverage():
    survey = survey_of([COUNTS, COUNTS**2])
    hill = survey.standardize(q=[0, 1.5]).pivot(index="site", columns="q", values="estimate")
    rows = survey.evenness(1.5)
    assert rows["estimate"].tolist() == pytest.approx(((hill[1.5] - 1) / (hill[0] - 1)).tolist())
    assert rows["coverage"].tolist() == pytest.approx(survey.standardize()["coverage"].tolist())


@pytest.mark.parametrize("q", [-0.5, np.inf, np.nan, "1", [0, -1]])
@pytest.mark.parametrize(
    "method", ["diversity", "rarefy", "standardize", "completeness", "evenness", "partition"]
)
def test_a_bad_order_is_refused(method, q):
    with pytest.raises(richness.InputError, match=r"q=.* Give a finite number of at least 0"):
        getattr(survey_of([COUNTS, COUNTS[::-1]]), method)(q=q)


def test_a_bad_evenness_index_or_coverage_is_refused():
    survey = survey_of([COUNTS])
    with pytest.raises(richness.InputError, match=r"index=6.*1, 2, 3, 4 or 5"):
        survey.evenness(index=6)
    with pytest.raises(richness.InputError, match=r"coverage='observed'.*or 'common'"):
        survey.standardize("observed")


@ignore_richness_warnings
@pytest.mark.parametrize("n_boot", [0, 30])
@pytest.mark.parametrize("roles", [{}, {"units": 120}])
@pytest.mark.parametrize(
    "counts", [[114, 40, 21, 18, 13, 10, 5, 4, 4, 2, 1, 1], SITE_COUNTS, [100, 20, 3, 2, 2]]
)
def test_the_band_of_a_profile_has_no_jump(counts, roles, n_boot):
    survey = survey_of([counts], **roles)
    band = survey.diversity([0, 1e-6, 1 - 1e-6, 1], n_boot=n_boot, seed=0)[["lower", "upper"]]
    np.testing.assert_allclose(band.iloc[[1, 2]], band.iloc[[0, 3]], rtol=1e-3)
    alone = survey.diversity(1e-6, n_boot=n_boot, seed=0)[["lower", "upper"]]
    np.testing.assert_allclose(alone, band.iloc[[1]])
