"""Users' labels as plain text that fits, and the words on the axes."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from typing import Any, TypeAlias

from richness._stats.counts import Kind

Keywords: TypeAlias = Any  # a dictionary of arguments for matplotlib, whose types vary

# Given to every text that holds a user's label, so that it never passes for a formula.
PLAIN: Keywords = {"parse_math": False, "usetex": False}
DATE_TICKS: Keywords = {"minticks": 2, "maxticks": 6}  # more would collide in a small panel
LONGEST_LABEL = 60  # characters
SHORT_WORD = 5
CHARACTER_WIDTH = 0.6  # a little over the average, as a share of the font's size
POINTS_PER_INCH = 72


def legend_label(text: str) -> str:
    """An artist's label that ``ax.legend()`` shows as it is.

    matplotlib takes text between dollar signs for a formula, and hides a label that starts with
    an underscore.
    """
    from matplotlib import rcParams

    escaped = text.replace("$", r"\$") if rcParams["text.parse_math"] else text
    return f" {escaped}" if escaped.startswith("_") else escaped


def from_legend_label(label: str) -> str:
    text = label.replace(r"\$", "$")
    return text[1:] if text.startswith(" _") else text


def shortened(texts: Sequence[str], most: int = LONGEST_LABEL) -> list[str]:
    """Cut to ``most`` characters, or as near to that as leaves different texts different."""
    skipped = _shared_start([text for text in texts if len(text) > most])
    for length in range(most, max(map(len, texts), default=0)):
        for head in (length // 2, length - 1, 0):
            cut = [_cut(text, length, skipped, head) for text in texts]
            if len(set(cut)) == len(set(texts)):
                return cut
    return list(texts)


def _shared_start(texts: list[str]) -> int:
    """The length of the whole words that different texts all start with, if it is worth cutting."""
    if len(set(texts)) < 2:
        return 0
    pairs = zip(min(texts), max(texts), strict=False)
    start = "".join(a for a, _ in itertools.takewhile(lambda pair: pair[0] == pair[1], pairs))
    length = max(start.rfind(" "), start.rfind("_")) + 1
    return length if length > SHORT_WORD else 0


def _cut(text: str, length: int, skipped: int, head: int) -> str:
    """Without its first ``skipped`` characters, and then with an ellipsis after ``head`` more."""
    if len(text) <= length:
        return text
    if skipped:
        text = f"…{text[skipped:]}"
    if len(text) <= length:
        return text
    return f"{text[:head]}…{text[len(text) - (length - head - 1) :]}"


def wrapped(texts: Sequence[str], width: int, lines: int) -> list[str]:
    """On up to so many lines of ``width`` characters, and cut if they still do not fit."""
    room = min(width + (lines - 1) * int(0.8 * width), LONGEST_LABEL)
    cut = shortened(texts, room)
    if lines == 1:
        return cut
    return [text if len(text) <= width else textwrap.fill(text, width) for text in cut]


def diversity_name(q: float, counted: str | None) -> str:
    """``counted`` is the kind of diversity, if it is not that of species."""
    if counted:
        return f"{counted.capitalize()} (q = {q:g})"
    named: dict[float, str] = {1: "Shannon diversity", 2: "Simpson diversity"}
    return "Species" if q == 0 else f"{named.get(q, 'Diversity')} (q = {q:g})"


def effort_name(kind: Kind) -> str:
    return "Individuals" if kind == "abundance" else "Sampling units"


def at_coverage(coverage: float) -> str:
    """With enough digits that an incomplete coverage does not read as 1."""
    if math.isnan(coverage):  # every site is empty
        return "at equal coverage"
    digits = next((n for n in range(3, 12) if round(coverage, n) < 1), 3)
    return f"at coverage {round(coverage, digits):.12g}"


def at_effort(effort: float, kind: Kind) -> str:
    return f"in {effort:,.10g} {effort_name(kind).lower()}"


def measure_name(measure: str, options: dict[str, Any], kind: Kind) -> str:
    """With the effort or the coverage that it was taken at, if any."""
    if options.get("effort") is not None:
        return f"{measure} {at_effort(options['effort'], kind)}"
    if options.get("coverage") is not None:
        return f"{measure} {at_coverage(options['coverage'])}"
    return measure


def interval_name(level: float) -> str:
    return f"{level * 100:g}% interval"
