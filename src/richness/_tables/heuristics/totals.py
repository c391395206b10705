"""A total: a line that is the sum of a block of others, whatever else stands beside them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from richness._messages.diagnostics import Diagnostic
from richness._stats.arrays import Array, count_by, sum_by
from richness._tables.heuristics import signs, words
from richness._tables.heuristics.doubtful_labels import (
    MOST_JUDGED,
    LabelledCells,
    leave_out_or_keep,
)

LEAST_LONE_TOTAL = 15  # at one or two sites, a smaller count is too often the sum by chance
MOST_CHECKED = 20  # blocks whose grand total is right, and whose cells are then compared
NAMED = "is named like a total"
SUM = "equals the sum of the others"
NUMBER = "equals the number of the others that are present"
APART = "is no part of that sum"


def totals(lines: LabelledCells, keep: list[Any]) -> Iterator[Diagnostic]:
    """A line that is the sum of the others, or is named like a total."""
    labels = lines.coded.labels.tolist()
    firsts = [label[0] if isinstance(label, tuple) else label for label in labels]
    named = [line for line in words.totals_among(firsts) if lines.filled[line]]
    # A pivot table calls each of its lines "Sum of" something.
    found = {} if len(named) > max(len(labels) / 2, 2) else dict.fromkeys(named, NAMED)
    for line, description in _sum_of_the_others(lines, firsts).items():
        found.setdefault(line, description)
    for description in dict.fromkeys(found.values()):
        chosen = [i for i, why in found.items() if why == description and labels[i] not in keep]
        if subject := [labels[i] for i in chosen]:
            yield Diagnostic(
                "total",
                f"The {lines.name(chosen)} {description}, and is counted as a {lines.noun}.",
                leave_out_or_keep(subject, "If it sums up the others"),
                subject=tuple(subject),
                survey_wide=description != NAMED,
                reasons=(description,) * len(subject),
            )


def _sum_of_the_others(lines: LabelledCells, labels: list[Any]) -> dict[int, str]:
    """The total, and the lines that it leaves out, such as an effort or the number of species."""
    if not lines.totals.any():
        return {}
    for _, (line, apart) in zip(range(MOST_CHECKED), _possible_sums(lines), strict=False):
        if _is_sum(lines, line, apart, labels):
            return {line: SUM} | dict.fromkeys(apart, APART)
    return _number_of_the_others(lines)


def _number_of_the_others(lines: LabelledCells) -> dict[int, str]:
    """As a site's richness is."""
    fits = (lines.totals == lines.filled.sum() - lines.filled) & (lines.filled >= 4)
    for line in np.flatnonzero(fits)[:MOST_CHECKED].tolist():
        own = lines.values(line)
        if np.ptp(own) > 1 and np.array_equal(own, count_by(lines.across, lines.length) - 1):
            return {line: NUMBER}
    return {}


def _possible_sums(lines: LabelledCells) -> Iterator[tuple[int, list[int]]]:
    """Lines whose grand total is that of all the others but some, with those."""
    sums = lines.totals
    line = int(sums.argmax())
    excess = sums.sum() - 2 * sums[line]
    if abs(excess) <= signs.SUM_TOLERANCE * sums.sum():
        yield line, []
    apart = np.flatnonzero(np.isclose(sums, excess) & (lines.filled >= lines.filled[line]))
    for other in apart[apart != line][:5].tolist() if excess > 0 else []:
        yield line, [other]
    yield from _sums_of_a_block(lines)


def _sums_of_a_block(lines: LabelledCells) -> Iterator[tuple[int, list[int]]]:
    """The block starts and ends near the ends of the table, and the total is outside it."""
    sums = lines.totals
    rising = np.sort(sums[sums > 0])
    least = rising[: max(len(rising) - 2 * MOST_JUDGED, len(rising) // 2)].sum()
    may_be_total = (sums >= least * (1 - signs.SUM_TOLERANCE)) & (2 * lines.filled > lines.length)
    if not may_be_total.any():
        return
    order = lines.leading(lines.filled > 0)
    before = np.append(0, np.cumsum(sums[order]))
    places = np.arange(len(before))
    start, stop = np.broadcast_arrays(places[:MOST_JUDGED, None], places[-MOST_JUDGED:])
    is_large = 2 * (stop - start) >= len(order)
    start, stop = start[is_large], stop[is_large]
    place = np.flatnonzero(may_be_total[order])
    place = place[(place < start.max()) | (place >= stop.min())][:, None]
    total = sums[order[place]]
    tolerance = 0 if signs.is_whole(sums) else signs.SUM_TOLERANCE
    fits = np.abs(before[stop] - before[start] - total) <= tolerance * total
    for i, j in np.argwhere(fits & ((place < start) | (place >= stop))):
        line = int(order[place[i, 0]])
        outside = [*order[: start[j]].tolist(), *order[stop[j] :].tolist()]
        yield line, [each for each in outside if each != line]


def _is_sum(lines: LabelledCells, line: int, apart: list[int], labels: list[Any]) -> bool:
    """It takes a table too large for the sum to be chance, or else a total's name or place."""
    own = lines.values(line)
    is_summed: Array = np.ones(len(labels), bool)
    is_summed[[line, *apart]] = False
    rest = sum_by(lines.across, lines.count * is_summed[lines.coded.codes], lines.length)
    tolerance = 0 if signs.is_whole(own) and signs.is_whole(rest) else signs.SUM_TOLERANCE
    if not np.allclose(own, rest, rtol=tolerance, atol=0):
        return False
    others = np.count_nonzero(lines.totals[is_summed])
    places = np.count_nonzero(own)
    if apart:  # among presences, one line is often the sum of a few rare ones
        return bool(others >= 3 and places >= 4 and own.max() > 1)
    comes_last = others >= 4 and own.sum() >= LEAST_LONE_TOTAL and line == lines.in_order()[-1]
    return bool((others >= 3 and places >= 3) or comes_last or words.is_margin(labels[line]))
