"""Functional diversity (Chao et al. 2019, 2021).

Each species is an entity. Its a counts the individuals that are within the threshold τ of it, the
nearer ones more: a = Σ x max(0, 1 − d/τ). Its w = x/a is its share of that functional group.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from richness._formulas.entities.weighted import RareEntities, Run, Weighed
from richness._stats.arrays import Array
from richness._stats.counts import Counts
from richness._stats.entities import Traits
from richness._stats.kernels.functional_groups import counts_within, mean_distances

AUC_STEPS = 49  # between the 50 thresholds from 0 to 1
ENTITIES_FOR_A_COUNT = 8
DIGITS = 8  # an a that is a half to so many digits goes to the even side, whatever its last bits


@dataclass(frozen=True)
class FunctionalGroups:
    """The layers are the thresholds: each site's one, or those of the area under the curve."""

    traits: Traits
    counts: Counts
    threshold: Array  # for each site, the largest
    own_distance: Array  # for each row of the traits, between two species that both have it

    @classmethod
    def of(cls, traits: Traits, counts: Counts, pooled: Counts, group: Array) -> FunctionalGroups:
        """By default τ is the mean distance between two random individuals of the site's group."""
        if traits.threshold == "mean":
            rows = traits.row_of_species[pooled.species]
            threshold = mean_distances(traits.distances, pooled.starts, rows, pooled.x)[group]
        else:
            given = 1.0 if traits.threshold == "auc" else traits.threshold
            threshold = np.full(len(counts), given, float)
        return cls(traits, counts, threshold, np.zeros(len(traits.distances)))

    @property
    def layer_weights(self) -> Array:
        """Those of the trapezoid rule."""
        if self.traits.threshold != "auc":
            return np.ones(1)
        return np.array([0.5, *[1] * (AUC_STEPS - 1), 0.5]) / AUC_STEPS

    @property
    def costs(self) -> Array:
        return self.counts.lengths * len(self.layer_weights) // ENTITIES_FOR_A_COUNT

    def weighed(self, sites: Array) -> tuple[Weighed, Weighed]:
        counts = self.counts.take(sites)
        n_layers = len(self.layer_weights)
        n_steps = max(n_layers - 1, 1)
        rows = self.traits.row_of_species[counts.species]
        distances = self.traits.distances, self.own_distance
        steps = self.threshold[sites] / n_steps
        a = counts_within(*distances, counts.starts, rows, counts.x, steps, n_steps)[-n_layers:]
        a = np.minimum(a, counts.design.effort[counts.site]).ravel()
        row = (np.arange(n_layers)[:, None] * len(counts) + counts.site).ravel()
        x = np.tile(counts.x, n_layers)
        whole = np.maximum(np.round(np.round(a, DIGITS)), 1)
        return Weighed(row, a, x / a), Weighed(row, whole, x / whole)

    def unseen(self, rare: RareEntities) -> tuple[Array, Array]:
        """g1²/(2 g2), with 1 for g2 if it is 0."""
        is_corrected = rare.g2 == 0
        return rare.g1**2 / (2 * np.where(is_corrected, 1, rare.g2)), is_corrected

    def floor(self, observed: Array) -> Array:
        """A sample can have more functional groups than its assemblage."""
        return np.zeros_like(observed)

    def of_run(self, site: int, run: Run) -> FunctionalGroups:
        """An unseen species has its twin's distances, and is as far from it as its nearest is.

        That rule is this project's own.
        """
        seen = self.traits.row_of_species[run.seen]
        twins = np.unique(run.twins)
        others = self.traits.distances[np.ix_(seen[twins], seen)]
        others[np.arange(len(twins)), twins] = np.inf
        own_distance = np.zeros(len(self.traits.distances))
        own_distance[seen[twins]] = others.min(axis=1)
        traits = replace(self.traits, row_of_species=np.append(seen, seen[run.twins]))
        threshold = np.full(len(run.drawn), self.threshold[site])
        return FunctionalGroups(traits, run.drawn, threshold, own_distance)
