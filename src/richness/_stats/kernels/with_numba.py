"""The calls into numba, which is slow to import."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from richness._interrupting import on_a_thread, stop_if_cancelled


class _OptionalCache(FunctionCache):
    """The cache only saves time, so no fault of its own may stop a call.

    numba's would raise on a full disk, or on an index that is damaged or from another release.
    """

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


class _StopBetweenPasses(event.Listener):
    def on_start(self, _: Any) -> None:
        stop_if_cancelled()

    def on_end(self, _: Any) -> None:
        pass


def _compile_stoppably(compile_here: Callable[[Any], Any], signature: Any) -> Any:
    """On the main thread, a Ctrl-C that came during one of LLVM's callbacks would be lost."""

    def step() -> Any:
        with event.install_listener("numba:run_pass", _StopBetweenPasses()):
            return compile_here(signature)

    return on_a_thread(step)


def register(helper: Callable[..., Any]) -> None:
    register_jitable(error_model="numpy")(helper)


def cached_kernel(function: Callable[..., Any]) -> Any:
    """Kept on disk where that is possible."""
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError):  # neither the package nor the user's cache folder can be written
        compiled._cache = _OptionalCache(function)  # what cache=True does, with numba's own class
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        compiled.compile = partial(_compile_stoppably, compiled.compile)
    return compiled
