"""Whether a table starts with a row of sites above a row of samples."""

import itertools
from typing import NamedTuple

from richness._io.grid import Grid
from richness._io.headers.top_rows import TopRows, is_amount, is_word
from richness._tables.heuristics import words


class TwoHeaders(NamedTuple):
    names: list[str]  # those of the columns of labels, and then the samples
    sites: list[str]  # blank over the labels


def sites_above_samples(grid: Grid) -> TwoHeaders | None:
    """A site is written over each of its samples, or over the first alone."""
    if len(grid) < 3 or grid.codes.shape[1] < 3:
        return None
    if grid.length(0) < grid.codes.shape[1]:  # R's header
        return None
    top = TopRows(grid.take(slice(2, None)))
    start = min(top.numeric_columns, default=0)
    upper = grid.row(0)
    lower = grid.row(1)
    cells = {cell for row in top.rows for cell in row[start:]}
    all_counts = all(is_amount(cell) for cell in cells if is_word(cell))
    if not start or not upper[start] or not all(lower[start:]) or not all_counts:
        return None
    sites = upper[start:]
    samples = lower[start:]
    for j in range(1, len(sites)):
        sites[j] = sites[j] or sites[j - 1]
    if len(set(sites)) == len(sites) or len(set(zip(sites, samples, strict=True))) < len(sites):
        return None

    corners = list(zip(upper[:start], lower[:start], strict=True))
    has_gaps = not all(upper[start:])
    numbered = _are_numbered_in_turn(sites, samples)
    if len(set(sites)) == 1 and (not upper[0] or (has_gaps and not numbered)):
        return None  # a caption over the counts, or a title beside its value
    if _is_caption(corners, samples) or _could_be_data(corners, sites, samples):
        return None
    names = [below if words.is_species(below) else above or below for above, below in corners]
    return TwoHeaders([*names, *samples], [""] * start + sites)


def _is_caption(corners: list[tuple[str, str]], samples: list[str]) -> bool:
    """The upper row groups the columns of an ordinary header, as families do their species."""
    if any(above for above, _ in corners) or len(set(samples)) < len(samples):
        return False
    labels = [below for _, below in corners if below]
    if any(map(words.is_count, samples)) or any(map(words.is_site, labels)):
        return True
    if not labels or any(words.is_label(x) or words.squeezed(x) in words.RANKS for x in labels):
        return False
    return not all(any(map(str.isdigit, sample)) for sample in samples)


def _could_be_data(corners: list[tuple[str, str]], sites: list[str], samples: list[str]) -> bool:
    """Whether the lower row could be the first row of counts, under a header with repeats."""
    if all(map(is_word, samples)) and not all(map(is_amount, samples)):
        return False
    if all(not below or below == above or words.is_label(below) for above, below in corners):
        return False
    if any(words.is_species(above) for above, _ in corners):
        return True
    return len(samples) < 4 or not _are_numbered_in_turn(sites, samples)


def _are_numbered_in_turn(sites: list[str], samples: list[str]) -> bool:
    """As 1, 2, 1, 2 or 1, 2, 3, 4, with each site's samples side by side."""
    if not all(sample.isascii() and sample.isdigit() and len(sample) < 10 for sample in samples):
        return False
    columns = zip(sites, map(int, samples), strict=True)
    runs = [[n for _, n in run] for _, run in itertools.groupby(columns, lambda column: column[0])]
    if len(runs) > len(set(sites)) or len(samples) - len(runs) < min(2, len(runs)):
        return False
    if any(run != list(range(run[0], run[0] + len(run))) for run in runs):
        return False
    starts_anew = all(run[0] == runs[0][0] for run in runs)
    return starts_anew or all(b[0] == a[-1] + 1 for a, b in itertools.pairwise(runs))
