"""Capture-recapture models, against fits that list every history."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import richness
from richness._formulas.models.log_linear import log_polynomials
from tests.helpers.tables import assert_same, ignore_richness_warnings, survey_of

NAMES = ["m0", "mt", "mb", "mbh", "mth_chao", "mth_darroch", "mth_coverage"]


def simulated(seed, effects=(-1.2, -0.4, -1.5, -0.8, -0.8)):
    """Animals by occasions, with unequal chances for both."""
    random = np.random.default_rng(seed)
    logit = random.normal(0, 0.8, (150, 1)) + effects
    caught = random.logistic(size=logit.shape) < logit
    return pd.DataFrame(caught[caught.any(axis=1)])


def survey(table):
    return table.richness.from_wide("index", site=None, kind="incidence")


def poisson_regression(table, heterogeneity):
    """The log-linear fit to the counts of all histories: the unseen number, and its variance."""
    histories = np.array(list(itertools.product([0, 1], repeat=table.shape[1])))[1:]
    y = np.array([(table == history).all(axis=1).sum() for history in histories])
    x = np.column_stack([np.ones(len(y)), histories, *heterogeneity(histories.sum(axis=1))])
    beta = optimize.root(
        lambda beta: x.T @ (y - np.exp(x @ beta)), np.zeros(x.shape[1]), tol=1e-12
    ).x
    unseen = np.exp(beta[0])
    covariance = np.linalg.inv(x.T @ (np.exp(x @ beta)[:, None] * x))
    return unseen, unseen + unseen**2 * covariance[0, 0]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("name", "heterogeneity"),
    [("mth_darroch", lambda k: [k**2 / 2]), ("mth_chao", lambda k: [k == 3, k == 4, k == 5])],
)
def test_log_linear_models_equal_a_poisson_regression(name, heterogeneity, seed):
    table = simulated(seed)
    unseen, variance = poisson_regression(table, heterogeneity)
    row = survey(table).estimate(name).iloc[0]
    assert [row["estimate"], row["se"] ** 2] == pytest.approx([len(table) + unseen, variance], 1e-6)


def test_two_occasions_give_the_textbook_estimates():
    """30 were caught first, and 20 second, of which 10 were new: Lincoln's and Zippin's."""
    table = pd.DataFrame([[1, 0]] * 20 + [[1, 1]] * 10 + [[0, 1]] * 10)
    rows = survey(table).estimate(["mt", "mb", "mbh", "mth_darroch"])
    assert rows["estimate"].tolist() == pytest.approx(
        [30 * 20 / 10, 30**2 / (30 - 10), np.nan, np.nan], nan_ok=True
    )
    assert rows["se"].iloc[1] ** 2 == pytest.approx(30**2 * 10**2 * 40 / 20**4)


def test_mth_chao_is_chao_for_equal_units_and_falls_back_on_it():
    table = simulated(0)
    equal = pd.concat(
        [pd.DataFrame(np.roll(table, turn, 1)) for turn in range(5)], ignore_index=True
    )
    ours, chao = survey(equal).estimate(["mth_chao", "chao"])["estimate"]
    assert ours == pytest.approx(chao)
    rows = survey(table[table.sum(axis=1) != 2]).estimate(["mth_chao", "chao"])
    assert (rows["note"].iloc[0], rows["estimate"].nunique()) == ("fallback", 1)


def test_many_occasions_are_fitted_without_listing_histories():
    """With equal occasions, C(n, k) histories of k captures are equally likely."""
    n = 70
    table = simulated(0, effects=np.full(n, -4))
    equal = pd.DataFrame(np.vstack([np.roll(table, turn, 1) for turn in range(n)]))
    k = np.arange(1, n + 1)
    f = np.bincount(equal.sum(axis=1), minlength=n + 1)[1:]

    def log_weights(point):
        return np.log(special.comb(n, k)) + point[0] * k + point[1] * k**2 / 2

    best = optimize.minimize(
        lambda point: -f @ special.log_softmax(log_weights(point)) / f.sum(),
        [-4, 0],
        method="Nelder-Mead",
        options={"xatol": 1e-10, "fatol": 1e-14},
    )
    found = survey(equal).estimate("mth_darroch")["estimate"].item()
    assert found == pytest.approx(f.sum() + f.sum() / np.exp(log_weights(best.x)).sum())


def test_the_order_is_that_of_the_sorted_labels():
    table = simulated(0)
    expected = survey(table).estimate(NAMES)
    dates = table.set_axis(pd.date_range("2020-01-30", periods=5), axis=1)
    assert_same(survey(dates.iloc[::-1, ::-1]).estimate(NAMES), expected)
    records = table.stack().rename_axis(["species", "sample"]).sample(frac=1, random_state=0)
    assert_same(records.richness(site=None).estimate(NAMES), expected)
    backwards = survey(table.set_axis([5, 4, 3, 2, 1], axis=1)).estimate(NAMES)
    same = np.isclose(backwards["estimate"], expected["estimate"])
    assert expected["estimator"][~same].tolist() == ["mb", "mbh"]


@pytest.mark.parametrize(
    "labels",
    [
        "night8 night9 night10 night11 night12",
        "30/01/20 31/01/20 01/02/20 02/02/20 03/02/20",
        "Mar Apr May Jun Jul",
        "1-spring 1-autumn 2-spring 2-autumn 3-spring",
    ],
)
def test_text_that_does_not_sort_in_time_is_warned_of(labels):
    table = simulated(0)
    with pytest.warns(richness.RichnessWarning, match="ordered categorical"):
        survey(table.set_axis(labels.split(), axis=1)).estimate("mb")
    ordered = pd.CategoricalIndex(labels.split(), labels.split(), ordered=True)
    assert_same(
        survey(table.set_axis(ordered, axis=1)).estimate("mb"), survey(table).estimate("mb")
    )


def test_units_that_are_not_listed_have_no_place_in_time():
    unlisted = simulated(0).richness.from_wide("index", site=None, sample=None, units=6)
    listed = simulated(0).stack().rename_axis(["species", "sample"]).richness(site=None, units=6)
    with pytest.warns(richness.RichnessWarning, match="more units than the table lists"):
        assert listed.estimate(["mt", "mb"])["note"].tolist() == ["", "undefined"]
    assert listed.estimate("m0").equals(unlisted.estimate("m0"))


@pytest.mark.parametrize("name", NAMES[1:])
def test_a_table_without_each_units_records_is_refused(name):
    with pytest.raises(
        richness.InputError, match=r"which species each sampling unit held.*sample="
    ):
        survey_of([1, 1, 2], units=4).estimate(name)
    with pytest.raises(richness.InputError, match=r"needs incidence.*sample="):
        survey_of([1, 1, 2]).estimate(name)


def test_the_bootstrap_agrees_with_the_analytic_error():
    analytic = survey(simulated(0)).estimate(["mt", "mth_coverage"])
    drawn = survey(simulated(0)).estimate(["mt", "mth_coverage"], n_boot=400, seed=0)
    assert drawn["estimate"].equals(analytic["estimate"])
    assert drawn["se"].tolist() == pytest.approx(analytic["se"], rel=0.2)


@ignore_richness_warnings
@pytest.mark.parametrize("n_units", [2, 3])
def test_an_interval_holds_its_estimate_where_there_are_singletons(n_units):
    random = np.random.default_rng(0)
    tables = [pd.DataFrame(random.random((40, n_units)) < 0.6) for _ in range(10)]
    tables.append(pd.DataFrame({0: [True] * 40, 1: [True] * 10 + [False] * 30}))
    rows = pd.concat([survey(table).estimate(NAMES) for table in tables]).dropna()
    assert (rows["estimate"] == rows["observed"]).any()
    assert (rows["lower"] <= rows["estimate"]).all()
    assert (rows["estimate"] < rows["upper"]).all()


@pytest.mark.parametrize("spread", [0.1, 2, 12])
@pytest.mark.parametrize("repeats", [[1], [1, 1, 2], [300, 1, 40, 7]])
def test_symmetric_polynomials_equal_the_product_multiplied_out(repeats, spread):
    def multiplied_out(log_weights):
        log_e = np.append(0, np.full(len(log_weights), -np.inf))
        for log_weight in log_weights:
            log_e[1:] = np.logaddexp(log_e[1:], log_e[:-1] + log_weight)
        return log_e

    beta = np.random.default_rng(0).normal(0, spread, len(repeats))
    each = beta.repeat(repeats)
    expected = multiplied_out(each)
    log_e, shares = log_polynomials(beta, np.array(repeats))
    np.testing.assert_allclose(log_e, expected, rtol=1e-11, atol=1e-11)
    of_first = np.exp(beta[0] + multiplied_out(each[1:]) - expected[1:])
    np.testing.assert_allclose(shares[:, 0], [0, *of_first], atol=1e-10)
