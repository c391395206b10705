"""The user's values and names, as a message quotes them."""

import difflib
import itertools
from collections.abc import Callable, Iterable
from typing import Any

from richness._messages.diagnostics import literal

MOST_EXAMPLES = 5


def show(value: Any) -> str:
    """A label or value as a message quotes it."""
    text = literal(value)
    return text if len(text) <= 60 else text[:57] + "..."


def examples(values: Iterable[Any], quote: Callable[[Any], str] = show) -> str:
    """The first few of ``values``, for a message."""
    first = list(itertools.islice(values, MOST_EXAMPLES + 1))
    more = " and more" if len(first) > MOST_EXAMPLES else ""
    return ", ".join(map(quote, first[:MOST_EXAMPLES])) + more


def suggestion(wrong: Any, known: Iterable[Any]) -> str:
    """A sentence that offers the known name nearest to a wrong one, if any is near."""
    names = {str(name).casefold(): name for name in known}
    typed = str(wrong).casefold()
    near = [name for name in names if len(typed) > 3 and name.startswith(typed)]
    near = near or difflib.get_close_matches(typed, names, n=1)
    return f" Did you mean {show(names[near[0]])}?" if near else ""
