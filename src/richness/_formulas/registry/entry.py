"""What the library needs to know about an estimator or measure, besides its formula."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from richness._stats.counts import Kind

Advice = Literal["recommended", "special purpose", "for comparison"]


@dataclass(frozen=True)
class Entry:
    name: str
    formula: Callable[..., Any]
    works: str  # the keys of its sources in the bibliography, with spaces between
    advice: Advice = "for comparison"
    kind: Kind | None = None  # None: the survey's own
    generic: str | None = None  # the name that picks this entry on a survey of its kind
    needs_population: bool = False
    needs_counts: bool = True  # False if presence or proportions are enough
    two_sites: bool = False  # not defined for more
    fitted: bool = False  # one site at a time: its formula takes a OneSite
    averaged: bool = False  # over models; it brings its own interval, and has no bootstrap

    # For richness:
    needs_units: bool = False  # the species of each unit, and not only their numbers of units
    needs_order: bool = False  # the units' order in time, too
    has_estimate: bool = True  # False for a law or a curve with no finite richness
    trusts_singletons: bool = True  # if not, they do not count as observed

    # For shared species:
    rare_only: bool = False  # whether the cut-off applies
    diagonal: str | None = None  # the estimator for a site with itself
    checked_against_sites: bool = True  # whether an estimate above its diagonal's is noted
    needs_effort: bool = False  # an effort or a coverage at which to take the sites

    # For similarity:
    takes_coverage: bool = False  # at equal effort: whether each site may have an m of its own
    is_distance: bool = False  # with no upper end, so that there is no similarity
    variance: Callable[..., Any] | None = None  # without a bootstrap
    observed_form: str | None = None  # the measure that this one corrects
    interval: Callable[..., Any] | None = None  # from a bootstrap, if not ± z·se

    @property
    def closed_form(self) -> bool:
        return not (self.fitted or self.averaged)


def by_name(*entries: Entry) -> dict[str, Entry]:
    return {entry.name: entry for entry in entries}
