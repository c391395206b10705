"""The parts of their docstrings that the plots share, written once."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

PlotMethod = TypeVar("PlotMethod", bound=Callable[..., Any])

SHARED_TEXT = """
sites : label or list of labels, optional
    The sites to draw. By default, all.
hue : mapping, Series or name, optional
    Colour by group: a group for each site, or a ``by`` column, which then makes no panels.
color : colour, list or mapping, optional
    One colour, a list in the legend's order, or a mapping from the legend's names.
figsize : (float, float), optional
    The new figure's width and height, in inches.
ax : Axes or list of Axes, optional
    Where to draw: one for each panel.
level : float, default 0.95
    The confidence level of the intervals.
cutoff : number, "auto" or None, default 10
    The largest count of a rare species. ``"auto"`` is each site's mean count, or 10 if
    that is more. None takes every species as rare.
small_sample : bool, default True
    Keep factors such as (n − 1)/n, which some programs leave out.
n_boot : int, default 0
    Take the standard errors from this many bootstrap replicates.
seed : int or numpy.random.Generator, optional
    Makes the random draws repeatable.
variance : {"jackknife", "colwell"}, default "jackknife"
    The error without ``n_boot``: of a new sample of the same assemblage, or by Colwell et al.
    (2012), which is for ``q=0`` alone.
Axes or array of Axes
    An array if ``by`` or a list makes panels.
ImportError
    If matplotlib, which the ``plot`` extra brings, is not installed.
"""
# Each entry by its first word.
ENTRIES = {found[1]: found[0] for found in re.finditer(r"^(\w+).*(\n .*)+", SHARED_TEXT, re.M)}


def with_shared_text(method: PlotMethod) -> PlotMethod:
    """Replace each line such as ``{sites, hue}`` with those entries."""

    def entries(line: re.Match[str]) -> str:
        return textwrap.indent("\n".join(ENTRIES[name] for name in line[2].split(", ")), line[1])

    if method.__doc__:  # python -OO drops it
        method.__doc__ = re.sub(r"^( *)\{([\w, ]+)\}$", entries, method.__doc__, flags=re.M)
    return method
