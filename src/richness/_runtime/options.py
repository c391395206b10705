"""Process-wide options: limits, threads and progress bars."""

from __future__ import annotations

import math
import numbers
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError, LimitError
from richness._messages.quoting import suggestion

DEFAULTS: dict[str, Any] = {
    "threads": None,
    "progress": True,
    "max_pairs": 50_000_000,
    "max_rows": 50_000_000,
    "max_combinations": 5_000_000,
    "max_subsets": 500_000,
    "max_replicates": 20_000_000,
    "max_assemblage": 5_000_000,
    "max_file_bytes": 2**30,
}


@dataclass(eq=False)
class OptionChange:
    """What one call of ``set_options`` asked for."""

    values: dict[str, Any]
    thread: int
    call: weakref.ref[Any]  # while this lives, it may be the start of a `with` block
    is_block: bool = False


class OptionChanges:
    """The changes in force. A block takes back its own, whatever other threads did meanwhile."""

    def __init__(self, defaults: dict[str, Any]) -> None:
        # The options that no block can take back, and the later changes. Both are replaced at once,
        # so that reading needs no lock.
        self._state: tuple[dict[str, Any], list[OptionChange]] = (defaults, [])
        self._lock = threading.RLock()

    def add(self, change: OptionChange) -> None:
        with self._lock:
            settled, changes = self._state
            while changes and not changes[0].is_block and changes[0].call() is None:
                settled = settled | changes[0].values
                changes = changes[1:]
            self._state = settled, [*changes, change]

    def take_back(self, block: OptionChange) -> None:
        """With what its own thread has set these options to since."""
        with self._lock:
            settled, changes = self._state
            if block not in changes:
                return
            place = changes.index(block)
            for later in changes[place + 1 :]:
                if later.thread == block.thread and not later.is_block:
                    later.values = {k: v for k, v in later.values.items() if k not in block.values}
            self._state = settled, changes[:place] + changes[place + 1 :]

    def in_force(self) -> dict[str, Any]:
        """The latest change wins, except over a block that this thread is in."""
        settled, changes = self._state
        for_all = dict(settled)
        for_this_thread: dict[str, Any] = {}
        in_block = False
        for change in changes:
            for_all |= change.values
            if change.thread == threading.get_ident():
                in_block = in_block or change.is_block
                for_this_thread |= change.values if in_block else {}
        return for_all | for_this_thread


_changes = OptionChanges(DEFAULTS)
_of_worker: ContextVar[dict[str, Any] | None] = ContextVar("options", default=None)


class set_options:
    """Set limits, the number of threads, and whether progress bars show.

    A plain call sets the options for the process. In a ``with`` statement they last for the block.
    If the blocks of two threads overlap, each thread follows its own.

    Parameters
    ----------
    threads : int or None, default None
        The most threads that one call uses. None is one for each core, up to eight.
    progress : bool, default True
        Show a progress bar once a call has worked for two seconds.
    max_pairs : int, default {max_pairs:,}
        Pairs of sites in an in-memory result, times the estimators or measures. Two cells of a
        matrix count as one pair. Also the pairs of observed species in ``functional``.
    max_rows : int, default {max_rows:,}
        Points on the curves of one result, cells in a Dataset, and the size of any other table
        that a call makes, such as that of shared species.
    max_combinations : int, default {max_combinations:,}
        Sets of sites under ``order=``.
    max_subsets : int, default {max_subsets:,}
        Distinct terms in the shared-species estimate of one set of sites, counted as they are
        found. Fewer are allowed if each has many species.
    max_replicates : int, default {max_replicates:,}
        ``n_boot`` times the number of sites, pairs or sets; or ``permutations`` times the tests.
    max_assemblage : int, default {max_assemblage:,}
        Species, seen and unseen, times sites in one bootstrap replicate.
    max_file_bytes : int, default {max_file_bytes:,}
        The unpacked size of a file that :func:`richness.read` accepts.

    Raises
    ------
    InputError
        If an option is unknown, a limit or ``threads`` is below 1, or ``progress`` is not True or
        False.

    See Also
    --------
    richness.LimitError : What a call that is past a limit raises.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.simulate_survey(sites=10)
    >>> with richness.set_options(max_pairs=20):
    ...     records.richness.shared_pairs()
    Traceback (most recent call last):
    richness.LimitError: This needs 45 pairs of sites, and the limit is 20. ...
    """

    __module__ = "richness"
    __doc__ = (__doc__ or "").format(**DEFAULTS)

    def __init__(self, **options: float | bool | None) -> None:
        for name, value in options.items():
            _check(name, value)
        self._change = OptionChange(options, threading.get_ident(), weakref.ref(self))
        _changes.add(self._change)

    def __enter__(self) -> None:
        self._change.is_block = True

    def __exit__(self, *exception: object) -> None:
        _changes.take_back(self._change)


def _check(name: str, value: Any) -> None:
    if name not in DEFAULTS:
        raise InputError.of(
            "bad_option",
            f"There is no option {name!r}.{suggestion(name, DEFAULTS)} "
            f"Choose from {', '.join(DEFAULTS)}.",
        )
    if name == "progress":
        valid = isinstance(value, bool)
        wanted = "True or False"
    elif name == "threads":
        valid = value is None or (isinstance(value, numbers.Integral) and int(value) >= 1)
        wanted = "a whole number of at least 1, or None"
    else:
        valid = isinstance(value, numbers.Real) and float(value) >= 1
        wanted = "at least 1"
    if not valid:
        raise InputError.of("bad_option", f"The option {name} must be {wanted}, not {value!r}.")


def options() -> dict[str, Any]:
    """The options in force."""
    return _of_worker.get() or _changes.in_force()


def for_worker() -> dict[str, Any]:
    """The options in force, for one part of some work: it starts no thread and shows no bar."""
    return {**options(), "threads": 1, "progress": False}


@contextmanager
def using(values: dict[str, Any]) -> Iterator[None]:
    """Put a whole set of options in force for this thread alone."""
    token = _of_worker.set(values)
    try:
        yield
    finally:
        _of_worker.reset(token)


def check_limit(name: str, size: float, what: str, remedy: str | Argument) -> None:
    """Refuse ``size`` of ``what`` if that is past the limit ``name``."""
    limit = options()[name]
    if size > limit:
        shown = f"{int(size):,}" if size < 1e18 else f"about 10^{round(math.log10(size))}"
        raise LimitError.of(
            name,
            f"This needs {shown} {what}, and the limit is {int(limit):,}.",
            phrase("{}, or raise the limit with {}.", remedy, Argument("option", name)),
        )
