"""Check the arguments of a method before any work is done."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from richness._formulas.registry import CURVES, LAWS, Entry
from richness._formulas.settings import Settings
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import suggestion
from richness._runtime.options import check_limit
from richness._tables.table import Table

# A target, "common", "observed", or None for the method's default.
Coverage = float | str | None


class Choice(NamedTuple):
    """One value or a list of them, as the user gave it."""

    values: list[Any]
    listed: bool

    @classmethod
    def of(cls, name: str, given: Any) -> Choice:
        if isinstance(given, range | np.ndarray):  # which take far less memory than a list
            size = len(given) if isinstance(given, range) else given.size
            check_limit("max_rows", size, f"values of {name}=", "Give fewer")
        if hasattr(given, "tolist"):
            given = given.tolist()
        elif hasattr(given, "dims"):
            given = given.values.tolist()
        if isinstance(given, str) or not isinstance(given, Iterable):
            return cls([given], listed=False)
        if isinstance(given, Mapping) or not (values := list(given)):
            raise InputError.of(
                "bad_argument", f"{name}= needs one value or a list of them, not {given!r}."
            )
        return cls(values, listed=True)

    def with_all(self, every: list[str]) -> Choice:
        """These names, with ``every`` in place of "all"."""
        names = [name for value in self.values for name in (every if value == "all" else [value])]
        return Choice(names, self.listed)


def _is_number(value: Any) -> bool:
    return (
        isinstance(value, numbers.Real)
        and not isinstance(value, bool)
        and np.isfinite(float(value))
    )


def number(name: str, value: Any, valid: Callable[[float], bool], wanted: str) -> float:
    if not (_is_number(value) and valid(value)):
        raise InputError.of("bad_argument", f"{name}={value!r} cannot be used. Give {wanted}.")
    return float(value)


def whole(name: str, value: Any, least: int, wanted: str) -> int:
    return int(number(name, value, lambda v: v >= least and v % 1 == 0, wanted))


def numbers_of(name: str, given: Any, valid: Callable[[float], bool], wanted: str) -> Choice:
    """Distinct numbers, in rising order."""
    choice = Choice.of(name, given)
    return Choice(sorted({number(name, v, valid, wanted) for v in choice.values}), choice.listed)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError.of("bad_argument", f"{name}={value!r} cannot be used. Give True or False.")
    return bool(value)


def word(name: str, value: Any, *known: str) -> None:
    if not (isinstance(value, str) and value in known):
        remedy = f"Use {' or '.join(map(repr, known))}."
        raise InputError.of("bad_argument", f"{name}={value!r} is not known.", remedy)


def knots(value: Any) -> int:
    return whole("knots", value, 3, "a whole number of at least 3")


def share(name: str, value: Any) -> float:
    return number(name, value, lambda v: 0 < v <= 1, "a number above 0 and at most 1, such as 0.95")


def orders(q: Any) -> Choice:
    """Orders of Hill numbers. Whole ones stay integers in a result."""
    wanted = "a finite number of at least 0, such as 0 for richness, or a list of those"
    choice = numbers_of("q", q, lambda v: v >= 0, wanted)
    if all(value % 1 == 0 and value < 2**53 for value in choice.values):
        return Choice([int(value) for value in choice.values], choice.listed)
    return choice


def coverage(value: Any, *words: str) -> Coverage:
    """A target coverage, None for the default, or one of the words that the method takes."""
    if value is None or (isinstance(value, str) and value in words):
        return value
    wanted = f"a number above 0 and at most 1, such as 0.95, or {' or '.join(map(repr, words))}"
    return number("coverage", value, lambda v: 0 < v <= 1, wanted)


def one_effort(effort: Any, coverage: Any) -> float:
    if coverage is not None:
        raise InputError.of("bad_argument", "Give coverage= or effort=, not both.")
    return number("effort", effort, lambda v: v >= 1, "one number of at least 1")


def efforts(effort: Any) -> Choice:
    return numbers_of("effort", effort, lambda v: v >= 1, "individuals or units, at least 1")


def whole_efforts(effort: Any) -> Choice:
    wanted = "whole numbers of individuals or units, at least 1"
    return numbers_of("effort", effort, lambda v: v >= 1 and v % 1 == 0, wanted)


def generator(seed: Any) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise InputError.of(
            "bad_argument",
            f"seed={seed!r} cannot be used. Give an int of at least 0, or a NumPy Generator.",
        )
    return np.random.default_rng(int(seed))


def settings(
    level: Any = 0.95, small_sample: Any = True, n_boot: Any = 0, seed: Any = None, cutoff: Any = 10
) -> Settings:
    if cutoff is None:
        cutoff = np.inf
    elif not (isinstance(cutoff, str) and cutoff == "auto"):
        cutoff = number(
            "cutoff", cutoff, lambda v: v >= 1, "a number of at least 1, 'auto' or None"
        )
    wanted = "0 for no bootstrap, or a whole number of at least 2, such as 200"
    n_boot = int(number("n_boot", n_boot, lambda v: v == 0 or (v >= 2 and v % 1 == 0), wanted))
    random = generator(seed) if n_boot or seed is not None else None
    return Settings(
        number("level", level, lambda v: 0 < v < 1, "a number between 0 and 1, such as 0.95"),
        cutoff,
        flag("small_sample", small_sample),
        n_boot,
        int(random.integers(2**63)) if random and n_boot else 0,
    )


def curve_settings(
    level: Any, small_sample: Any, n_boot: Any, seed: Any, variance: Any
) -> Settings:
    checked = settings(level, small_sample, n_boot, seed)
    word("variance", variance, "jackknife", "colwell")
    if variance == "colwell" and checked.n_boot:
        raise InputError.of(
            "bad_argument",
            "variance='colwell' and n_boot= ask for two different errors. Leave out one of them.",
        )
    return replace(checked, colwell=variance == "colwell")


def check_replicates(settings: Settings, items: int) -> None:
    remedy = "Lower n_boot, or choose fewer sites (for pairs and sets, with sites= or against=)"
    check_limit("max_replicates", settings.n_boot * items, "bootstrap replicates", remedy)


def names(argument: str, given: Any, known: Mapping[str, Entry], *, one: bool = False) -> Choice:
    """Names of estimators or measures, each of them known."""
    choice = Choice.of(argument, given)
    if one and choice.listed:
        raise InputError.of(
            "bad_argument", f"A matrix takes one {argument}, not a list. Call it once for each."
        )
    generic = [entry.generic for entry in known.values() if entry.generic]
    valid = list(dict.fromkeys([*generic, *known]))
    for name in choice.values:
        if not isinstance(name, str) or (name not in valid and (name != "all" or one)):
            raise InputError.of(
                "unknown_name",
                f"{name!r} is not a known {argument} here.{suggestion(name, valid)} "
                f"Choose from {', '.join(valid)}.",
            )
    return Choice(choice.values, choice.listed or "all" in choice.values)


def refuse_endless_models(given: Any) -> None:
    for name in Choice.of("estimator", given).values:
        for method, models in (("fit_models", LAWS), ("fit_curves", CURVES)):
            if isinstance(name, str) and name in models and not models[name].has_estimate:
                raise InputError.of(
                    "unknown_name",
                    f"{name!r} has no finite richness, so it gives no estimate.",
                    f"See its fit with {method}({name!r}).",
                )


def entries(
    choice: Choice, known: Mapping[str, Entry], table: Table, *, two_sites: bool = True
) -> list[Entry]:
    """What the names stand for on this table. ``two_sites`` is whether no set is larger."""
    found = {}
    for name in choice.values:
        if name == "all":
            chosen = [entry for entry in known.values() if _supported(entry, table, two_sites)]
        else:
            chosen = [entry_for(name, known, table)]
        for entry in chosen:
            _require(entry, table, two_sites)
            found[entry.name] = entry
    return list(found.values())


def entry_for(name: str, known: Mapping[str, Entry], table: Table) -> Entry:
    by_kind = {entry.generic: entry for entry in known.values() if entry.kind == table.kind}
    return known[name] if name in known else by_kind[name]


def _supported(entry: Entry, table: Table, two_sites: bool) -> bool:
    kind = entry.kind or table.kind
    return (
        table.offers(kind)
        and entry.closed_form
        and (two_sites or not entry.two_sites)
        and (not entry.needs_population or (table.has_population and kind == table.kind))
    )


def _require(entry: Entry, table: Table, two_sites: bool) -> None:
    name = repr(entry.name)
    kind = entry.kind or table.kind
    if kind not in table.views:
        remedy = (
            phrase("Give the sampling units with {sample} or {units}")
            if kind == "incidence"
            else "Give counts of individuals"
        )
        raise InputError.of(
            "wrong_kind",
            f"{name} needs {kind} data, and this table has only {table.kind} data.",
            phrase(
                "{}, or use an estimator that follows the survey's kind, such as 'chao'.", remedy
            ),
        )
    if entry.needs_population and not (table.has_population and kind == table.kind):
        counted = "individuals" if kind == "abundance" else "sampling units"
        raise InputError.of(
            "no_population",
            f"{name} needs each site's total number of {counted}, sampled or not.",
            phrase("Describe the table with {population} and {}.", Argument("kind", kind)),
        )
    if entry.two_sites and not two_sites:
        raise InputError.of(
            "two_sites_only",
            f"{name} is defined for two sites only. Use the method for pairs, or order=2, "
            "or choose two with sites=.",
        )
