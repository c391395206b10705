"""The calls into numba, which is slow to import."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import FunctionType
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

from richness._runtime.interrupting import on_a_thread, stop_if_cancelled


def register(helper: Callable[..., Any]) -> None:
    register_jitable(error_model="numpy")(helper)


class _CompileError(Exception):
    """Of the function, or of its cache."""


class Compiled:
    """A function that numba compiles, and keeps on disk for this ``version`` of the source.

    The cache only saves time, so no fault of its own may stop a call. numba's raises on a full
    disk, or on an index that is damaged. The function is then compiled without it.
    """

    def __init__(self, function: Callable[..., Any], version: str) -> None:
        self.uncached = _dispatcher(function, cache=False)
        self.cached = None
        with suppress(Exception):  # neither the package nor the user's cache folder can be written
            self.cached = _dispatcher(_renamed(function, version), cache=True)

    def __call__(self, *arguments: Any) -> Any:
        if (cached := self.cached) is not None:
            try:
                return cached(*arguments)
            except _CompileError:
                self.cached = None
                with suppress(Exception):
                    cached.recompile()  # which starts a new index, for the next process
        return self.uncached(*arguments)


def _renamed(function: Callable[..., Any], version: str) -> Callable[..., Any]:
    """numba names its cache files after the function, and checks that function's own file alone."""
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__qualname__}_{version}"
    return copy


def _dispatcher(function: Callable[..., Any], cache: bool) -> Any:
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy", cache=cache)
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        dispatcher.compile = partial(_compile_stoppably, dispatcher.compile)
    return dispatcher


class _StopBetweenPasses(event.Listener):
    def on_start(self, _: Any) -> None:
        stop_if_cancelled()

    def on_end(self, _: Any) -> None:
        pass


def _compile_stoppably(compile_here: Callable[[Any], Any], signature: Any) -> Any:
    """On the main thread, a Ctrl-C that came during one of LLVM's callbacks would be lost."""

    def step() -> Any:
        with event.install_listener("numba:run_pass", _StopBetweenPasses()):
            try:
                return compile_here(signature)
            except Exception as error:
                raise _CompileError from error

    return on_a_thread(step)
