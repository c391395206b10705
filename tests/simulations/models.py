"""python -m tests.simulations.models: fitted models on simulated sites of 300 species."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

import richness

SPECIES = 300
UNITS = 15

# From a generator and a shape, to the expected counts or, for incidence, the chances in a unit.
TRUE_LAWS = {
    "poisson": lambda random, shape: np.full(shape, 1.5),
    "geometric": lambda random, shape: random.exponential(4, shape),
    "gamma_poisson": lambda random, shape: random.gamma(1, 8, shape),
    "lognormal": lambda random, shape: random.lognormal(1, 1.2, shape),
    "inverse_gaussian": lambda random, shape: random.wald(5, 2, shape),
    "binomial": lambda random, shape: np.full(shape, 0.1),
    "beta_binomial": lambda random, shape: random.beta(1, 3, shape),
    "logit_normal": lambda random, shape: special.expit(random.normal(-1.5, 1.2, shape)),
}


def survey(law, trials):
    random = np.random.default_rng(list(law.encode()))
    truth = TRUE_LAWS[law](random, (trials, SPECIES))
    incidence = law in ("binomial", "beta_binomial", "logit_normal")
    counts = random.binomial(UNITS, truth) if incidence else random.poisson(truth)
    roles = {"units": UNITS} if incidence else {"kind": "abundance"}
    return xr.DataArray(counts, dims=["trial", "species"]).richness(**roles)


def judged(result):
    """Over the trials that have an estimate."""
    fitted = result.dropna("trial", subset=["estimate"])
    return {
        "fitted": fitted.sizes["trial"] / result.sizes["trial"],
        "mean": fitted["estimate"].mean().item(),
        "coverage": ((fitted["lower"] <= SPECIES) & (fitted["upper"] >= SPECIES)).mean().item(),
    }


def on_gamma_poisson_data(trials=500):
    simulated = survey("gamma_poisson", trials)
    names = ["gamma_poisson", "gamma_poisson_cmle", "lognormal", "chao"]
    names += ["negative_exponential", "michaelis_menten"]
    return pd.DataFrame({name: judged(simulated.estimate(name)) for name in names}).T


def when_true(trials=500):
    figures = {}
    for law in TRUE_LAWS:
        result = survey(law, trials).fit_models(law)
        figures[law] = judged(result) | {"rejected": (result["p_value"] < 0.05).mean().item()}
    return pd.DataFrame(figures).T


def main():
    warnings.simplefilter("ignore", richness.RichnessWarning)
    richness.set_options(progress=False)
    print("Each law on its own data", when_true().round(2).to_string(), "", sep="\n")
    print("On gamma-Poisson data", on_gamma_poisson_data().round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
