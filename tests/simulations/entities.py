"""python -m tests.simulations.entities: bootstrap errors of PD and FD against their true spread."""

import warnings

import numpy as np
import pandas as pd

import richness
from tests.helpers.reference_data import reference_folder

SPECIES = 200
TRIALS = 400  # whose estimates give the spread
BOOTSTRAPPED = 40  # of those trials
EFFORT = {"abundance": 400, "incidence": 15}
NAMES = [f"s{number:03}" for number in range(SPECIES)]


def coalescent_tree(random):
    """Newick with level tips. Each fork is an exponential time above the one before."""
    clades = [(name, 0.0) for name in NAMES]
    height = 0.0
    while len(clades) > 1:
        height += random.exponential(1 / len(clades))
        pair = [clades.pop(random.integers(len(clades))) for _ in range(2)]
        clades.append((f"({','.join(f'{text}:{height - own}' for text, own in pair)})", height))
    return clades[0][0] + ";", height


def surveys_of(kind, random):
    """A site for each trial, from one log-normal assemblage."""
    shares = random.lognormal(0, 1.2, SPECIES)
    shares /= shares.sum()
    n = EFFORT[kind]
    if kind == "abundance":
        return pd.DataFrame(
            random.multinomial(n, shares, TRIALS), columns=NAMES
        ).richness.from_wide()
    site, unit, species = np.nonzero(random.random((TRIALS, n, SPECIES)) < -np.expm1(-30 * shares))
    return pd.DataFrame(
        {"site": site, "sample": unit, "species": np.take(NAMES, species)}
    ).richness()


def error_ratios(survey, n):
    """The mean standard error over the standard deviation of the estimates."""
    calls = {
        "Half the effort": lambda own, **more: own.rarefy(n // 2, [0, 1, 2], **more),
        "Twice the effort": lambda own, **more: own.rarefy(2 * n, [0, 1, 2], **more),
        "Coverage 0.85": lambda own, **more: own.standardize(0.85, q=[0, 1, 2], **more),
        "Asymptote": lambda own, **more: own.diversity([0, 1, 2], **more),
    }
    some = survey.sel(site=list(range(BOOTSTRAPPED)))
    return pd.concat(
        {
            name: call(some, n_boot=50, seed=0).groupby("q")["se"].mean()
            / call(survey).groupby("q")["estimate"].std()
            for name, call in calls.items()
        }
    )


def brazilian_trees(folder, random):
    """Samples of 500 from the pooled trees of a real survey, with their real tree."""
    pooled = pd.read_csv(folder / "data" / "brazil_trees.csv", index_col=0).sum(axis=1)
    counts = random.multinomial(500, pooled / pooled.sum(), TRIALS)
    plain = pd.DataFrame(counts, columns=pooled.index).richness.from_wide()
    return plain.phylogenetic(folder / "data" / "brazil_trees.nwk")


def main():
    random = np.random.default_rng(0)
    tree, depth = coalescent_tree(random)
    traits = pd.DataFrame(random.random((SPECIES, 4)), NAMES)
    ratios = {}
    for kind, n in EFFORT.items():
        plain = surveys_of(kind, random)
        counted = {"PD": plain.phylogenetic(tree, depth=depth)}
        for threshold in (0.1, 0.3):
            counted[f"FD at {threshold}"] = plain.functional(traits, threshold=threshold)
        ratios |= {(kind, name): error_ratios(each, n) for name, each in counted.items()}
    if folder := reference_folder():
        ratios["Brazilian trees", "PD"] = error_ratios(brazilian_trees(folder, random), 500)
    print(pd.DataFrame(ratios).T.round(2).to_string())


if __name__ == "__main__":
    richness.set_options(progress=False)
    warnings.simplefilter("ignore", richness.RichnessWarning)
    main()
