"""Against vegan 2.7-5, on its mites and its trees of Barro Colorado Island."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers.reference_data import reference_folder
from tests.helpers.tables import ignore_richness_warnings

FOLDER = reference_folder()
pytestmark = [
    pytest.mark.skipif(FOLDER is None, reason="needs RICHNESS_REFERENCE_DATA"),
    ignore_richness_warnings,
]
OUR_TESTS = {
    "permanova": "location",
    "permanova_blocked": "location",
    "pairwise": "location",
    "dispersion_centroid_adjusted": "dispersion",
}


def survey_of(name):
    table = pd.read_csv(FOLDER / "data" / f"{name}.csv", index_col=0)
    i = np.arange(len(table))
    facts = {"third": 3 * i // len(i), "third_block": i % 4, "cycle": i % 5, "cycle_block": i // 5}
    return table.richness.from_wide(attributes=pd.DataFrame(facts, table.index))


@pytest.mark.parametrize("name", ["mites", "bci_trees"])
@pytest.mark.parametrize("measure", ["bray_curtis", "jaccard"])
def test_permanova_and_dispersion(name, measure):
    survey = survey_of(name)
    wanted = pd.read_csv(FOLDER / "reference/composition.csv")
    wanted = wanted[(wanted["data"] == name) & (wanted["distance"] == measure)]
    wanted = wanted[wanted["test"].isin(OUR_TESTS)]
    wanted = wanted[~wanted["quantity"].isin(["sum_of_squares", "mean_distance"])]
    assert len(wanted) == 33
    for (test, label), expected in wanted.groupby(["test", "groups"]):
        groups, _, pair = label.partition(" ")
        block = f"{groups}_block" if test == "permanova_blocked" else None
        rows = survey.compare_composition(groups, measure, block=block, permutations=1999, seed=0)
        rows = rows[rows["test"] == OUR_TESTS[test]]
        found = rows.iloc[["", "0+1", "0+2", "1+2"].index(pair)]
        for each in expected.itertuples():
            kind, _, size = each.tolerance.rpartition(" ")
            tolerance = {kind or "rel": float(size)}
            assert found[each.quantity] == pytest.approx(each.value, **tolerance), each


@pytest.mark.parametrize(("name", "stress"), [("mites", 0.14944), ("bci_trees", 0.17415)])
def test_nmds_reaches_the_best_of_fifty_starts(name, stress):
    rows = survey_of(name).ordinate("bray_curtis", method="nmds", seed=0)
    assert rows["stress"][0] == pytest.approx(stress, abs=5e-6)
