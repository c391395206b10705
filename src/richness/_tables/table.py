"""The encoded survey that every layout ends in."""

from __future__ import annotations

from dataclasses import dataclass

from richness._errors import Doubt, InputError, doubt
from richness._stats.counts import Counts, Frequencies, Kind
from richness._tables.labels import Labels


@dataclass(frozen=True)
class View:
    """The survey as one kind of data."""

    data: Counts | Frequencies
    fractions: str | None = None  # the error for a method that needs whole counts
    doubts: tuple[Doubt, ...] = ()  # to be given when this view is first relied on

    def report(self) -> None:
        for each in self.doubts:
            doubt(each.text, survey_wide=each.survey_wide)


@dataclass(frozen=True)
class Table:
    labels: Labels
    kind: Kind
    views: dict[Kind, View]
    roles: dict[str, str]  # as shown to the user
    kind_stated: bool
    has_population: bool

    def view(self, kind: Kind | None = None, *, whole: bool = True) -> Counts | Frequencies:
        """The data of a kind that the table has; by default, its own."""
        view = self.views[kind or self.kind]
        if whole and view.fractions:
            raise InputError(view.fractions)
        if kind not in (None, self.kind):
            view.report()
        return view.data

    def counts(self, kind: Kind | None = None, *, whole: bool = True) -> Counts:
        """The same, for a method that compares sites."""
        data = self.view(kind, whole=whole)
        if not isinstance(data, Counts):
            raise InputError(
                "Frequency counts do not say which species is which, so sites cannot be compared. "
                "Use long records or a wide table."
            )
        if not self.labels.has_sites:
            raise InputError(
                "This survey is one pooled site, so there are no sites to compare. "
                "Say which column or dimension holds them with site=."
            )
        return data

    def offers(self, kind: Kind) -> bool:
        """Whether "all" includes this kind. Counts in samples are incidence data too."""
        return kind == self.kind or (
            kind == "incidence" and kind in self.views and not self.kind_stated
        )
