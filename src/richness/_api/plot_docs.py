"""The arguments that the plots share, described once."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

PlotMethod = TypeVar("PlotMethod", bound=Callable[..., Any])

PLACEHOLDER = "{common arguments}"
COMMON_ARGUMENTS = {
    "sites": """sites : label or list of labels, optional
    By default, all.""",
    "hue": """hue : mapping, Series or name, optional
    Colour by group: a group for each site, or a ``by`` column, which then makes no panels.""",
    "color": """color : colour, list or mapping, optional
    One colour, a list in the legend's order, or a mapping from the legend's names.""",
    "figsize": """figsize : (float, float), optional
    The new figure's width and height, in inches.""",
    "ax": """ax : Axes or list of Axes, optional
    Where to draw: one for each panel.""",
}


def with_common_arguments(method: PlotMethod) -> PlotMethod:
    """Describe those that the method takes, in the place of the placeholder."""
    if method.__doc__:  # python -OO drops it
        taken = inspect.signature(method).parameters
        text = "\n".join(entry for name, entry in COMMON_ARGUMENTS.items() if name in taken)
        before = method.__doc__[: method.__doc__.index(PLACEHOLDER)]
        indent = before[before.rindex("\n") + 1 :]
        method.__doc__ = method.__doc__.replace(PLACEHOLDER, textwrap.indent(text, indent).lstrip())
    return method
