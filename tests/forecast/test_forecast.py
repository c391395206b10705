"""``forecast`` and its plot."""

import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import richness
from richness._formulas.forecast import clumping_of_units
from tests.helpers.drawn import band_edges, points
from tests.helpers.tables import ignore_richness_warnings
from tests.simulations import forecast as study

RECORDS = richness.datasets.simulate_survey(sites=3)
ENDS = ["lower", "estimate", "upper"]
either_kind = pytest.mark.parametrize("kind", ["abundance", "incidence"])


def varied_sites(kind):
    """From a few species seen once to many seen often."""
    random = np.random.default_rng(0)
    rates = random.lognormal(
        random.uniform(-4, 4, (150, 1)), random.uniform(0, 2, (150, 1)), (150, 80)
    )
    if kind == "abundance":
        counts = random.poisson(rates) + 2 * (np.arange(80) == 0)
        return xr.DataArray(counts, dims=["site", "species"]).richness()
    units = random.choice([2, 5, 30, 300], (150, 1))
    counts = np.maximum(random.binomial(units, -np.expm1(-rates / units)), np.arange(80) == 0)
    roles = {"units": xr.DataArray(units[:, 0], dims="site")}
    return xr.DataArray(counts, dims=["site", "species"]).richness(**roles)


@either_kind
@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
def test_it_rises_from_the_observed_species_to_at_most_the_ensemble(kind, level):
    survey = varied_sites(kind)
    result = survey.forecast([1, *1 + np.geomspace(1e-9, 1e15, 300)], level=level)
    total = survey.estimate("ensemble", level=level)
    for name in ENDS:
        assert (result[name].isel(times=0) == total["observed"]).all()
        assert (result[name].isel(times=1) < total["observed"] + 0.1).all()
        assert (result[name].diff("times") >= 0).all()
        assert (result[name] <= total[name] * (1 + 1e-12)).all()
    assert (result["se"].isel(times=0) == 0).all()
    np.testing.assert_allclose(result["estimate"].isel(times=-1), total["estimate"], rtol=1e-6)


@ignore_richness_warnings
@either_kind
def test_a_result_depends_on_no_other_site_or_multiple(kind):
    survey = varied_sites(kind)
    together = survey.forecast([1.3, 7, 33])
    for site in (0, 77, 149):
        alone = survey.sel(site=[site]).forecast([33])
        for name in ENDS:
            assert alone[name].item() == together[name][site, 2].item()


@either_kind
def test_an_effort_is_a_multiple_of_each_sites_own(kind):
    survey = RECORDS.query("site != 'site2' or sample <= 5").richness(kind=kind)
    for row in survey.forecast(effort=[1000, 1700]).itertuples():
        same = survey.sel(site=[row.site]).forecast(row.times).iloc[0]
        assert same[["effort", *ENDS]].tolist() == pytest.approx(
            [row.effort, row.lower, row.estimate, row.upper]
        )


@pytest.mark.parametrize("times", [1.2, 2, 5])
def test_a_large_sample_finds_what_its_assemblage_has_left(times):
    random = np.random.default_rng(1)
    rates = random.lognormal(0, 1.2, 50_000)
    counts = random.poisson(rates)
    expected = -np.expm1(-(times - 1) * rates[counts == 0]).sum()
    row = pd.Series(counts).richness.forecast(times).iloc[0]
    assert row["estimate"] - row["observed"] == pytest.approx(expected, rel=0.1)


def test_a_deep_sample_starts_at_the_slope_of_good_and_turing():
    counts = np.random.default_rng(2).zipf(1.7, 20_000)
    row = pd.Series(counts).richness.forecast(1.02).iloc[0]
    new = row[ENDS] - row["observed"]
    assert new["estimate"] == pytest.approx(0.02 * (counts == 1).sum(), rel=0.01)
    # Their number is then nearly Poisson.
    assert new["upper"] - new["lower"] == pytest.approx(3.92 * new["estimate"] ** 0.5, rel=0.05)


def test_intervals_hold_what_simulated_surveys_went_on_to_find():
    found = study.scores(study.simulated(5, sizes=[150], trials=20), ["forecast"])
    means = found.groupby(["group", "data"])[["coverage", "bias"]].mean()
    assert means["coverage"].min() >= 0.93
    assert means["bias"].abs().max() < 0.1


def test_clumping_by_hand():
    # Eight uniques in four units: (2, 2, 2, 2), (8, 0, 0, 0); and none.
    uniques, units = np.array([8, 8, 0.0]), np.full(3, 4.0)
    assert clumping_of_units(uniques, units, None).tolist() == [3, 3, 1]
    with np.errstate(invalid="ignore"):
        found = clumping_of_units(uniques, units, np.array([16, 64, 0]))
    assert found == pytest.approx([(4 * 3 + 0) / 7, (4 * 3 + 24) / 7, 1])


