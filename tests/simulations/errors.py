"""python -m tests.simulations.errors: standard errors against the spread over new samples."""

import warnings

import pandas as pd

import richness
from tests.simulations import assemblages

SMOOTH = ["morisita", "morisita_horn", "regional_overlap", "regional_overlap_est", "horn"]
ORDERS = [0, 1, 2]


def error_ratio(result):
    """The mean standard error over the standard deviation of the estimates."""
    return result["se"].mean("trial") / result["estimate"].std("trial", ddof=1)


def true_coverage(chances, effort):
    return 1 - chances @ (1 - chances) ** effort / chances.sum()


def curves(scenario, trials=300, **options):
    """The error ratio of each method for one site, by method and q."""
    survey = scenario.survey(trials)
    n = scenario.effort[0]
    chances = scenario.chances[0]
    efforts = {"a tenth": max(n // 10, 2), "half": n // 2, "all": n, "twice": 2 * n}
    results = {
        f"rarefy to {name}": survey.rarefy(m, ORDERS, **options) for name, m in efforts.items()
    }
    for name in ("half", "twice"):
        coverage = true_coverage(chances, efforts[name])
        results[f"standardize as at {name}"] = survey.standardize(coverage, q=ORDERS, **options)
        area = survey.rarefy_area(efforts[name] / n, **options)
        results[f"rarefy_area to {name}"] = area.expand_dims(q=[0])
    results["diversity"] = survey.diversity([1, 2], **options)
    ratios = {name: error_ratio(each).squeeze("site").to_series() for name, each in results.items()}
    return pd.concat(ratios, names=["method", "q"])


def complete_samples(scenario, trials=3000):
    """The error ratio of richness: with the errors of all samples, and of those with f1 = 0."""
    survey = scenario.survey(trials)
    n = scenario.effort[0]
    lacks_singletons = survey.summary()["f1"] == 0
    ratios = {"share without singletons": lacks_singletons.mean().item()}
    for name, m in {"half": n // 2, "all": n, "twice": 2 * n}.items():
        result = survey.rarefy(m)
        se = result["se"].where(lacks_singletons).mean()
        ratios[f"rarefy to {name}"] = error_ratio(result).item()
        ratios[f"rarefy to {name}, no singletons"] = (se / result["estimate"].std()).item()
    return pd.Series(ratios)


def similarities(scenario, trials=300, **options):
    result = scenario.survey(trials).similarity_multisite(SMOOTH, **options)
    return error_ratio(result).to_series()


def richness_intervals(scenario, trials=300):
    """How often the interval holds the true expected richness, within the sample and beyond."""
    survey = scenario.survey(trials)
    n = scenario.effort[0]
    chances = scenario.chances[0]
    held = {}
    for name, m in {"half": n // 2, "twice": 2 * n}.items():
        truth = (1 - (1 - chances) ** m).sum()
        results = {
            f"rarefy to {name}": survey.rarefy(m),
            f"standardize as at {name}": survey.standardize(true_coverage(chances, m)),
        }
        for method, result in results.items():
            held[method] = ((result["lower"] <= truth) & (truth <= result["upper"])).mean().item()
    return pd.Series(held)


def summary(study, scenarios, **options):
    table = pd.concat([study(scenario, **options) for scenario in scenarios], axis=1)
    figures = table.quantile([0, 0.05, 0.5, 0.95, 1], axis=1).T
    in_range = ((table >= 0.75) & (table <= 1.3)).mean(axis=1)
    return figures.assign(mean=table.mean(axis=1), in_range=in_range, cases=table.shape[1])


def main():
    warnings.simplefilter("ignore", richness.RichnessWarning)
    richness.set_options(progress=False)
    sites = list(assemblages.single_sites())
    sets = [*assemblages.sets_of_sites(2), *assemblages.sets_of_sites(3)]
    complete = list(assemblages.small_complete_sites())
    bootstrap = {"trials": 100, "n_boot": 50, "seed": 0}
    for title, study, scenarios, options in (
        ("Curves, jackknife", curves, sites, {}),
        ("Coverage of their intervals for richness", richness_intervals, sites, {}),
        ("Small, complete samples", complete_samples, complete, {}),
        ("Similarity, jackknife", similarities, sets, {}),
        ("Curves, bootstrap", curves, sites[::9], bootstrap),
        ("Similarity, bootstrap", similarities, sets[::9], bootstrap),
    ):
        figures = summary(study, scenarios, **options).round(2)
        print(title, figures.to_string(), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
