"""The calls into numba, which is slow to import."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from richness._interrupting import on_a_thread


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


def register(helper: Callable[..., Any]) -> None:
    register_jitable(error_model="numpy")(helper)


def cached_kernel(function: Callable[..., Any]) -> Any:
    """Kept on disk where that is possible."""
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError):  # neither the package nor the user's cache folder can be written
        compiled._cache = _OptionalCache(function)  # what cache=True does, with numba's own class
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        # On the main thread, a Ctrl-C that came during one of LLVM's callbacks would be lost.
        compile_here = compiled.compile
        compiled.compile = lambda signature: on_a_thread(partial(compile_here, signature))
    return compiled
