"""A few cases of the studies in tests/simulations, against the papers' tables or a known truth."""

import pytest

from tests.helpers.tables import ignore_richness_warnings
from tests.simulations import assemblages, coverage, errors, papers


@pytest.mark.parametrize(
    ("study", "arguments"),
    [
        (papers.pan_2009, ["I I"]),
        (papers.pan_2009, ["II II"]),
        (papers.pan_2009, ["I III V"]),
        (papers.pan_2009, ["IV IV IV"]),
        (papers.chao_2000, ["II III", 120, 1000]),
        (papers.chao_2000, ["I IV", 80, 1000]),
        (papers.chao_chiu, [200]),
    ],
)
def test_simulations_match_the_published_tables(study, arguments):
    differences = study(*arguments).filter(like="z_")
    assert not differences.empty
    assert (differences[["z_mean", "z_spread"]].abs() < papers.BEYOND_CHANCE).all(axis=None)


@pytest.mark.parametrize(("units", "wbb1", "chao_wor"), [(30, 300, 265), (60, 299, 292)])
def test_means_without_replacement_match_a_separate_simulation(units, wbb1, chao_wor):
    """The truth is 300, and ``chao_wor`` is a lower bound.

    20,000 trials of the formulas in docs/methods.md, without the library, give the means 299.5 and
    264.1 for 30 units, and 299.4 and 292.1 for 60.
    """
    means = papers.without_replacement(units, trials=1000)["mean"]
    assert means[["wbb1", "chao_wor"]].tolist() == pytest.approx([wbb1, chao_wor], rel=0.01)


def test_wbb1_overshoots_when_occupancy_is_constant():
    """The truth is 300. The same separate simulation gives a mean of 491 ± 1."""
    means = papers.without_replacement(10, 0.05, trials=1000)["mean"]
    assert means["wbb1"] == pytest.approx(490, rel=0.04)  # three Monte Carlo errors


def named(scenarios, *parts):
    found = [each for each in scenarios if all(part in each.name for part in parts)]
    assert found
    return found


@ignore_richness_warnings
@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_ensemble_holds_the_truth_where_chao_does_not(size):
    scenarios = assemblages.single_sites() if size == 1 else assemblages.sets_of_sites(size)
    chosen = [each for each in scenarios if each.group in ("uneven", "long tail")][::5]
    table = coverage.numbers_of_species(chosen, trials=50)
    chao, ensemble = (coverage.summary(table, ["name"]).loc[name] for name in ("chao", "ensemble"))
    assert ensemble["coverage"] >= 0.93
    assert ensemble["at_least_90"] >= 0.8
    assert ensemble["rmse"] <= 0.9 * chao["rmse"]
    assert ensemble["score"] <= 0.35 * chao["score"]


@pytest.mark.parametrize("pattern", ["same species", "a shared core"])
def test_similarity_intervals_hold_the_truth(pattern):
    scenarios = named(assemblages.sets_of_sites(2), "lognormal 1.2", pattern)
    table = coverage.similarities(scenarios, coverage.WITHOUT_BOOTSTRAP, trials=200)
    assert table["coverage"].min() >= 0.85
    table = coverage.similarities(scenarios, coverage.CORRECTED, trials=20, n_boot=30)
    assert coverage.summary(table, ["name"])["coverage"].min() >= 0.9


@pytest.mark.parametrize(
    "scenario", named(assemblages.single_sites(), "broken stick, 250"), ids=lambda each: each.name
)
def test_errors_of_curves_are_near_the_true_spread(scenario):
    assert errors.curves(scenario).between(0.75, 1.3).all()


@pytest.mark.parametrize("size", [2, 3])
def test_errors_of_similarities_are_near_the_true_spread(size):
    for scenario in named(assemblages.sets_of_sites(size), "broken stick", "nested"):
        assert errors.similarities(scenario).between(0.75, 1.3).all()


@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_bootstrap_errors_are_near_the_true_spread(kind):
    options = {"n_boot": 30, "seed": 0}
    site = assemblages.example_survey(kind, 1)
    curves = site.survey(150).rarefy(
        [site.effort[0] // 2, 2 * site.effort[0]], [0, 1, 2], **options
    )
    pair = assemblages.example_survey(kind, 2).survey(150)
    for result in (
        curves,
        site.survey(150).diversity(**options),
        pair.similarity_multisite(["morisita", "morisita_horn", "horn", "bray_curtis"], **options),
    ):
        assert errors.error_ratio(result).to_series().between(0.75, 1.25).all()