def test_uniques_that_came_in_a_lump_widen_the_interval():
    common = [(unit, f"c{i}") for i in range(30) for unit in range(2 + i % 5)]
    placings = {"even": np.arange(24) % 6, "lumpy": np.zeros(24, int)}
    records = pd.DataFrame(
        [
            (site, *record)
            for site, units in placings.items()
            for record in [*common, *((unit, f"u{i}") for i, unit in enumerate(units))]
        ],
        columns=["site", "sample", "species"],
    )
    even, lumpy = records.richness.forecast(2).itertuples()
    totals = pd.crosstab(records["site"], records["species"]).richness.from_wide(units=6)
    unknown = totals.forecast(2).iloc[0]
    assert even.estimate == lumpy.estimate == unknown["estimate"]
    assert even.upper < unknown["upper"] < lumpy.upper
    assert lumpy.lower < even.lower


def test_frequency_counts_give_the_same():
    survey = RECORDS.richness()
    counted = survey.frequency_counts().richness.from_frequencies()
    pd.testing.assert_frame_equal(counted.forecast(), survey.forecast())


def test_no_more_new_species_than_new_individuals():
    rows = pd.Series(np.ones(10, int)).richness(kind="abundance").forecast(effort=[11, 15])
    assert rows["upper"].tolist() == [11, 15]


def test_notes():
    counts = pd.DataFrame([[0, 0, 0], [1, 0, 0], [2, 4, 30], [1, 2, 9]], list("abcd"), list("xyz"))
    rows = counts.richness.from_wide().forecast([20, 21])
    notes = [*np.repeat(["empty", "undefined", "no_singletons"], 2), "", "far_extrapolation"]
    assert rows["note"].tolist() == notes
    assert rows[ENDS].notna().all(axis=1).tolist() == [False] * 4 + [True] * 4
    assert counts.richness.from_wide().forecast(effort=40)["note"].tolist() == notes[:7:2]


def test_there_is_no_forecast_past_the_population():
    counts = pd.Series([1, 1, 1, 2, 5, 90])
    rows = counts.richness(population=110).forecast([1.1, 1.11])
    assert rows["note"].tolist() == ["", "undefined"]
    assert rows["estimate"][0] == counts.richness.forecast(1.1)["estimate"][0]
    assert rows.loc[1, [*ENDS, "se"]].isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"effort": [300, 900]}, r"site 'site1' has 400, site 'site3' has 400\..*rarefy"),
        ({"times": [0.5, 2]}, "rarefy"),
        ({"effort": 0}, "rarefy"),
        ({"times": np.inf}, "finite"),
        ({"times": 3, "effort": 900}, "not both"),
        ({"level": 95}, "between 0 and 1"),
    ],
)
def test_bad_arguments(options, message):
    survey = RECORDS.query("site != 'site2' or sample <= 5").richness()
    with pytest.raises(richness.InputError, match=message):
        survey.forecast(**options)


def test_an_effort_below_the_sample_is_refused_when_dask_computes():
    lazy = dd.from_pandas(RECORDS, 3).richness.forecast(effort=300)
    with pytest.raises(richness.InputError, match="rarefy"):
        lazy.compute()


@either_kind
def test_the_plot_draws_rarefy_and_then_the_forecast(kind):
    survey = RECORDS.richness(kind=kind)
    ax = survey.plot.forecast(7, level=0.8, sites=["site2", "site3"])
    site = survey.sel(site=["site3"])
    effort, drawn = points(ax, "site3").T
    np.testing.assert_allclose(drawn, site.rarefy(effort)["estimate"])
    ahead = points(ax, "_site3 forecast")
    assert ahead[[0, -1], 0] == pytest.approx([effort[-1], 7 * effort[-1]])
    rows = site.forecast(effort=ahead[:, 0], level=0.8)
    np.testing.assert_allclose(ahead[:, 1], rows["estimate"])
    np.testing.assert_allclose(band_edges(ax, "_site3 interval")[:, 1:], rows[["lower", "upper"]])
    plt.close(ax.figure)


def test_a_line_ends_at_the_effort_or_the_population():
    survey = RECORDS.richness(population={"site1": 700, "site2": 5000, "site3": 400})
    ax = survey.plot.forecast(effort=1000)
    ends = np.array([points(ax, f"_site{i} forecast")[-1] for i in (1, 2, 3)])
    assert ends[:, 0] == pytest.approx([700, 1000, 400])
    assert np.isfinite(ends).all()
    plt.close(ax.figure)
