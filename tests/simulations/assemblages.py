"""Assemblages whose truth is known, and ways of sampling them.

The simulated ones are seeded. A real survey serves as an assemblage by taking its species for all
there are, and its proportions for their chances; those need RICHNESS_REFERENCE_DATA.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize

import richness
from tests.helpers.reference_data import reference_folder

# From a generator and the ranks 1 to S, to the species' relative abundances.
SHAPES = {
    "no very rare species": {
        "equal": lambda random, rank: np.ones(len(rank)),
        "within a factor of 4": lambda random, rank: random.uniform(1, 4, len(rank)),
        "gamma 4": lambda random, rank: random.gamma(4, size=len(rank)),
    },
    "uneven": {
        "broken stick": lambda random, rank: np.cumsum(1 / rank[::-1]),
        "lognormal 1.2": lambda random, rank: random.lognormal(0, 1.2, len(rank)),
        "inverse Gaussian": lambda random, rank: random.wald(1, 0.6, len(rank)),
        "three classes": lambda random, rank: random.choice([1, 5, 25], len(rank)),
    },
    "long tail": {
        "log series": lambda random, rank: random.logseries(0.998, len(rank)),
        "Zipf 1.2": lambda random, rank: (rank + 2) ** -1.2,
        "lognormal 1.8": lambda random, rank: random.lognormal(0, 1.8, len(rank)),
        "Weibull 0.6": lambda random, rank: random.weibull(0.6, len(rank)),
    },
}


@dataclass(frozen=True)
class Scenario:
    """``chances`` is sites by species: of an individual's being that species or, for incidence,
    of a unit's holding it. ``effort`` is each site's number of individuals or units."""

    group: str
    name: str
    kind: str
    chances: np.ndarray
    effort: np.ndarray

    def survey(self, trials):
        """With the dimensions trial and site. The same samples each time."""
        random = np.random.default_rng(list(self.name.encode()))
        if self.kind == "abundance":
            counts = random.multinomial(self.effort, self.chances, (trials, len(self.effort)))
            roles = {"kind": "abundance"}
        else:
            size = (trials, *self.chances.shape)
            counts = random.binomial(self.effort[:, None], self.chances, size)
            roles = {"units": xr.DataArray(self.effort, dims="site")}
        return xr.DataArray(counts, dims=["trial", "site", "species"]).richness(**roles)

    def true_shared(self):
        """For one site, its richness."""
        return int((self.chances > 0).all(axis=0).sum())

    def true_similarity(self, measure):
        """The observed form of the measure, on the counts to be expected."""
        form = OBSERVED_FORMS.get(measure, measure.removesuffix("_est").removesuffix("_ensemble"))
        by_chance = self.kind == "incidence" and form in OF_SHARES_OF_UNITS
        scale = 1 if by_chance else self.effort[:, None]
        expected = xr.DataArray(self.chances * scale, dims=["site", "species"])
        return expected.richness(kind="abundance").similarity_multisite(form)["estimate"].item()


OF_SHARES_OF_UNITS = {"morisita_horn_absolute", "regional_overlap_absolute"}
OBSERVED_FORMS = {
    "morisita": "morisita_horn",
    "chao_jaccard": "abundance_jaccard",
    "chao_sorensen": "abundance_sorensen",
}


def individuals_for(shares, coverage):
    """The sample size whose expected coverage is this, but at least 40."""

    def surplus(log_n):
        return 1 - shares @ (1 - shares) ** np.exp(log_n) - coverage

    return 40 if surplus(np.log(40)) > 0 else round(np.exp(optimize.brentq(surplus, 3, 25)))


def sampled(group, name, abundances):
    """Four ways. With several sites, one has unequal coverages and one unequal numbers of units."""
    abundances = np.atleast_2d(np.asarray(abundances, float))
    shares = abundances / abundances.sum(axis=1, keepdims=True)

    def individuals(*coverages):
        wanted = np.resize(coverages, len(shares))
        return np.array([individuals_for(*each) for each in zip(shares, wanted, strict=True)])

    yield Scenario(group, f"{name}, thin", "abundance", shares, individuals(0.8))
    yield Scenario(group, f"{name}, thorough", "abundance", shares, individuals(0.96, 0.9))
    for label, units, coverage in (("few units", [6], 0.85), ("many units", [40, 12], 0.92)):
        effort = np.resize(units, len(shares))
        per_unit = shares * (individuals(coverage) / effort)[:, None]
        yield Scenario(group, f"{name}, {label}", "incidence", -np.expm1(-per_unit), effort)


def _shapes():
    for group, shapes in SHAPES.items():
        for name, shape in shapes.items():
            yield group, name, shape


def single_sites():
    random = np.random.default_rng(1)
    for group, name, shape in _shapes():
        for species in (40, 250, 1200):
            abundances = shape(random, np.arange(1, species + 1))
            yield from sampled(group, f"{name}, {species} species", abundances)
    for name, table in real_tables().items():
        yield from sampled("real surveys", f"{name}, pooled", table.sum())
        yield from sampled("real surveys", f"{name}, first part", _parts(table, 2).iloc[0])


def small_complete_sites():
    """A few species, of which even the rarest is expected a few times, as in trapping rodents."""
    for species, rarest in itertools.product((4, 7, 12), (1.5, 3, 5)):
        expected = np.geomspace(rarest, 40, species)
        name = f"{species} species, the rarest seen {rarest} times"
        total = np.array([round(expected.sum())])
        yield Scenario("complete", name, "abundance", expected[None] / expected.sum(), total)
        yield Scenario("complete", name, "incidence", expected[None] / 50, np.array([50]))


def sets_of_sites(size):
    """A species' abundance varies among the sites that have it, by a factor of about 1.8."""
    random = np.random.default_rng(size)
    site, species = np.arange(size)[:, None], 200
    for group, name, shape in _shapes():
        typical = random.permutation(shape(random, np.arange(1, species + 1)))
        commonness = (typical + random.uniform(0, 1e-9, species)).argsort().argsort() / species
        at_one_site = site == random.integers(size, size=species)
        presences = {
            "same species": np.ones((size, species)),
            "a shared core": (random.random(species) < 0.4) | at_one_site,
            "nested": random.random(species) < 1 - 0.5 * site / (size - 1),
            "rare ones local": random.random((size, species))
            < (0.3 + 0.7 * commonness) ** (2 / size),
        }
        for pattern, present in presences.items():
            abundances = typical * present * random.lognormal(0, 0.6, present.shape)
            yield from sampled(group, f"{name}, {pattern}, {size} sites", abundances)
    for name, table in real_tables().items():
        if len(table) >= size:
            yield from sampled("real surveys", f"{name}, {size} parts", _parts(table, size))


