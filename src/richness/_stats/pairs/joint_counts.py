"""The joint frequency counts of pairs of sites, and the terms of their shared-species bound."""

from typing import Any

import numpy as np

from richness._stats.arrays import Array
from richness._stats.set_sums import Terms

SINGLETONS = ("f1p", "fp1", "f11")  # of the three subsets: the first site, the second, and both


class JointCounts:
    """From the shared species by their count at each site: 1, 2 or more. Shape (3, 3, pairs)."""

    def __init__(self, table: Array) -> None:
        self.table = table
        at_first = table.sum(axis=1)
        at_second = table[:, :2].sum(axis=0)
        # The papers' names, with p for their +.
        self.named = {
            "observed": at_first.sum(axis=0),
            "f11": table[0, 0],
            "f12": table[0, 1],
            "f21": table[1, 0],
            "f22": table[1, 1],
            "f1p": at_first[0],
            "f2p": at_first[1],
            "fp1": at_second[0],
            "fp2": at_second[1],
        }

    def slope_sums(self, slopes: dict[str, Any]) -> tuple[Array, Array]:
        """Σ g and Σ g² over the shared species, from slopes in some of the named counts."""
        sums = np.zeros(self.table.shape[2])
        squares = np.zeros(self.table.shape[2])
        for i, first in enumerate("12m"):
            for j, second in enumerate("12m"):
                counted_in = ("observed", f"f{first}p", f"fp{second}", f"f{first}{second}")
                slope = sum(slopes[name] for name in counted_in if name in slopes)
                weighted = self.table[i, j] * slope
                sums += weighted
                squares += weighted * slope
        return sums, squares


class PairTerms(Terms):
    """Three terms for each pair. Shape (3, pairs)."""

    def __init__(self, joint: JointCounts, weight: Array, odds: Array | None) -> None:
        self._joint = joint
        # For each term, the joint counts that make up its f2, with the mass of each.
        self._masses: list[dict[str, Any]] = [{"f2p": 1.0}, {"fp2": 1.0}, {"f22": 1.0}]
        if odds is not None:
            both = {"f21": odds[0], "f12": odds[1], "f22": odds[0] * odds[1]}
            self._masses = [{"f2p": odds[0]}, {"fp2": odds[1]}, both]
        counts = joint.named
        self.weight = np.stack([weight[0], weight[1], weight[0] * weight[1]])
        self.f1 = np.stack([counts[name] for name in SINGLETONS])
        self.f2 = np.stack(
            [sum(counts[name] * mass for name, mass in term.items()) for term in self._masses]
        )

    def total(self, values: Array) -> Array:
        return values[0] + values[1] + values[2]

    def spread(self, values: Array) -> Array:
        return values

    def slope_sums(self, in_f1: Array, in_f2: Array) -> tuple[Array, Array]:
        slopes: dict[str, Any] = {"observed": 1.0, **dict(zip(SINGLETONS, in_f1, strict=True))}
        for slope, term in zip(in_f2, self._masses, strict=True):
            slopes |= {name: slope * mass for name, mass in term.items()}
        return self._joint.slope_sums(slopes)
