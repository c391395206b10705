"""Each site's most similar partners so far."""

from richness._stats.arrays import Array
from richness._stats.kernels.compiling import kernel


@kernel(lambda site, *others: len(site) * min(others[-1].shape[1], 10))
def keep_nearest(
    site: Array,
    partner: Array,
    similarity: Array,
    note: Array,
    best: Array,
    best_note: Array,
    best_partner: Array,
) -> None:
    """Each row of ``best`` falls, and among equals the lower partner comes first."""
    last = best.shape[1] - 1
    for pair in range(len(site)):
        i = site[pair]
        value = similarity[pair]
        place = last + 1
        while place > 0 and (
            value > best[i, place - 1]
            or (value == best[i, place - 1] and partner[pair] < best_partner[i, place - 1])
        ):
            place -= 1
        if place <= last:
            for later in range(last, place, -1):
                best[i, later] = best[i, later - 1]
                best_note[i, later] = best_note[i, later - 1]
                best_partner[i, later] = best_partner[i, later - 1]
            best[i, place] = value
            best_note[i, place] = note[pair]
            best_partner[i, place] = partner[pair]
