"""``richness.datasets``: the published example tables, and ``simulate_survey``."""

import pytest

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
