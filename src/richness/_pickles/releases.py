"""What it takes to open the pickles of release 0.1.0, which name our classes where they then were.

Such a Survey is opened as objects that only hold their fields, and those become the plain data of
``survey``. Errors and warnings become today's.
"""

import sys
from types import ModuleType
from typing import Any

from richness._messages import diagnostics, errors
from richness._methods.beta.overlap import TooManySites
from richness._pickles.survey import Plain, as_plain
from richness._tables.arguments import Selection


class _Fields:
    """Stands for a class that has moved."""


class _Doubt:
    """A warning in version 1."""

    def __new__(cls, text: str, survey_wide: bool) -> Any:
        return diagnostics.Diagnostic("stored_warning", text, survey_wide=survey_wide)


# The modules that are gone. The pickles also name classes that are still in their places, in
# `_backends`, `_stats.counts`, `_stats.units`, `_tables` and `_results.storable`. If one of those
# moves, add its module here.
_MOVED: dict[str, dict[str, Any]] = {
    "_diagnostics": vars(diagnostics),
    "_errors": {**vars(errors), "Doubt": _Doubt},
    "_methods.overlap": {"TooManySites": TooManySites},
    "_tables.selection": {"Selection": Selection},
    "_tables.long": {"Layout": _Fields},
    "_tables.long_layout": {"Layout": _Fields},
    "_tables.cube": {"Axes": _Fields},
    "_tables.cube_axes": {"Axes": _Fields},
}


def register_moved_modules() -> None:
    """pickle finds a class by the name of its module, and looks in ``sys.modules`` first."""
    for name, contents in _MOVED.items():
        module = sys.modules[f"richness.{name}"] = ModuleType(f"richness.{name}")
        vars(module).update((key, value) for key, value in contents.items() if key[0].isupper())


def migrated(backend: Any) -> Plain | None:
    """Version 3, from what version 1 or 2 gave to ``Survey``. None for anything else."""
    if not type(backend).__module__.startswith("richness._backends"):
        return None
    state = as_plain(backend)
    for view in state.get("whole", {}).get("views", {}).values():
        if "doubts" in view:  # version 1, whose messages were plain text
            view["diagnostics"] = view["doubts"]
            text = view["fractions"]
            view["fractions"] = {"code": "fractions", "message": text} if text else None
    return {"version": 3, **(state if "whole" in state else {"source": state})}
