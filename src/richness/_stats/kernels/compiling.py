"""Compile loops with numba, without the interpreter lock. A small job does not wait for that."""

import functools
import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from richness._runtime.interrupting import on_a_thread

Function = TypeVar("Function", bound=Callable[..., Any])

# Python takes about this many steps of a loop in the time that numba takes to load a compiled
# kernel, and compiling one takes ten times as long.
MOST_PLAIN_STEPS = 400_000


def _version_of_source() -> str:
    """Of the whole layer, since a kernel is compiled with helpers and constants of other files."""
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parent.parent.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file
            digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


_VERSION = _version_of_source()  # now, in case the files are upgraded while this process runs
_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []


def helper(function: Function) -> Function:
    """A function that kernels call. It stays plain Python, and is compiled as a part of them."""
    _unregistered.append(function)
    return function


class Kernel:
    """Runs as plain Python until the steps of its calls add up to many, and then compiled."""

    def __init__(self, function: Callable[..., Any], steps: Callable[..., float] | None) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.steps = steps
        self.steps_so_far = 0.0
        self.compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            self.steps_so_far += float("inf") if self.steps is None else self.steps(*arguments)
            if self.steps_so_far < MOST_PLAIN_STEPS:
                return self.function(*arguments)
            on_a_thread(self._compile)  # numba cannot recover from an import that was cut short
        try:
            return self.compiled(*arguments)
        except SystemError as error:  # as numba reports a Ctrl-C that came while the kernel ran
            cause: BaseException = error
            while cause.__cause__ is not None:
                cause = cause.__cause__
            raise cause from None

    def _compile(self) -> None:
        from richness._stats.kernels import with_numba

        with _lock:
            while _unregistered:
                with_numba.register(_unregistered[-1])
                _unregistered.pop()
            self.compiled = self.compiled or with_numba.Compiled(self.function, _VERSION)


def kernel(steps: Callable[..., float] | None = None) -> Callable[[Callable[..., Any]], Kernel]:
    """``steps`` bounds the work of a call, from its arguments. Without it, always compile."""
    return functools.partial(Kernel, steps=steps)
