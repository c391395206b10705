"""The encoded survey that every layout ends in."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Diagnostic, phrase
from richness._messages.errors import InputError
from richness._messages.reporting import report
from richness._stats.arrays import Array, owners
from richness._stats.counts import Counts, Frequencies, Kind
from richness._stats.entities import Traits, Tree
from richness._stats.units import UnitRecords
from richness._tables.labels import Labels


@dataclass(frozen=True)
class View:
    """The survey as one kind of data."""

    data: Counts | Frequencies
    fractions: Diagnostic | None = None  # the error for a method that needs whole counts
    diagnostics: tuple[Diagnostic, ...] = ()  # to be reported when this view is relied on


@dataclass(frozen=True)
class Table:
    labels: Labels
    kind: Kind
    views: dict[Kind, View]
    roles: dict[str, str]  # as shown to the user
    kind_stated: bool
    has_population: bool
    diagnostics: tuple[Diagnostic, ...] = ()  # what describing the table warned of
    units: UnitRecords | None = None  # if the table has samples
    sample_labels: tuple[pd.Index, ...] = ()  # the sorted labels of each column that names them
    is_blank: Array | None = None  # the sites whose cells were all blank, in a matrix or an array
    entities: Tree | Traits | None = None  # what is counted, if not the species themselves

    @property
    def was_surveyed(self) -> Array:
        """For each site. An empty one may have been."""
        if "incidence" in self.views:
            return self.views["incidence"].data.design.effort > 0
        return np.ones(len(self.labels), bool) if self.is_blank is None else ~self.is_blank

    def take(self, sites: Array, labels: Labels) -> "Table":
        """These sites, under these labels."""
        if len(sites) == len(self.views[self.kind].data) and np.array_equal(
            sites, np.arange(len(sites))
        ):
            return replace(self, labels=labels)
        units = self.units
        if units is not None:
            chosen, listed = units.of_sites(sites)
            units = units.take(chosen, owners(listed))
        views = {}
        for kind, view in self.views.items():
            data = view.data.take(sites)
            fractions = view.fractions
            if fractions and isinstance(data, Counts):
                counts = data.x if units is None or units.x is None else units.x
                fractions = fractions if np.any(counts != np.floor(counts)) else None
            views[kind] = View(data, fractions, view.diagnostics)
        is_blank = None if self.is_blank is None else self.is_blank[sites]
        return replace(self, labels=labels, views=views, units=units, is_blank=is_blank)

    def as_one_group(self, sites: Array) -> "Table":
        """These sites, labelled by their places."""
        places = np.arange(len(sites))
        names = pd.Index(places, name="site")
        return self.take(sites, Labels(self.labels.species, names, places, 0 * places))

    def view(self, kind: Kind | None = None, *, whole: bool = True) -> Counts | Frequencies:
        """The data of a kind that the table has; by default, its own."""
        view = self.views[kind or self.kind]
        if whole and view.fractions:
            raise InputError.of_all([view.fractions])
        if kind not in (None, self.kind):
            report(view.diagnostics)
        return view.data

    def counts(self, kind: Kind | None = None, *, whole: bool = True) -> Counts:
        """The same, for a method that compares sites."""
        data = self.view(kind, whole=whole)
        if not isinstance(data, Counts):
            raise InputError.of(
                "no_species",
                "Frequency counts do not say which species is which, so sites cannot be compared.",
                "Use long records or a wide table.",
            )
        if not self.labels.has_sites:
            naming = phrase("Say which column or dimension holds them with {site}.")
            was_regrouped = self.labels.first_by is not None and bool(self.labels.by)
            raise InputError.of(
                "no_site",
                "This survey is one pooled site, so there are no sites to compare.",
                "To compare its groups, call ungroup() first." if was_regrouped else naming,
            )
        return data

    def offers(self, kind: Kind) -> bool:
        """Whether "all" includes this kind. Counts in samples are incidence data too."""
        return kind == self.kind or (
            kind == "incidence" and kind in self.views and not self.kind_stated
        )
