"""The calls of ``set_options`` that are in force, when threads and ``with`` blocks overlap."""

from __future__ import annotations

import threading
import weakref
from dataclasses import dataclass
from typing import Any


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
