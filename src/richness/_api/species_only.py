"""A method counts species, and so refuses a Survey with a tree or traits, unless it is listed."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

from richness._messages.errors import InputError
from richness._stats.entities import Traits, Tree

_WITH_EITHER = (
    *("phylogenetic", "functional", "sel", "query", "assign", "groupby", "ungroup", "pool"),
    *("subsample", "compute", "groups", "pipe", "to_frame", "occupancy", "diagnostics"),
    *("summary", "diversity", "rarefy", "standardize", "compare"),
    *("plot.profile", "plot.rarefaction", "plot.standardized", "plot.compare"),
)
_WITH_A_TREE = (
    *("shared_pairs", "turnover_pairs", "turnover_matrix", "turnover_multisite"),
    *("similarity_pairs", "similarity_matrix", "similarity_multisite", "distance_matrix"),
    *("nearest", "ordinate", "compare_composition"),
    *("plot.estimates", "plot.similarity", "plot.ordination"),
)


class SpeciesOnly:
    """Puts the check before each public method of a subclass."""

    __slots__ = ()
    _prefix = ""  # of the methods' names, as the user types them

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, method in list(vars(cls).items()):
            is_public = inspect.isfunction(method) and not name.startswith("_")
            if is_public and cls._prefix + name not in _WITH_EITHER:
                setattr(cls, name, _checked(method, cls._prefix + name))

    def _entities(self) -> Tree | Traits | None:
        return None


def _checked(method: Callable[..., Any], name: str) -> Callable[..., Any]:
    @functools.wraps(method)
    def call(self: SpeciesOnly, /, *args: Any, **kwargs: Any) -> Any:
        entities = self._entities()
        if entities is None or (isinstance(entities, Tree) and name in _WITH_A_TREE):
            return method(self, *args, **kwargs)
        kind = "phylogenetic" if isinstance(entities, Tree) else "functional"
        offer = f"For {kind} diversity, use diversity(), rarefy(), standardize() or compare()."
        if isinstance(entities, Tree) and name.startswith("shared_"):
            offer = "For shared PD, use shared_pairs()."
        raise InputError.of(
            "species_only",
            f"{name}() counts species, and this Survey is {kind}.",
            f"Use the plain Survey, on which {kind}() was called. {offer}",
        )

    return call
