"""Let Ctrl-C stop a call at once.

Python handles a signal on its main thread alone, and only between its own steps. So a step in C
that could take seconds is made in one of three ways:

- ``in_pieces``, if it can be cut up;
- ``on_a_thread``, if it releases the interpreter lock;
- ``in_a_process``, if it holds the lock, or could take minutes.
"""

import atexit
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

R = TypeVar("R")

PIECE = 2**19  # values; a step over so many takes well under a second
POLL_SECONDS = 0.1
_STEP = "richness-step"  # the name of a step's thread

# What a child process runs. It imports from where its parent does, and not from the working folder.
_CHILD = """
import sys
sys.path[:] = sys.argv[1:]
import pickle
step = pickle.load(sys.stdin.buffer)
pickle.dump(step(), sys.stdout.buffer)
sys.stdout.flush()
"""

# In one of our threads: set once the caller has stopped waiting for its work.
cancellation: ContextVar[threading.Event | None] = ContextVar("cancellation", default=None)


class _Cancelled(BaseException):
    """As with KeyboardInterrupt, no library on the way should take it for a fault of its own."""


def stop_if_cancelled() -> None:
    """For each round of a long loop that one of our threads may run."""
    cancelled = cancellation.get()
    if cancelled is not None and cancelled.is_set():
        raise _Cancelled


def in_pieces(size: int, piece: int = PIECE) -> Iterator[slice]:
    """Consecutive slices of so many values. There is always one."""
    for start in range(0, max(size, 1), piece):
        stop_if_cancelled()
        yield slice(start, start + piece)


def on_a_thread(step: Callable[[], R], size: float = float("inf")) -> R:
    """Wait for ``step`` on a thread of its own, unless its ``size``, in values, is small.

    After Ctrl-C the step is dropped. It runs on, to its end or to its next ``stop_if_cancelled``.
    """
    if size <= PIECE:
        return step()
    results: list[R] = []
    errors: list[BaseException] = []
    finished = threading.Event()
    dropped = threading.Event()

    def work() -> None:
        cancellation.set(dropped)
        try:
            results.append(step())
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    thread = threading.Thread(target=partial(copy_context().run, work), name=_STEP, daemon=True)
    try:
        thread.start()
    except RuntimeError:  # the system allows no more threads
        return step()
    try:
        while not finished.wait(POLL_SECONDS):
            stop_if_cancelled()
    finally:
        dropped.set()
    if errors:
        raise errors.pop()
    return results.pop()


@atexit.register
def _wait_for_dropped_steps() -> None:
    """An ordinary exit shuts the C libraries down, which hangs or crashes if a step is in one.

    A script that did not catch its Ctrl-C ends by the signal instead, and so need not wait.
    """
    is_interactive = hasattr(sys, "ps1")
    if is_interactive or not isinstance(getattr(sys, "last_value", None), KeyboardInterrupt):
        for thread in threading.enumerate():
            if thread.name == _STEP:
                thread.join()


def in_a_process(step: Callable[[], R]) -> R:
    """Wait for ``step``, which must pickle, in a new Python process. Ctrl-C kills that.

    If the process cannot start or fails, the step is made here, and so raises its own error.
    """
    # In a program that embeds Python, the executable is that program.
    if Path(sys.executable or "").name.lower().startswith("python"):
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return _from_a_child(step)
    return step()


def _from_a_child(step: Callable[[], R]) -> R:
    child: Any = subprocess.Popen(
        [sys.executable, "-c", _CHILD, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )

    def exchange() -> R:
        with child:
            pickle.dump(step, child.stdin, pickle.HIGHEST_PROTOCOL)
            child.stdin.close()
            return pickle.load(child.stdout)

    try:
        return on_a_thread(exchange)
    finally:
        child.kill()
