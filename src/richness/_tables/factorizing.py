"""``pd.factorize``, in forms that Ctrl-C can stop and that threads can share."""

from functools import partial

import numpy as np
import pandas as pd

from richness._runtime.interrupting import in_pieces, on_a_thread
from richness._runtime.parallel import n_threads, run_each
from richness._stats.arrays import Array

OBJECTS_AT_A_TIME = 2**21  # smaller pieces would hash the same labels many times over
LEAST_FOR_A_THREAD = 2**20  # texts, for the same reason


def n_parts(values: pd.Series | pd.Index) -> int:
    """How many threads should share a column. Arrow hashes text without the interpreter lock."""
    is_arrow_text = isinstance(values.dtype, pd.StringDtype) and values.dtype.storage != "python"
    return max(min(n_threads(), len(values) // LEAST_FOR_A_THREAD), 1) if is_arrow_text else 1


def factorized_parts(values: pd.Series | pd.Index) -> list[tuple[Array, pd.Index]]:
    """Consecutive parts of a column, each with codes into labels of its own."""
    if (number := n_parts(values)) == 1:
        return [factorized(values)]
    by_position = values.iloc if isinstance(values, pd.Series) else values
    pieces = in_pieces(len(values), -(-len(values) // number))
    return run_each(factorized, [by_position[piece] for piece in pieces])


def factorized(values: pd.Series | pd.Index) -> tuple[Array, pd.Index]:
    """The codes, with −1 for a blank; and the labels, in the order of their first use."""
    holds_objects = values.dtype == object or getattr(values.dtype, "storage", "") == "python"
    if len(values) <= OBJECTS_AT_A_TIME or not holds_objects:
        return on_a_thread(partial(pd.factorize, values), len(values))
    # Hashing objects holds the interpreter lock. So each piece is coded apart, and then the first
    # uses of its labels are coded with those of the other pieces.
    codes = np.empty(len(values), np.intp)
    first_uses = []
    n_so_far = 0
    by_position = values.iloc if isinstance(values, pd.Series) else values
    for piece in in_pieces(len(values), OBJECTS_AT_A_TIME):
        own, distinct = pd.factorize(by_position[piece])
        codes[piece] = np.where(own < 0, -1, own + n_so_far)
        # A code is first used where the highest code so far reaches it.
        highest = np.maximum.accumulate(own)
        first_uses.append(piece.start + np.searchsorted(highest, np.arange(len(distinct))))
        n_so_far += len(distinct)
    of_first_uses, labels = pd.factorize(values.take(np.concatenate(first_uses)))
    return np.append(of_first_uses, -1)[codes], labels