def example_survey(kind, size):
    """The first sites of ``simulate_survey``, with 400 individuals each, or 20 units of 20."""
    truth = richness.datasets.simulate_survey(3, 150, 40, return_truth=True)[1]
    shares = truth.pivot_table("proportion", "site", "species", fill_value=0).to_numpy()[:size]
    if kind == "abundance":
        return Scenario("example", kind, kind, shares, np.full(size, 400))
    return Scenario("example", kind, kind, -np.expm1(-20 * shares), np.full(size, 20))


def _parts(table, size):
    """Neighbouring rows, added up into so many sites."""
    return table.groupby(np.arange(len(table)) * size // len(table)).sum()


def real_tables():
    """Each is sites by species."""
    folder = reference_folder()
    if folder is None:
        return {}
    data = folder / "data"

    def wide(name):
        return pd.read_csv(data / f"{name}.csv", index_col=0)

    def records(name, site="site", species="species"):
        table = pd.read_csv(data / f"{name}.csv")
        return pd.crosstab(table[site], table[species])

    microbes = richness.read(data / "mothur_otus.shared")
    return {
        "Barro Colorado trees": wide("bci_trees"),
        "Costa Rican trees": wide("rainforest_trees").T,
        "Brazilian trees": wide("brazil_trees").T,
        "estuary birds": wide("estuary_birds").T,
        "mites": wide("mites"),
        "ciliates": records("ciliates"),
        "fish": records("fish"),
        "rodents": records("portal_rodents", "plot_id", "species_id"),
        "microbes": microbes.pivot_table("count", "site", "species", fill_value=0).head(6),
    }
