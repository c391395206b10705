"""``richness.datasets``: the published example tables, and the simulated ones."""

import warnings

import numpy as np
import pytest
from scipy import stats

import richness
from richness import datasets


@pytest.mark.parametrize(
    ("table", "observed", "total"),
    [
        (datasets.beetles, [112, 140], [237, 976]),
        (datasets.cottontails, [76], [142]),
        (datasets.appalachian_plants, [188], [1008]),
    ],
)
def test_totals_are_the_printed_ones(table, observed, total):
    rows = table().richness.from_frequencies().summary()
    assert [rows["observed"].tolist(), rows["total"].tolist()] == [observed, total]


def test_a_simulated_survey_has_the_stated_truth():
    records, truth = datasets.simulate_survey(3, [30, 20, 25], 5, 10**5, return_truth=True)
    assert set(zip(records["site"], records["species"], strict=True)) == set(
        zip(truth["site"], truth["species"], strict=True)
    )
    assert records.richness.summary()["observed"].tolist() == [30, 20, 25]
    assert records.richness.shared_counts()["observed"].tolist() == [20, 20, 15]


def test_a_simulated_survey_is_seeded_and_lists_its_empty_samples():
    assert datasets.simulate_survey(seed=3).equals(datasets.simulate_survey(seed=3))
    assert not datasets.simulate_survey(seed=3).equals(datasets.simulate_survey(seed=4))
    rows = datasets.simulate_survey(2, individuals=[0, 3]).richness(kind="incidence").summary()
    assert rows["effort"].tolist() == [10, 10]
    with pytest.raises(richness.InputError, match="or 4 of them"):
        datasets.simulate_survey(species=[1, 2])


VISIT = ["year", "block", "plot"]
DESIGN = [*VISIT, "burn", "altitude", "lat", "lon"]


@pytest.fixture(scope="module")
def records():
    return datasets.simulate_study()


@pytest.fixture(scope="module")
def truth():
    return datasets.simulate_study(return_truth=True)[1]


def with_site(table):
    return table.assign(site=table["block"] + table["plot"].astype(str))


def true_richness(truth):
    return truth.groupby(DESIGN).size().reset_index(name="richness")


def kilometres(plots):
    place = 111.2 * (plots["lat"] + 1j * plots["lon"] * np.cos(np.radians(44))).to_numpy()
    return abs(place[:, None] - place)


def test_a_study_has_the_stated_design(records, truth):
    assert list(records) == [*DESIGN, "trap", "species", "count"]
    assert list(truth) == [*DESIGN, "species", "proportion"]
    assert records["year"].unique().tolist() == [2021, 2022, 2023]
    assert not records.duplicated([*VISIT, "trap", "species"]).any()
    assert records.groupby(VISIT)["trap"].agg(set).tolist() == [{1, 2, 3, 4, 5}] * 72
    plots = records[DESIGN[1:]].drop_duplicates()
    assert with_site(plots)["site"].tolist() == [b + p for b in "ABCDEF" for p in "1234"]
    burns = plots.groupby("block")["burn"].agg(tuple)
    assert burns.map(sorted).tolist() == [["burnt", "burnt", "unburnt", "unburnt"]] * 6
    assert burns.nunique() > 1
    assert plots["altitude"].is_unique
    assert plots["altitude"].dtype.kind == "i"
    assert abs(plots["altitude"] - np.arange(400, 1401, 200).repeat(4)).max() < 20
    together = np.kron(np.eye(6), np.ones((4, 4))).astype(bool)
    assert kilometres(plots)[together].max() < 0.2
    assert kilometres(plots)[~together].min() > 1.5


def test_altitude_burning_and_year_explain_richness_within_a_block(truth):
    rows = true_richness(truth)
    expected = 120 * 0.93 ** ((rows["altitude"] - 400) / 100) * 0.97 ** (rows["year"] - 2021)
    expected *= rows["burn"].map({"unburnt": 1, "burnt": 0.75})
    # One factor for each block must bring all its plots within rounding of their richness.
    least = ((rows["richness"] - 0.5) / expected).groupby(rows["block"]).max()
    most = ((rows["richness"] + 0.5) / expected).groupby(rows["block"]).min()
    assert (least <= most).all()


