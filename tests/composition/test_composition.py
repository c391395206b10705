"""``compare_composition``: its values, its designs, and what it says of awkward ones."""

import itertools
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.distance import pdist, squareform

import richness
from richness._formulas import composition
from richness._formulas.composition import Permutations
from tests.backends.on_dask import no_computing
from tests.helpers.tables import assert_same, frame_of, ignore_richness_warnings, random_matrix
from tests.simulations.composition import called_different, reads

COUNTS = random_matrix(0, sites=12)
SOILS = np.array(["clay", "loam", "sand"]).repeat(4)


def study(counts=COUNTS, roles=None, **attributes):
    table = frame_of(counts)
    facts = pd.DataFrame(attributes or {"soil": SOILS}, table.index)
    return table.richness.from_wide(attributes=facts, **(roles or {"kind": "abundance"}))


def codes_of_warning(survey, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        survey.compare_composition("soil", permutations=9, **options)
    return {code for each in caught for code in each.message.codes}


def on_a_line(values):
    return squareform(pdist(np.reshape(values, (-1, 1))))


def test_on_a_line_it_is_the_analysis_of_variance_and_levenes_test():
    values = np.random.default_rng(1).normal(size=(3, 6)) * [[1], [2], [3]]
    group = np.arange(3).repeat(6)
    given = on_a_line(values), group, 0 * group, Permutations(9, 0)
    assert_allclose(composition.location(*given).f, stats.f_oneway(*values).statistic)
    assert_allclose(composition.dispersion(*given).f, stats.levene(*values, center="mean")[0])


def test_with_blocks_of_two_it_is_the_paired_test():
    """Of the 2⁵ ways to swap within the blocks, two are as extreme: none, and all."""
    before = np.array([1.0, 9, 20, 33, 47])
    after = before + np.array([1, 2, 1.5, 3, 0.5])
    group, block = np.divmod(np.arange(10), 5)
    found = composition.location(on_a_line([before, after]), group, block, Permutations(9999, 0))
    assert_allclose(found.f, stats.ttest_rel(before, after).statistic ** 2)
    assert found.p_value == pytest.approx(2 / 32, abs=0.008)
    spread = composition.dispersion(on_a_line([before, after]), group, block, Permutations(9, 0))
    paired = stats.ttest_rel(abs(before - before.mean()), abs(after - after.mean()))
    assert_allclose(spread.f, paired.statistic**2)


@pytest.mark.parametrize("step", [1, 1e-6])
def test_p_is_that_of_every_arrangement_even_with_ties_and_close_calls(step):
    values = np.array([0, 1, 1, 0, 1, 1, 0]) + step * np.array([0, 1, 2, 1, 3, 5, 4])
    sums = np.array([values[list(own)].sum() for own in itertools.combinations(range(7), 3)])
    gaps = np.abs(sums - 3 * values.mean())
    group = np.repeat([0, 1], [3, 4])
    found = composition.location(on_a_line(values), group, 0 * group, Permutations(19_999, 0))
    assert found.p_value == pytest.approx(np.mean(gaps >= gaps[0] - 1e-12), abs=0.012)


@pytest.mark.parametrize("values", [np.arange(30) % 4 == 0, np.sin(np.arange(30))])
def test_the_rough_sums_of_many_sites_change_no_p(values, monkeypatch):
    group = np.repeat([0, 1, 2], [5, 10, 15])
    given = on_a_line(values), group, 0 * group, Permutations(999, 0)
    exact = composition.location(*given)
    monkeypatch.setattr(composition, "MANY_SITES", 0)
    assert composition.location(*given) == exact


def test_every_permutation_within_the_blocks_is_as_likely():
    block = np.array([1, 0, 1, 0, 1])
    orders = np.vstack(list(Permutations(6000, 0).within(block)))
    distinct, counts = np.unique(orders, axis=0, return_counts=True)
    assert (block[distinct] == block).all()
    assert len(distinct) == 3 * 2 * 2
    assert stats.chisquare(counts).pvalue > 0.01


def test_each_pair_is_tested_on_its_own_sites():
    rows = study().compare_composition("soil", seed=1)
    assert " ".join(rows) == "test group_1 group_2 df r2 f p_value p_holm note"
    assert rows["test"].tolist() == ["location"] * 4 + ["dispersion"] * 4
    assert rows["group_1"].fillna("").tolist() == ["", "clay", "clay", "loam"] * 2
    assert rows["df"].tolist() == [2, 1, 1, 1] * 2
    alone = study().sel(soil=["clay", "sand"]).compare_composition("soil", seed=1)
    assert alone["group_2"].isna().tolist() == [True, True]
    assert_allclose(rows.loc[[2, 6], ["r2", "f", "p_value"]], alone[["r2", "f", "p_value"]])
    least = rows.loc[rows["p_value"][1:4].idxmin()]
    assert least["p_holm"] == pytest.approx(min(3 * least["p_value"], 1))


def records_of_two_years():
    years = {year: frame_of(random_matrix(year, sites=12)) for year in (2001, 2002)}
    counts = pd.concat(years, names=["year", "site"]).rename_axis(columns="species").stack()
    soil = dict(zip(years[2001].index, SOILS, strict=True))
    return counts.rename("count").reset_index(), soil


@pytest.mark.parametrize("options", [{}, {"effort": "least"}, {"coverage": 0.5}])
def test_a_seed_gives_one_result_in_every_layout(options):
    records, soil = records_of_two_years()

    def tested(survey):
        return survey.compare_composition(soil, "jaccard", permutations=99, seed=3, **options)

    rows = tested(records.richness(by="year"))
    cube = records.set_index(["year", "site", "species"])["count"].to_xarray()
    cube = cube.isel(site=np.random.default_rng(0).permutation(12))
    dataset = tested(cube.richness())
    for name in ("f", "p_value", "p_holm"):
        assert_allclose(dataset[name].transpose("year", ...).values.ravel(), rows[name])
    xr.testing.assert_allclose(tested(cube.chunk(site=5).richness()).compute(), dataset)
    lazy = tested(dd.from_pandas(records, 3).richness(by="year"))
    blanks = {"group_1": "", "group_2": ""}
    assert_same(lazy.compute().fillna(blanks).astype(rows.dtypes), rows.fillna(blanks))


@ignore_richness_warnings
def test_a_by_column_can_be_the_groups_and_an_array_stays_lazy():
    records, _ = records_of_two_years()
    rows = records.richness(by="year").compare_composition("year", block="site", seed=0)
    ungrouped = records.richness(site=["site", "year"])
    assert_same(rows, ungrouped.compare_composition("year", block="site", seed=0))
    cube = records.set_index(["year", "site", "species"])["count"].to_xarray().chunk(site=5)
    with no_computing():
        lazy = cube.richness.compare_composition("year", block="site", seed=0)
    assert_allclose(lazy["p_value"].values.ravel(), rows["p_value"])
    with pytest.warns(richness.RichnessWarning, match="Pair them with block='site'"):
        records.richness(by="year").compare_composition("year")


@pytest.mark.parametrize(
    "names", [["a", "b", "c"], [1, 2, 3], pd.date_range("2020", periods=3)], ids=type
)
def test_a_dataset_names_its_contrasts_and_is_stored(names, tmp_path):
    soil = pd.Index(names).repeat(4)
    cube = xr.DataArray(COUNTS, {"soil": ("site", soil.to_numpy())}, ["site", "species"])
    dataset = cube.richness.compare_composition("soil", permutations=9)
    assert dict(dataset.sizes) == {"test": 2, "contrast": 4}
    assert dataset["df"].sel(test="location", contrast="all") == 2
    assert dataset["group_2"].values.tolist() == ["", *(str(names[i]) for i in (1, 2, 2))]
    dataset.to_netcdf(tmp_path / "tests.nc")
    assert xr.load_dataset(tmp_path / "tests.nc").equals(dataset)


def test_it_takes_the_distances_of_a_tree():
    """On a star of equal branches, UniFrac is Jaccard's distance."""
    star = "[&R](" + ",".join(f"{species}:1" for species in frame_of(COUNTS)) + ");"
    rows = study().phylogenetic(star).compare_composition("soil", "unifrac", seed=0)
    assert_same(rows, study().compare_composition("soil", "jaccard", seed=0))


def test_empty_and_shallow_sites_are_left_out_by_name():
    counts = COUNTS.copy()
    counts[1] = 0
    counts[5, 3:] = 0
    with pytest.warns(richness.RichnessWarning, match="out of the test: site 'b', site 'f'"):
        rows = study(counts).compare_composition("soil", effort=30, seed=0)
    others = study(counts).query("effort >= 30")
    assert_same(rows, others.compare_composition("soil", effort=30, seed=0))


def test_an_awkward_cell_keeps_its_rows():
    counts = np.vstack([COUNTS[:6], COUNTS[6:9], 0 * COUNTS[:2], COUNTS[[0] * 4], COUNTS[:4]])
    soil = list("aaabbb" + "aaa" + "ab" + "aabb" + "aaab")
    survey = study(counts, soil=soil, year=np.arange(5).repeat([6, 3, 2, 4, 4])).groupby("year")
    with pytest.warns(richness.RichnessWarning, match="left out"):
        rows = survey.compare_composition("soil").set_index("test")
    notes = ["", "undefined", "empty", "no_variation"]
    assert rows.loc["location", "note"].tolist() == [*notes, "no_replicates"]
    assert rows.loc["dispersion", "note"].tolist() == [*notes, "undefined"]
    assert rows.loc["location", "p_value"].notna().tolist() == [True, False, False, False, True]


def test_groups_of_two_have_no_test_of_dispersion():
    rows = study(soil=np.arange(12) // 2).compare_composition("soil", permutations=9)
    assert set(rows.query("test == 'dispersion'")["note"]) == {"no_variation"}


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ("same", {}, "nothing to compare"),
        ("site", {}, "no sites as replicates"),
        ("soil", {"block": "soil"}, "No block has two"),
        ("soil", {"block": "one_mixed"}, "no sites as replicates"),
        ("soil", {"effort": 0}, "effort=0"),
        ("soil", {"effort": 10_000}, "too small to have distances: site 'a'"),
        ("soil", {"effort": 10, "measure": "horn"}, "choose the measure from"),
        ("soil", {"permutations": 0}, "permutations=0"),
        ("soil", {"measure": ["horn"]}, "one measure"),
        ("soil", {"seed": "a"}, "seed="),
    ],
)
def test_bad_input(groups, options, message):
    survey = study(soil=SOILS, same=1, one_mixed=[0, 1, 2, 3, 3, *range(4, 11)])
    with pytest.raises(richness.InputError, match=message):
        survey.compare_composition(groups, **options)


