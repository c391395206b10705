"""Which column, index level or dimension takes which role."""

import difflib
import enum
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import examples, show, suggestion
from richness._tables.attributes import attribute_sources, column_names
from richness._tables.heuristics import words
from richness._tables.validation.faults import Located


class Auto(enum.Enum):
    """The default of a role: look it up under its own name."""

    AUTO = "auto"

    def __repr__(self) -> str:
        return "<auto>"


AUTO = Auto.AUTO

MOST_NAMES_LISTED = 30


def listed(value: Any) -> list[Any]:
    """A role that may be one name or a list of them, as a list."""
    if value is None or value is AUTO:
        return []
    return list(value) if isinstance(value, list | tuple | pd.Index) else [value]


def effort_columns(units: Any, population: Any) -> dict[str, list[Hashable]]:
    """Those of the two that were given as the name of a column."""
    given = {"units": units, "population": population}
    return {role: [name] for role, name in given.items() if isinstance(name, str)}


class Roles:
    """The names that a table offers, each of which can be given one role."""

    def __init__(self, names: Iterable[Hashable], noun: str = "column") -> None:
        self.names = Counter(iter(names))  # in order, with how often each comes up
        self.noun = noun
        self.taken: dict[Hashable, str] = {}
        self.respelt: set[str] = set()  # roles found as a term with a prefix or in snake case
        self.passed_over: set[str] = set()  # roles whose Darwin Core column is wholly blank

    def claim(self, role: str, name: Any, *, repeats: bool = False) -> Hashable:
        """Give a role to a name that the user chose. With ``repeats``, several may have it."""
        if not pd.api.types.is_hashable(name):
            wanted = f"takes the name of a {self.noun} here, not a {type(name).__name__}"
            raise InputError.of("bad_argument", phrase("{} {}.", Argument(role), wanted))
        if name not in self.names:
            raise InputError.of(
                "no_such_column",
                phrase(
                    "{}: there is no such {}.{}",
                    Argument(role, name),
                    self.noun,
                    suggestion(name, self.names),
                ),
                f"The table has {self.listing(name)}.",
            )
        if self.names[name] > 1 and not repeats:
            raise InputError.of(
                "repeated_columns",
                f"More than one {self.noun} is called {show(name)}.",
                "Rename one.",
            )
        if name in self.taken:
            both = Argument(self.taken[name]), Argument(role)
            raise InputError.of(
                "two_roles",
                phrase(
                    "{} is given as both {} and {}, but a {} takes one role.",
                    show(name),
                    *both,
                    self.noun,
                ),
                "Leave one out.",
            )
        self.taken[name] = role
        return name

    def claim_attributes(self, given: Any) -> tuple[Any, ...]:
        """Its names of columns, each claimed, and its DataFrames."""
        sources = attribute_sources(given)
        for name in column_names(sources):
            self.claim("attributes", name)
        return sources

    def listing(self, wanted: Any) -> str:
        """The names, for a message. Of too many, those most like the wanted one."""
        if len(self.names) <= MOST_NAMES_LISTED:
            return ", ".join(map(show, self.names)) or "none"

        def unlikeness(name: Hashable) -> tuple[bool, float]:
            same_role = wanted == "species" and words.is_species(words.term(name))
            texts = str(wanted).casefold(), str(name).casefold()
            return not same_role, -difflib.SequenceMatcher(None, *texts).quick_ratio()

        nearest = sorted(list(self.names)[:2000], key=unlikeness)[:MOST_NAMES_LISTED]
        return f"{', '.join(map(show, nearest))} and {len(self.names) - len(nearest):,} more"

    def is_blank(self, name: Hashable) -> bool:
        return False

    def find(self, role: str, *, darwin_core: bool = False) -> Hashable | None:
        """The free name that is the role's own in any letter case, or else its Darwin Core term."""
        if role != "status" and (name := self._in_any_case(role, role)) is not None:
            return name
        if not darwin_core:
            return None
        term = words.DARWIN_CORE[role]
        name = exact = self._in_any_case(role, term)
        if name is None:
            alike = [each for each in self.free() if words.term(each) == term.casefold()]
            name = alike[0] if len(alike) == 1 and self.names[alike[0]] == 1 else None
        if name is not None and role != "species" and self.is_blank(name):
            self.passed_over.add(role)  # publishers export every term, used or not
            return None
        if name is not None and exact is None:
            self.respelt.add(role)
        return name

    def _in_any_case(self, role: str, wanted: str) -> Hashable | None:
        found = [name for name in self.free() if str(name).strip().casefold() == wanted.casefold()]
        if wanted in found:
            return wanted
        if len(found) > 1:
            raise InputError.of(
                "ambiguous_role",
                f"{examples(found)} could each be the {role}.",
                phrase("Choose with {}.", Argument(role)),
            )
        return found[0] if found else None

    def assign(
        self, given: Mapping[str, Any], *, darwin_core: bool = False
    ) -> dict[str, list[Hashable]]:
        """The names of each role: first those that the user chose, then those looked up."""
        chosen = {}
        for role, value in given.items():
            # A tuple may be one column's name, so it takes a list to give a site several.
            may_be_list = role == "site" or (role == "species" and darwin_core)
            several = role in ("sample", "by") or (may_be_list and isinstance(value, list))
            names = listed(value) if several else [value]
            chosen[role] = [self.claim(role, n) for n in names if n is not None and n is not AUTO]
        for role, value in given.items():
            if value is AUTO:
                name = self.find(role, darwin_core=darwin_core and role in words.DARWIN_CORE)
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

    def located(self, names: Mapping[str, Iterable[Hashable]]) -> dict[str, list[Located]]:
        """The columns of each role."""
        return {
            role: [Located.column(self.values(name), self.frame.index) for name in names[role]]
            for role in names
        }

    def is_blank(self, name: Hashable) -> bool:
        """Not so for a table with no rows, which is all that Dask shows."""
        if self.names[name] > 1 or not len(self.frame):
            return False
        values = self.values(name)
        return all(_is_blank(part) for part in (values.iloc[:100], values))

    def per_site(self, role: str, given: Any) -> Any:
        """``units`` or ``population``: the name of its column, claimed, or else what was given."""
        if given is AUTO:
            name = self.find(role)
            if name is None or (self.names[name] == 1 and not _holds_numbers(self.values(name))):
                return None
            given = name
        return self.claim(role, given) if isinstance(given, str) else given


def _is_blank(values: pd.Series) -> bool:
    return all(isinstance(value, str) and not value.strip() for value in values.dropna())


def _holds_numbers(values: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(values)
    return kind in ("integer", "floating", "mixed-integer-float")


def ask_about_sample(sample: Hashable) -> InputError:
    return InputError.of(
        "no_site",
        f"There is a sample, {show(sample)}, but no site.",
        phrase(
            "If each sample is a site of its own, pass {}. If they are all samples of one site, "
            "pass {}.",
            Argument("site", sample),
            Argument("site", None),
        ),
    )


def require_site_choice(roles: Roles, samples: list[Hashable]) -> None:
    """Refuse to pool a table without a site column, if one of its columns might be the site."""
    if samples:
        raise ask_about_sample(samples[0])
    if free := roles.free():
        listing = Roles(free).listing("site")
        verb = "has" if len(free) == 1 else "have"
        raise InputError.of(
            "no_site",
            f"There is no 'site' column, and {listing} {verb} no role.",
            phrase(
                "Name the site with {site}, or pass {} to pool the whole table.",
                Argument("site", None),
            ),
        )
