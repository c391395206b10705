"""Which column, index level or dimension takes which role."""

from __future__ import annotations

import enum
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from richness._errors import InputError, examples, show, suggestion


class Auto(enum.Enum):
    """The default of a role: look it up under its own name."""

    AUTO = "auto"

    def __repr__(self) -> str:
        return "<auto>"


AUTO = Auto.AUTO

DARWIN_CORE = {
    "species": "scientificName",
    "site": "locationID",
    "sample": "eventID",
    "count": "individualCount",
    "status": "occurrenceStatus",
}

_COUNT_LIKE = re.compile(
    r"(total|raw|read|rel|relative|n|num|no|number)?(of)?"
    r"(abund|abundances?|counts?|reads|individuals|ind|specimens|freq|frequency|cover|quantity|qty)"
    r"|n|num|number|total|value|presence|present|organismquantity"
)
_COUNT_WORD = re.compile(
    r"\b(abund|abundances?|counts?|reads|individuals|specimens|density|quantity|caught|catch)\b"
    r"|^(n|num|number|no) |^(percent|pct|perc) cover|^cover "
)


def squeezed(name: Any) -> str:
    """A name in lower case, without its spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def words(name: Any) -> str:
    """A name in lower case, with single spaces between its words."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", apart.casefold()))


def looks_like_count(name: Any, numeric: bool = False) -> bool:
    """By the whole name or, for a column of numbers, by one of its words."""
    return bool(
        _COUNT_LIKE.fullmatch(squeezed(name)) or (numeric and _COUNT_WORD.search(words(name)))
    )


def names_species(name: Any) -> bool:
    return bool(
        re.fullmatch(r"(species|taxon|taxa|otu|asv|scientific)(id|name|code)?", squeezed(name))
    )


def listed(value: Any) -> list[Any]:
    """A role that may be one name or a list of them, as a list."""
    if value is None or value is AUTO:
        return []
    return list(value) if isinstance(value, list | tuple | pd.Index) else [value]


class Roles:
    """The names that a table offers, each of which can be given one role."""

    def __init__(self, names: Iterable[Hashable], noun: str = "column") -> None:
        self.names, self.noun = Counter(iter(names)), noun  # in order, with how often each comes up
        self.taken: dict[Hashable, str] = {}

    def claim(self, role: str, name: Any) -> Hashable:
        """Give a role to a name that the user chose."""
        if not pd.api.types.is_hashable(name):
            raise InputError(
                f"{role}= takes the name of a {self.noun} here, not a {type(name).__name__}."
            )
        if name not in self.names:
            raise InputError(
                f"{role}={show(name)}: there is no such {self.noun}.{suggestion(name, self.names)} "
                f"The table has {examples(self.names) or 'none'}."
            )
        if self.names[name] > 1:
            raise InputError(f"More than one {self.noun} is called {show(name)}. Rename one.")
        if name in self.taken:
            raise InputError(
                f"{show(name)} is given as both {self.taken[name]}= and {role}=, "
                f"but a {self.noun} takes one role. Leave one out."
            )
        self.taken[name] = role
        return name

    def find(self, role: str, *, darwin_core: bool = False) -> Hashable | None:
        """The free name that is the role's own in any letter case, or else its Darwin Core term."""
        own = [] if role == "status" else [role]
        for wanted in [*own, *([DARWIN_CORE[role]] if darwin_core else [])]:
            found = [
                name for name in self.free() if str(name).strip().casefold() == wanted.casefold()
            ]
            if wanted in found:
                return wanted
            if len(found) > 1:
                raise InputError(
                    f"{examples(found)} could each be the {role}. Choose with {role}=."
                )
            if found:
                return found[0]
        return None

    def assign(
        self, given: Mapping[str, Any], *, darwin_core: bool = False
    ) -> dict[str, list[Hashable]]:
        """The names of each role: first those that the user chose, then those looked up."""
        chosen = {}
        for role, value in given.items():
            names = listed(value) if role in ("sample", "by", "ignore") else listed([value])
            chosen[role] = [self.claim(role, n) for n in names if n is not None and n is not AUTO]
        for role, value in given.items():
            if value is AUTO:
                name = self.find(role, darwin_core=darwin_core and role in DARWIN_CORE)
                chosen[role] = [] if name is None else [self.claim(role, name)]
        return chosen

    def free(self) -> list[Hashable]:
        return [name for name in self.names if name not in self.taken]

    def described(self) -> dict[str, str]:
        """For each role, its names as a Survey shows them."""
        roles = dict.fromkeys(self.taken.values())
        return {
            role: examples(name for name, its in self.taken.items() if its == role)
            for role in roles
        }


class FrameRoles(Roles):
    """Roles among the columns and the named index levels of a DataFrame."""

    def __init__(self, frame: pd.DataFrame) -> None:
        columns = list(frame.columns)
        self.frame = frame
        self.levels = [n for n in frame.index.names if n is not None and n not in columns]
        super().__init__([*columns, *self.levels])

    def values(self, name: Hashable) -> pd.Series:
        """A column or level, on positions."""
        values = (
            self.frame.index.get_level_values(name) if name in self.levels else self.frame[name]
        )
        if isinstance(values.dtype, pd.SparseDtype):
            return pd.Series(np.asarray(values), name=name)
        return pd.Series(values.array, name=name, dtype=values.dtype, copy=False)

    def per_site(self, role: str, given: Any) -> Any:
        """``units`` or ``population``: the name of its column, claimed, or else what was given."""
        if given is AUTO:
            name = self.find(role)
            if name is None or not _holds_numbers(self.values(name)):
                return None
            given = name
        return self.claim(role, given) if isinstance(given, str) else given


def _holds_numbers(values: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(values)
    return kind in ("integer", "floating", "mixed-integer-float")


def ask_about_sample(sample: Hashable) -> InputError:
    return InputError(
        f"There is a sample, {show(sample)}, but no site. If each sample is a site of its own, "
        f"pass site={show(sample)}. If they are all samples of one site, pass site=None."
    )


def require_site_choice(roles: Roles, samples: list[Hashable]) -> None:
    """Refuse to pool a table without a site column, if one of its columns might be the site."""
    if samples:
        raise ask_about_sample(samples[0])
    if free := roles.free():
        raise InputError(
            f"There is no 'site' column, and {examples(free)} "
            f"{'has' if len(free) == 1 else 'have'} no role. "
            "Name the site with site=, or pass site=None to pool the whole table."
        )