def test_blocks_scatter_by_a_tenth_about_the_fall_with_altitude():
    studies = [
        datasets.simulate_study(blocks=26, years=1, seed=seed, return_truth=True)[1]
        for seed in range(10)
    ]
    luck = []
    for study in studies:
        rows = true_richness(study).query("burn == 'unburnt'").drop_duplicates("block")
        luck.extend(np.log(rows["richness"] / 120 / 0.93 ** ((rows["altitude"] - 400) / 100)))
    assert [np.mean(luck), np.std(luck)] == pytest.approx([0, 0.1], abs=0.02)


def test_a_tenth_of_a_plots_species_are_new_each_year(truth):
    species = truth.groupby(VISIT)["species"].agg(set)
    later = species.loc[2022:]
    new = [len(now - species[year - 1, block, plot]) for (year, block, plot), now in later.items()]
    assert len(new) == 48
    assert new == [round(0.1 * len(now)) for now in later]


@pytest.mark.parametrize("table", ["truth", "records"])
def test_similarity_decays_with_distance(table, request):
    plots = request.getfixturevalue(table).query("year == 2021").groupby(["block", "plot"])
    species = plots["species"].agg(set)
    jaccard = np.array([[len(a & b) / len(a | b) for a in species] for b in species])
    pairs = np.triu_indices(24, 1)
    assert stats.spearmanr(kilometres(plots.first())[pairs], jaccard[pairs])[0] < -0.8


def test_the_traps_sample_the_truth(records, truth):
    assert np.allclose(truth.groupby(VISIT)["proportion"].sum(), 1)
    caught = records.groupby([*DESIGN, "species"], as_index=False)["count"].sum()
    rows = truth.merge(caught, how="left").fillna({"count": 0})
    assert rows["count"].sum() == records["count"].sum()
    expected = rows["proportion"] * rows.groupby(VISIT)["count"].transform("sum")
    pearson = ((rows["count"] - expected) ** 2 / expected).sum()
    assert pearson / (len(rows) - 72) == pytest.approx(1, abs=0.08)


def test_effort_is_uneven_and_leaves_many_singletons(records):
    catches = records.groupby(VISIT)["count"].sum()
    assert catches.between(25, 400).all()
    assert 2 <= (catches < 50).sum() <= 8
    assert catches.max() > 300
    assert (records.groupby([*VISIT, "species"])["count"].sum() == 1).mean() > 0.3
    assert 3000 < len(records) < 10_000


def test_the_default_study_is_described_without_a_warning(records):
    with warnings.catch_warnings():
        warnings.simplefilter("error", richness.RichnessWarning)
        rows = with_site(records).richness(sample="trap", by="year").summary()
    assert rows["total"].tolist() == records.groupby(VISIT)["count"].sum().tolist()


@pytest.mark.parametrize("year", [2021, 2022, 2023])
def test_pairing_by_block_finds_the_burn_that_welchs_test_misses(records, year):
    table = with_site(records[records["year"] == year])
    rows = table.richness(sample="trap").standardize(q=0)
    rows = rows.merge(table[["site", "block", "burn"]].drop_duplicates())
    means = rows.groupby(["burn", "block"])["estimate"].mean()
    plots = [group for _, group in rows.groupby("burn")["estimate"]]
    assert stats.ttest_rel(means["burnt"], means["unburnt"]).pvalue < 0.02
    assert stats.ttest_ind(*plots, equal_var=False).pvalue > 0.05


def test_a_study_is_seeded(records):
    assert records.equals(datasets.simulate_study(return_truth=True)[0])
    assert records.equals(datasets.simulate_study(seed=np.random.default_rng(0)))
    assert not records.equals(datasets.simulate_study(seed=1))


@pytest.mark.parametrize(("blocks", "years"), [(1, 1), (26, 2), (1, 200)])
def test_a_study_can_have_another_size(blocks, years):
    records = datasets.simulate_study(blocks=blocks, years=years)
    assert records.groupby(VISIT).ngroups == 4 * blocks * years
    assert records["altitude"].nunique() == 4 * blocks


@pytest.mark.parametrize(
    ("name", "value"),
    [("blocks", 0), ("blocks", 27), ("blocks", 2.5), ("years", 0), ("years", [2021, 2022])],
)
def test_a_study_refuses_a_bad_size(name, value):
    with pytest.raises(richness.InputError, match=name):
        datasets.simulate_study(**{name: value})