def test_fractions_are_tested_but_not_at_an_effort():
    cover = study(COUNTS * np.repeat([0.3, 1.5, 9.1], 4)[:, None])
    assert not codes_of_warning(cover)
    with pytest.raises(richness.InputError, match="whole"):
        cover.compare_composition("soil", effort=5)


def of_depths(depths, sizes):
    random = np.random.default_rng(0)
    depth = np.repeat(depths, sizes) * random.uniform(0.8, 1.25, sum(sizes))
    shares = random.dirichlet(np.full(60, 0.3))
    return study(random.multinomial(depth.astype(int), shares), soil=np.repeat([0, 1], sizes))


@pytest.mark.parametrize(
    ("depths", "sizes", "plain", "at_effort"),
    [
        ((200, 200), (4, 12), set(), set()),
        ((200, 220), (40, 40), set(), set()),
        ((200, 800), (4, 4), {"unequal_effort"}, set()),
        ((200, 800), (10, 11), {"unequal_effort"}, set()),
        ((200, 800), (4, 12), {"unequal_effort"}, {"unequal_effort_and_size"}),
    ],
)
def test_warnings_of_effort(depths, sizes, plain, at_effort):
    survey = of_depths(depths, sizes)
    assert codes_of_warning(survey) == plain | at_effort
    assert codes_of_warning(survey, effort="least") == at_effort
    assert not codes_of_warning(survey.subsample(seed=0))


