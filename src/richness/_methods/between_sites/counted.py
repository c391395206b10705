"""What is counted when sites are compared, species or branches, and the names that suit each."""

from collections.abc import Mapping
from typing import NamedTuple

from richness._formulas import registry
from richness._formulas.registry import Entry
from richness._formulas.settings import Settings
from richness._messages.errors import InputError
from richness._methods.common.arguments import Choice
from richness._methods.common.entities import required_units
from richness._stats.branches import TreeCounts
from richness._stats.counts import Counts, Kind
from richness._stats.entities import Tree
from richness._tables.table import Table

PLAIN_SURVEY = "the plain Survey, from before phylogenetic()"


class Registries(NamedTuple):
    measures: Mapping[str, Entry]
    at_equal_effort: Mapping[str, Entry]
    shared: Mapping[str, Entry]


OF_SPECIES = Registries(registry.SIMILARITY, registry.AT_EQUAL_EFFORT, registry.SHARED)
OF_BRANCHES = Registries(
    registry.ON_A_TREE, registry.ON_A_TREE_AT_EQUAL_EFFORT, registry.SHARED_ON_A_TREE
)


def registries(table: Table) -> Registries:
    return OF_BRANCHES if isinstance(table.entities, Tree) else OF_SPECIES


def counts(
    table: Table, kind: Kind | None = None, *, whole: bool = True, by_units: bool = False
) -> Counts:
    """For incidence a branch has the sum of its species' counts or, ``by_units``, its units."""
    of_species = table.counts(kind, whole=whole)
    if not isinstance(table.entities, Tree):
        return of_species
    return TreeCounts.of(of_species, table.entities, required_units(table) if by_units else None)


def require_species(table: Table, what: str, remedy: str = "Leave it out") -> None:
    """``what`` says what was asked for that a tree does not have."""
    if isinstance(table.entities, Tree):
        message = f"{what}, and this Survey counts the branches of a tree."
        raise InputError.of("not_on_a_tree", message, f"{remedy}, or use {PLAIN_SURVEY}.")


def check_measures(choice: Choice, table: Table, settings: Settings, two_sites: bool) -> None:
    for name in choice.values:
        if name in registry.SIMILARITY:
            remedy = f"Name one of {', '.join(registry.ON_A_TREE)}"
            require_species(table, f"The measure {name!r} compares species", remedy)
        if name in registry.ON_A_TREE and not isinstance(table.entities, Tree):
            raise InputError.of(
                "no_tree",
                f"The measure {name!r} needs a tree, and this Survey has none.",
                "Call phylogenetic(tree) on it first.",
            )
    if not two_sites:
        remedy = "Give order=2, use turnover_multisite()"
        require_species(table, "The similarity of more than two sites is for species alone", remedy)
    _check_bootstrap(table, settings)


def check_estimators(choice: Choice, table: Table, settings: Settings) -> None:
    """Of shared species."""
    for name in choice.values:
        if name not in (*registry.SHARED_ON_A_TREE, "all"):
            remedy = "For shared PD name 'chao', or 'expected' with effort="
            require_species(table, f"The estimator {name!r} is for species", remedy)
        is_estimate = name == "chao" or (name == "all" and not settings.at_equal_effort)
        if is_estimate and table.kind == "incidence":
            remedy = (
                "Give counts of individuals with kind='abundance', name 'expected' with effort="
            )
            require_species(table, "From incidence data 'chao' is for species alone", remedy)
    _check_bootstrap(table, settings)


def _check_bootstrap(table: Table, settings: Settings) -> None:
    if settings.n_boot:
        require_species(table, "Between sites, n_boot= gives errors for species alone")
