"""Libraries that are optional or slow to import, and so load when they are first used.

An import that Ctrl-C cuts short leaves its library broken for the rest of the process, and can
abort Python. So each runs on a thread of its own, where it always finishes.
"""

import importlib
import sys
from functools import partial
from types import ModuleType
from typing import Any

from richness._runtime.interrupting import on_a_thread

_finished: set[str] = set()  # sys.modules also lists the imports that are still running


def import_whole(name: str) -> ModuleType:
    """Import a module. Ctrl-C stops the waiting, but not the import."""
    module = sys.modules.get(name)
    if module is None or name not in _finished:
        module = on_a_thread(partial(importlib.import_module, name))
        _finished.add(name)
    return module


class LateModule:
    """Stands for a module, which is imported when one of its names is first asked for."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # as doctest and pickle ask of every object
            raise AttributeError(attribute)
        return getattr(import_whole(self._name), attribute)


distance = LateModule("scipy.spatial.distance")
hierarchy = LateModule("scipy.cluster.hierarchy")
optimize = LateModule("scipy.optimize")
sparse = LateModule("scipy.sparse")
special = LateModule("scipy.special")
threadpoolctl = LateModule("threadpoolctl")
tqdm = LateModule("tqdm")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_whole(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(
            f"{purpose} needs {package}, which comes with richness[{extra}]. "
            f"To add it now, run: pip install {package}"
        ) from error
