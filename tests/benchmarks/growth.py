"""python -m tests.benchmarks.growth: time and memory when one size grows tenfold."""

import richness
from tests.benchmarks.measuring import heading, peak_megabytes, row, seconds
from tests.benchmarks.workloads import simulate


def by_groups(groups):
    """Three sites a group."""
    records = simulate(3 * groups, 40, 0.3)
    number = records["site"].str[4:].astype(int)
    return records.assign(group=number // 3, site=number % 3)


def with_largest(count):
    records = simulate(1000, 5000, 0.1)
    return records.assign(count=records["count"].mask(~records["site"].duplicated(), count))


def every_comparison(table):
    survey = table.richness(by="group")
    return survey.estimate(), survey.shared_pairs(), survey.shared_multisite()


CASES = [
    (
        "records: 1 to 10 million",
        "`estimate()`",
        lambda size: simulate(10_000, 5_000 * size, 0.03),
        lambda t: t.richness.estimate(),
    ),
    (
        "sites: 10,000 to 100,000",
        "`estimate()`",
        lambda size: simulate(10_000 * size, 5_000, 0.03),
        lambda t: t.richness.estimate(),
    ),
    (
        "sites: 500 to 5,000, so 100 times the pairs",
        "`shared_pairs()`",
        lambda size: simulate(500 * size, 5_000, 0.1),
        lambda t: t.richness.shared_pairs(),
    ),
    (
        "groups: 10,000 to 100,000",
        "`estimate()`, `shared_pairs()`, `shared_multisite()`",
        lambda size: by_groups(10_000 * size),
        every_comparison,
    ),
    (
        "largest count: 10^6 to 10^7",
        "`rarefy(q=[0, 1, 2])`",
        lambda size: with_largest(10**6 * size),
        lambda t: t.richness.rarefy(q=[0, 1, 2]),
    ),
]


def measure(table, call):
    return seconds(lambda: call(table), 2), peak_megabytes(lambda: call(table))


if __name__ == "__main__":
    richness.set_options(progress=False)
    heading("What grows", "Calls", "Seconds", "Peak MB")
    for what, calls, make, call in CASES:
        small, large = (measure(make(size), call) for size in (1, 10))
        row(what, calls, f"{small[0]:.2f} to {large[0]:.2f}", f"{small[1]:.0f} to {large[1]:.0f}")
