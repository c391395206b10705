"""Laws with a censored tail, and fitted curves, against scipy and known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import richness
from richness import datasets
from richness._runtime import parallel
from tests.helpers import plain
from tests.helpers.tables import counts_of, survey_of
from tests.simulations import models

PLANTS = datasets.appalachian_plants()
COUNTS = counts_of(PLANTS)
UNITS = 30


def mixed_poisson(rates):
    def chance(k):
        return integrate.quad_vec(
            lambda rate: stats.poisson.pmf(k, rate) * rates.pdf(rate), 0, np.inf, epsrel=1e-12
        )[0]

    return chance


def logit_normal(k):
    def term(z):
        return stats.binom.pmf(k, UNITS, special.expit(-2.5 + 1.2 * z)) * stats.norm.pdf(z)

    return integrate.quad_vec(term, -12, 12, epsrel=1e-12)[0]


LAWS = {
    "poisson": stats.poisson(1.3).pmf,
    "geometric": stats.geom(0.2, loc=-1).pmf,
    "geometric2": lambda k: 0.7 * stats.geom.pmf(k + 1, 0.6) + 0.3 * stats.geom.pmf(k + 1, 0.1),
    "gamma_poisson": stats.nbinom(0.7, 0.15).pmf,
    "lognormal": mixed_poisson(stats.lognorm(1.4, scale=1.5)),
    "inverse_gaussian": mixed_poisson(stats.invgauss(3, scale=1.5)),
    "sichel": mixed_poisson(stats.geninvgauss(-0.2, 0.4, scale=3)),
    "binomial": stats.binom(UNITS, 0.06).pmf,
    "beta_binomial": stats.betabinom(UNITS, 0.6, 4).pmf,
    "logit_normal": logit_normal,
    "latent_class": lambda k: (
        0.7 * stats.binom.pmf(k, UNITS, 0.04) + 0.3 * stats.binom.pmf(k, UNITS, 0.25)
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_law_recovers_the_richness_behind_its_own_expected_counts(name):
    """Of a billion species, so that rounding the counts hardly matters."""
    f = np.round(1e9 * LAWS[name](np.arange(11)))
    table = pd.DataFrame({"k": np.arange(1, 12), "f": np.append(f[1:], 1e9 - f.sum())})
    kind = richness.estimators().set_index("name").loc[name, "kind"]
    survey = table.richness.from_frequencies(units=UNITS if kind == "incidence" else None)
    row = survey.fit_models(name).iloc[0]
    assert row["estimate"] == pytest.approx(1e9, rel=1e-5)
    assert row["p_value"] > 0.999
    assert survey.estimate(name)["se"].item() == row["se"]


def test_the_censored_fit_and_its_columns_equal_a_plain_version():
    f = np.bincount(np.minimum(COUNTS, 6))[1:]

    def classes(point):
        p = stats.lognorm(np.exp(point[1]), scale=np.exp(point[0]))
        rates = p.ppf((np.arange(20_000) + 0.5) / 20_000)
        chances = stats.poisson.pmf(np.arange(6)[:, None], rates).mean(axis=1)
        return np.append(chances[1:], 1 - chances.sum()) / (1 - chances[0]), chances[0]

    best = optimize.minimize(lambda point: -f @ np.log(classes(point)[0]), [0, 0], method="BFGS")
    chances, missed = classes(best.x)
    aic = 4 - 2 * stats.multinomial.logpmf(f, 188, chances)
    test = stats.chisquare(f, 188 * chances, ddof=2)
    row = survey_of(COUNTS).fit_models("lognormal", cutoff=5).iloc[0]
    assert row[["estimate", "aicc", "chi2", "df", "p_value"]].tolist() == pytest.approx(
        [188 / (1 - missed), aic + 12 / 185, test.statistic, 3, test.pvalue], rel=1e-3
    )


def test_the_censored_fit_covers_where_the_published_rule_does_not():
    figures = models.on_gamma_poisson_data(trials=100)
    assert (
        stats.binomtest(round(100 * figures.loc["gamma_poisson", "coverage"]), 100, 0.95).pvalue
        > 0.01
    )
    assert figures.loc["gamma_poisson_cmle", "coverage"] < 0.7


def test_all_models_are_those_of_the_surveys_kind():
    records = datasets.simulate_survey(sites=1)
    rows = records.richness.fit_models().set_index("model")
    assert " ".join(rows) == "site observed estimate se lower upper note aicc chi2 df p_value"
    assert len(rows) == 8
    assert rows.loc["log_series", "note"] == "undefined"
    assert rows.loc["log_series", ["aicc", "p_value"]].notna().all()
    assert set(records.richness(kind="incidence").fit_models()["model"]) == set(list(LAWS)[-4:])
    with pytest.raises(richness.InputError, match="'binomial' needs incidence"):
        survey_of(COUNTS).fit_models("binomial")


def test_the_log_series_without_a_cutoff_is_fishers():
    survey = survey_of(COUNTS)
    t = COUNTS.sum() / (COUNTS.sum() + survey.summary()["fisher_alpha"].item())
    orderings = special.gammaln(189) - special.gammaln(PLANTS["f"] + 1).sum()
    aicc = 2 - 2 * (stats.logser.logpmf(COUNTS, t).sum() + orderings) + 4 / 186
    assert survey.fit_models("log_series", cutoff=None)["aicc"].item() == pytest.approx(aicc)


def test_a_failed_fit_is_that_sites_alone():
    even, singletons, abundant = [2] * 188, [1] * 188, COUNTS + 10
    rows = survey_of([COUNTS, even, singletons, abundant]).fit_models("lognormal")
    assert rows["note"].tolist() == ["", "not_converged", "not_converged", "not_converged"]
    assert rows.loc[1:, "estimate":].drop(columns="note").isna().all(axis=None)
    assert rows["estimate"].iloc[0] == survey_of(COUNTS).estimate("lognormal")["estimate"].item()


def test_two_classes_settle_no_law_of_two_parameters():
    names = ["gamma_poisson", "lognormal", "inverse_gaussian"]
    assert set(survey_of([1] * 30 + [2] * 54).fit_models(names, cutoff=1)["note"]) == {
        "not_converged"
    }


def test_all_estimators_are_free_of_fitted_models():
    listed = richness.estimators().query("target == 'richness'")
    names = set(datasets.simulate_survey().richness.estimate("all")["estimator"])
    assert names <= set(listed.query("closed_form")["name"])


CURVES = {
    "negative_exponential": (lambda m, a, b: a * (1 - np.exp(-m / b)), [80, 10]),
    "michaelis_menten": (lambda m, a, b: a * m / (b + m), [80, 10]),
    "weibull": (lambda m, a, b, c: a * (1 - np.exp(-((m / b) ** c))), [80, 10, 1]),
    "logistic": (lambda m, a, b, c: a / (1 + np.exp((b - m) / c)), [80, 5, 5]),
    "power": (lambda m, a, b: a * m**b, [10, 0.5]),
    "logarithmic": (lambda m, a, b: a + b * np.log(m), [10, 10]),
}
RABBITS = counts_of(datasets.cottontails())


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_equals_scipys_least_squares(name):
    curve, start = CURVES[name]
    m = np.arange(1, 19)
    y = [float(plain.rarefied_richness(RABBITS, 18, int(effort))) for effort in m]
    parameters, _ = optimize.curve_fit(curve, m, y, start, xtol=1e-14, ftol=1e-14)
    rows = survey_of(RABBITS, units=18).fit_curves().query("model == @name")
    assert rows["effort"].tolist() == list(range(1, 37))
    np.testing.assert_allclose(rows["estimate"], curve(rows["effort"], *parameters), 1e-6)


@pytest.mark.parametrize("name", ["michaelis_menten", "weibull", "mm_means"])
def test_a_curves_error_is_the_delta_method_by_refitting(name):
    """A thousand copies of each species make one more of them a small step."""
    table = datasets.cottontails().assign(f=lambda table: 1000 * table["f"])

    def fit(f):
        return table.assign(f=f).richness.from_frequencies().estimate(name).iloc[0]

    row, steps = fit(table["f"]), np.eye(len(table), dtype=int)
    g = (
        np.array([fit(table["f"] + s)["estimate"] - fit(table["f"] - s)["estimate"] for s in steps])
        / 2
    )
    variance = table["f"] @ g**2 - (table["f"] @ g) ** 2 / row["estimate"]
    assert row["se"] == pytest.approx(np.sqrt(variance), rel=1e-3)


def test_too_few_points_and_a_far_effort():
    rows = survey_of([1, 1, 2, 3, 2], units=3).fit_curves(["weibull", "power"], effort=[6, 7])
    assert rows["note"].tolist() == ["undefined", "undefined", "", "far_extrapolation"]
    with pytest.raises(richness.InputError, match="'power' has no finite richness"):
        survey_of(COUNTS).estimate("power")


@pytest.mark.parametrize("method", ["fit_models", "fit_curves", "accumulate"])
def test_long_work_shows_a_progress_bar(method, monkeypatch, capsys):
    monkeypatch.setattr(parallel, "PATIENCE", 0)
    getattr(survey_of([COUNTS, COUNTS[::-1]]), method)()
    assert "%|" in capsys.readouterr().err
