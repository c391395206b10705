"""python -m tests.simulations.bootstrap: bootstrap errors against the true spread."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, special, stats

import richness

EFFORT = {"abundance": 400, "incidence": 20}
TRUTH = richness.datasets.simulate_survey(3, 150, 40, return_truth=True)[1]
SHARES = TRUTH.pivot(index="site", columns="species", values="proportion").fillna(0).to_numpy()


def chances(kind):
    """Of an individual's being each species, or of a unit of 20 individuals' holding it."""
    return SHARES if kind == "abundance" else -np.expm1(-20 * SHARES)


def surveys(kind, trials, sites):
    random, p, n = np.random.default_rng(0), chances(kind)[:sites], EFFORT[kind]
    if kind == "abundance":
        counts, roles = random.multinomial(n, p, (trials, sites)), {}
    else:
        counts, roles = random.binomial(n, p, (trials, *p.shape)), {"units": n}
    return xr.DataArray(counts, dims=["trial", "site", "species"]).richness(**roles)


def scores(result, truth):
    covers = (result["lower"] <= truth) & (truth <= result["upper"])
    ratio = result["se"].mean("trial") / result["estimate"].std("trial", ddof=1)
    figures = {"truth": truth, "mean": result["estimate"].mean("trial"), "ratio": ratio}
    return (
        xr.Dataset({**figures, "coverage": covers.mean("trial")})
        .reset_coords(drop=True)
        .to_dataframe()
    )


def true_hill(p, m=None):
    """Of the assemblage or, from its expected frequency counts, of a sample of effort m."""
    p = p[p > 0]
    if m is None:
        r, f = p / p.sum(), np.ones(len(p))
    else:
        k = np.arange(1, m + 1)
        r, f = k / (m * p.sum()), stats.binom.pmf(k[:, None], m, p).sum(axis=1)
    return xr.DataArray([f.sum(), np.exp(f @ special.entr(r)), 1 / (f @ r**2)], {"q": [0, 1, 2]})


def hill_numbers(kind, trials=500, n_boot=100):
    survey, p, n = surveys(kind, trials, 1), chances(kind)[0], EFFORT[kind]
    options = {"q": [0, 1, 2], "n_boot": n_boot, "seed": 0}
    curves = survey.rarefy([n // 2, 2 * n], **options).squeeze("site")
    parts = {
        "half the sample": scores(curves.isel(effort=0), true_hill(p, n // 2)),
        "twice the sample": scores(curves.isel(effort=1), true_hill(p, 2 * n)),
        "asymptote": scores(survey.diversity(**options).squeeze("site"), true_hill(p)),
    }
    return pd.concat(parts)


def equal_coverage(kind, trials=500, n_boot=100):
    """Richness at a coverage within the sample and at one beyond it, with each kind of error."""
    survey, p = surveys(kind, trials, 1), chances(kind)[0]
    parts = {}
    for coverage in (0.8, 0.95):
        m = optimize.brentq(lambda m, c=coverage: 1 - p @ (1 - p) ** m / p.sum() - c, 1, 1e5)
        truth = xr.DataArray([(1 - (1 - p) ** m).sum()], {"q": [0]})
        for error, replicates in (("analytic", 0), ("bootstrap", n_boot)):
            result = survey.standardize(coverage, q=[0], n_boot=replicates, seed=0)
            parts[coverage, error] = scores(result.squeeze("site"), truth)
    return pd.concat(parts)


def similarity(kind, sites=2, trials=500, n_boot=100):
    """Each measure's truth is its observed form on the assemblages themselves."""
    result = surveys(kind, trials, sites).similarity_multisite("all", n_boot=n_boot, seed=0)
    assemblages = xr.DataArray(chances(kind)[:sites], dims=["site", "species"])
    observed_forms = result["measure"].values[::2]
    truth = assemblages.richness.similarity_multisite(observed_forms)["estimate"].values.repeat(2)
    return scores(result, xr.DataArray(truth, {"measure": result["measure"].values}))


def main():
    for title, study in (
        ("Hill numbers", hill_numbers),
        ("Richness at equal coverage", equal_coverage),
        ("Similarity of two sites", similarity),
        ("Similarity of three sites", lambda kind: similarity(kind, 3)),
    ):
        print(
            title,
            pd.concat({kind: study(kind) for kind in EFFORT}, axis=1).round(2).to_string(),
            "",
            sep="\n",
        )


if __name__ == "__main__":
    main()
