"""The list of estimators and measures, and their references."""

from __future__ import annotations

from collections import defaultdict
from typing import Literal

import pandas as pd

from richness._api.methods.common import Names
from richness._citing.bibliography import METHOD_WORKS, bibliography
from richness._formulas.registry import (
    CURVES,
    LAWS,
    ON_A_TREE,
    RICHNESS,
    SHARED,
    SIMILARITY,
    TURNOVER,
    Entry,
)
from richness._messages.errors import InputError, cannot_be_used
from richness._messages.quoting import suggestion
from richness._messages.reporting import public
from richness._methods.common.arguments import Choice

TARGETS = {
    "richness": RICHNESS,
    "shared": SHARED,
    "similarity": SIMILARITY,
    "phylogenetic": ON_A_TREE,
}


def estimators() -> pd.DataFrame:
    """List every estimator and similarity measure.

    Returns
    -------
    DataFrame
        ``name``; ``target`` (``richness``, ``shared``, ``similarity``, or ``phylogenetic`` for the
        measures of a Survey with a tree); ``kind`` (``abundance``, ``incidence``, or ``either`` if
        it follows the survey); what it ``needs``; whether it is ``closed_form``; its ``source``;
        and our ``advice``. That is ``recommended``, ``special purpose``, or ``for comparison``
        with other papers and programs.

    See Also
    --------
    richness.cite : The full references.
    pandas.DataFrame.richness.estimate : Takes the names for richness.
    pandas.DataFrame.richness.shared_pairs : Takes those for shared species.
    pandas.DataFrame.richness.similarity_pairs : Takes those for similarity.

    Examples
    --------
    >>> import richness
    >>> listed = richness.estimators().query("advice == 'recommended' and kind == 'either'")
    >>> listed.groupby("target")["name"].agg(list).to_dict()
    {'richness': ['chao', 'ensemble'], 'shared': ['chao', 'ensemble'],
     'similarity': ['chao_jaccard', 'morisita', 'horn', 'jaccard_ensemble']}
    """
    rows = [
        {
            "name": name,
            "target": target,
            "kind": (entries[0].kind if len(entries) == 1 else None) or "either",
            "needs": _needs(entries[0]),
            "closed_form": entries[0].closed_form,
            "source": "; ".join(bibliography()[key].short() for key in _works(entries)),
            "advice": entries[0].advice,
        }
        for target, registry in TARGETS.items()
        for name, entries in _by_public_name(registry).items()
    ]
    return pd.DataFrame(rows)


@public
def cite(names: Names, style: Literal["text", "bibtex"] = "text") -> str:
    """Give the references of some estimators, measures or methods.

    Parameters
    ----------
    names : str or list of str
        Names from :func:`richness.estimators`, such as a result's ``estimator`` column; names of
        methods, such as ``"standardize"``; ``"faith_pd"``; ``"richness"`` for this software; or
        ``"all"``. A name that serves for richness and for shared species gets the references of
        both.
    style : {"text", "bibtex"}, default "text"
        Lines for a list of references, or BibTeX entries.

    Returns
    -------
    str
        Each work once, in alphabetical order. As text, each is on a line of its own.

    Raises
    ------
    InputError
        If a name or the style is unknown.

    See Also
    --------
    richness.estimators : The names, each with its source in short.

    Examples
    --------
    >>> import richness
    >>> print(richness.cite("chao1"))
    Chao, A. (1984). Nonparametric estimation of the number of classes in a population.
    Scandinavian Journal of Statistics 11:265–270.
    >>> print(richness.cite("compare", style="bibtex"))
    @article{chao_jost2012,
      author = {Chao, A. and Jost, L.},
    ...
    """
    if not (isinstance(style, str) and style in ("text", "bibtex")):
        raise cannot_be_used("style", style, "Use 'text' or 'bibtex'.")
    known = _works_by_name()
    keys = set()
    for name in Choice.of("names", names).values:
        if not isinstance(name, str) or name not in known:
            raise InputError.of(
                "unknown_name",
                f"There are no references for {name!r}.{suggestion(name, known)}",
                f"Give a name from richness.estimators(), or one of {', '.join(METHOD_WORKS)}.",
            )
        keys |= known[name]
    works = [work for key, work in bibliography().items() if key in keys]
    if style == "bibtex":
        return "\n\n".join(work.bibtex() for work in works)
    return "\n".join(work.text() for work in works)


def _works_by_name() -> dict[str, set[str]]:
    known = defaultdict(set, {name: set(keys) for name, keys in METHOD_WORKS.items()})
    for registry in (*TARGETS.values(), LAWS, CURVES):
        for name, entries in _by_public_name(registry).items():
            known[name] |= set(_works(entries))
    # A turnover family that is also a similarity measure is cited as the measure.
    others = {name: set(_works([entry])) for name, entry in TURNOVER.items()}
    known = others | known | {"faith_pd": {"faith1992"}, "richness": {"richness"}}
    return known | {"all": set().union(*known.values(), *others.values())}


def _by_public_name(registry: dict[str, Entry]) -> dict[str, list[Entry]]:
    """A generic name, such as ``chao``, has an entry for each kind of data."""
    named = defaultdict(list)
    for entry in registry.values():
        for name in dict.fromkeys(filter(None, [entry.generic, entry.name])):
            named[name].append(entry)
    return named


def _works(entries: list[Entry]) -> list[str]:
    return list(dict.fromkeys(key for entry in entries for key in entry.works.split()))


def _needs(entry: Entry) -> str:
    needs = ["counts" if entry.needs_counts else "presence or proportions"]
    needs += ["population"] * entry.needs_population
    needs += ["each unit"] * entry.needs_units
    needs += ["their order"] * entry.needs_order
    needs += ["an effort"] * entry.needs_effort
    needs += ["two sites"] * entry.two_sites
    return ", ".join(needs)