@pytest.mark.parametrize(("spread", "codes"), [(1, {"unequal_effort"}), (0.15, set())])
def test_a_wide_gap_in_effort_needs_less_proof(spread, codes):
    """The logarithms give t = 2.8 with 10 degrees of freedom, so p = 0.02, at either spread."""
    logarithms = np.tile([-1, -0.6, -0.2, 0.2, 0.6, 1], 2) + np.repeat([0, 1.2], 6)
    depths = (1000 * np.exp(spread * logarithms)).astype(int)
    counts = np.random.default_rng(0).multinomial(depths, np.full(20, 0.05))
    survey = frame_of(counts).richness.from_wide()
    soil = dict(zip(frame_of(counts).index, np.repeat(["clay", "sand"], 6), strict=True))
    assert codes_of_warning(survey.assign(soil=soil)) == codes


def test_the_warnings_name_their_remedies_and_count_units_too():
    with pytest.warns(richness.RichnessWarning, match=r"(?s)effort='least'.*subsample\("):
        of_depths((200, 800), (4, 12)).compare_composition("soil")
    units = dict(zip(frame_of(COUNTS).index, np.repeat([5, 5, 20], 4), strict=True))
    assert codes_of_warning(study(COUNTS.clip(max=5), {"units": units})) == {"unequal_effort"}


@ignore_richness_warnings
def test_depth_alone_is_no_difference_at_equal_effort():
    """Of 60 trials at 5%, more than 8 would be called different once in 350 studies."""
    survey = reads(6, 6, 1, trials=60).richness()
    assert called_different(survey, "jaccard", 99)[0] > 90
    assert called_different(survey, "jaccard", 99, effort="least")[0] <= 100 * 8 / 60


@pytest.mark.parametrize("sizes", [(3, 2), (6, 2), (3, 3), (4, 4, 3)])
def test_small_groups_that_are_alike_seldom_differ_in_dispersion(sizes):
    random = np.random.default_rng(0)
    group = np.repeat(np.arange(len(sizes)), sizes)
    p_values = []
    for trial in range(200):
        distances = squareform(pdist(random.normal(size=(len(group), 10))))
        tested = composition.dispersion(distances, group, 0 * group, Permutations(99, trial))
        p_values.append(tested.p_value)
    assert np.mean(np.array(p_values) <= 0.05) <= 0.08


def test_small_groups_can_still_differ_in_dispersion():
    group = np.repeat([0, 1], [4, 8])
    points = np.random.default_rng(0).normal(size=(12, 10)) * np.where(group, 5, 1)[:, None]
    permutations = Permutations(999, 0)
    assert (
        composition.dispersion(squareform(pdist(points)), group, 0 * group, permutations).p_value
        < 0.05
    )
