"""``forecast`` beside the ensemble that it rests on: python -m tests.benchmarks.forecast"""

from functools import partial

import numpy as np
import xarray as xr

import richness
from tests.benchmarks.measuring import heading, median_seconds, row

SITES = 10_000


def surveys():
    """Simulated, with 200 log-normal species. Each is described before the clock starts."""
    random = np.random.default_rng(0)
    shares = random.lognormal(0, 1.5, 200)
    shares /= shares.sum()
    counts = random.multinomial(random.integers(100, 1000, SITES), shares)
    yield "100 to 1,000 individuals", xr.DataArray(counts, dims=["site", "species"]).richness()
    held = random.random((SITES, 10, 200), np.float32) < -np.expm1(-20 * shares)
    cube = xr.DataArray(held, dims=["site", "sample", "species"])
    yield "10 listed units", cube.richness(sample="sample")


def main():
    richness.set_options(progress=False)
    heading(f"{SITES:,} sites of", "Call", "Seconds", "Over the ensemble")
    for name, survey in surveys():
        most = survey.summary()["effort"].max().item()
        calls = {
            'estimate("ensemble")': partial(survey.estimate, "ensemble"),
            "forecast()": survey.forecast,
            "forecast([1.7, 4.5, 25])": partial(survey.forecast, [1.7, 4.5, 25]),
            "forecast(effort=[...])": partial(survey.forecast, effort=most * np.array([2, 5, 10])),
        }
        for call in calls.values():
            call()
        seconds = median_seconds(calls)
        for call, own in seconds.items():
            row(name, call, own, own / seconds['estimate("ensemble")'])


if __name__ == "__main__":
    main()
