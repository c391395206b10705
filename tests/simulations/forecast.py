"""python -m tests.simulations.forecast: how well a part of a survey foretells the whole.

The real surveys need RICHNESS_REFERENCE_DATA.
"""

import itertools
import warnings

import numpy as np
import pandas as pd
import xarray as xr

import richness
from tests.simulations import assemblages
from tests.simulations.coverage import judged

MULTIPLES = (2, 5, 10, 20)
TRIALS = 50
LEAST_INDIVIDUALS, LEAST_UNITS = 40, 3  # in a part


def of_individuals(counts, times):
    """``counts`` is trials by species. The parts, with the wholes' effort and species."""
    total = counts[0].sum()
    if total // times >= LEAST_INDIVIDUALS:
        whole = xr.DataArray(counts, dims=["site", "species"]).richness(kind="abundance")
        yield "individuals", whole.subsample(total // times, seed=times), total, (counts > 0).sum(1)


def of_units(held, times):
    """The same from trials by units by species, with the units listed and as totals alone."""
    total = held.shape[1]
    if (n := total // times) >= LEAST_UNITS:
        first = xr.DataArray(held[:, :n], dims=["site", "sample", "species"])
        truth = held.any(axis=1).sum(axis=1)
        yield "listed units", first.richness(sample="sample"), total, truth
        yield "totals of units", first.sum("sample").richness(units=n), total, truth


def simulated(times, sizes=(60, 600), trials=TRIALS):
    """Each trial is a new survey, whose part has a sample coverage of about 0.85."""
    random = np.random.default_rng(times)
    for (group, shapes), species in itertools.product(assemblages.SHAPES.items(), sizes):
        for shape in shapes.values():
            abundances = shape(random, np.arange(1, species + 1))
            shares = abundances / abundances.sum()
            n = assemblages.individuals_for(shares, 0.85)
            counts = random.multinomial(n * times, shares, trials)
            yield from ((group, *case) for case in of_individuals(counts, times))
            for spread, name in ((0, "equal units"), (0.8, "unequal units")):
                size = random.lognormal(-(spread**2) / 2, spread, (trials, 8 * times, 1))
                held = random.standard_exponential((trials, 8 * times, species), np.float32)
                cases = of_units(held < size * shares * n / 8, times)
                yield from ((name, *case) for case in cases)


def real(tables, times):
    """A table's rows are its units. Its individuals are those of all the rows, or of the first."""
    random = np.random.default_rng(times)
    for table in tables:
        for counts in (table.sum(axis=0), table[0]):
            cases = of_individuals(np.tile(counts[counts > 0], (TRIALS, 1)), times)
            yield from (("real", *case) for case in cases)
        shuffled = np.stack([random.permutation(table > 0) for _ in range(TRIALS)])
        yield from (("real", *case) for case in of_units(shuffled, times))


def scores(cases, methods=("rarefy", "forecast")):
    return pd.DataFrame(
        {"group": group, "data": data, "method": method}
        | judged(getattr(part, method)(effort=total), truth, species=True)
        for group, data, part, total, truth in cases
        for method in methods
    )


def main():
    warnings.simplefilter("ignore", richness.RichnessWarning)
    richness.set_options(progress=False)
    tables = [table.to_numpy(int) for table in assemblages.real_tables().values()]
    found = pd.concat(
        scores(itertools.chain(simulated(times), real(tables, times))).assign(times=times)
        for times in MULTIPLES
    )
    groups = found.groupby(["group", "data", "times", "method"])
    table = groups[["coverage", "bias", "score"]].mean().unstack()
    table["cases", ""] = groups.size().unstack()["forecast"]
    print(table.round(2).to_string())


if __name__ == "__main__":
    main()
