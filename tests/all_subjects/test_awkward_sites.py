"""One awkward site keeps its row and gets a note. Any NumPy warning fails these tests."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.helpers.tables import (
    assert_same,
    frame_of,
    ignore_richness_warnings,
    random_matrix,
    survey_of,
)

pytestmark = ignore_richness_warnings

AWKWARD = {
    "ordinary": [1, 1, 2, 3, 1, 0, 2],
    "same": [1, 1, 2, 3, 1, 0, 2],
    "nested": [1, 1, 2, 0, 0, 0, 0],
    "disjoint": [0, 0, 0, 0, 0, 4, 0],
    "empty": [0] * 7,
    "individual": [1, 0, 0, 0, 0, 0, 0],
    "singletons": [1] * 7,
    "no singletons": [2, 3, 4, 2, 5, 0, 3],
    "huge": [10**12, 1, 1, 2, 10**12, 0, 1],
}


def awkward(kind):
    table = pd.DataFrame(AWKWARD).T
    if kind == "abundance":
        return table.richness.from_wide(population=10**13)
    units = (
        pd.Series(6, table.index)
        .mask(table.index == "individual", 1)
        .mask(table.index == "huge", 10**12)
    )
    return table.richness.from_wide(units=units, population=10**13)


def assert_explained(rows):
    """A row has a value, inside its interval, or a note that says why not."""
    blank = rows["note"].isin(["empty", "undefined", "not_converged"])
    assert (rows["estimate"].isna() == blank).all()
    assert rows.loc[blank, ["se", "lower", "upper"]].isna().all(axis=None)
    assert not np.isinf(rows[["estimate", "se", "lower", "upper"]]).any(axis=None)
    has_error = rows["se"].notna()
    assert rows.loc[has_error, ["lower", "upper"]].notna().all(axis=None)
    # With nothing estimated to be missing, a site's interval is not built around the estimate.
    centred = rows["estimate"] != rows.get("observed", np.nan)
    assert not (centred & (rows["lower"] > rows["estimate"])).any()
    assert not (rows["upper"] < rows["estimate"] * (1 - 1e-12)).any()


@pytest.mark.parametrize("n_boot", [0, 4])
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_methods_for_single_sites_give_a_value_or_a_note(kind, n_boot):
    survey, options = awkward(kind), {"n_boot": n_boot, "seed": 0}
    model = "gamma_poisson" if kind == "abundance" else "beta_binomial"
    for rows in (
        survey.estimate(["all", "ensemble", "npmle", f"{model}_cmle", f"{model}_umle"], **options),
        survey.diversity(**options),
        survey.rarefy(q=[0, 1, 2], **options),
        survey.rarefy([1, 3.5, 1e15], q=[0, 1, 2], **options),
        survey.rarefy_area(**options),
        survey.forecast([1, 3.5, 1e15]),
        survey.standardize(q=[0, 1, 2], **options),
        survey.standardize(1, q=[0, 1, 2], **options),
        survey.diversity([0.3, 1.00001, 2.5, 400.5], **options),
        survey.rarefy([1, 3.5, 1e11, 1e15], q=[0.3, 2.5, 400], **options),
        survey.completeness([0, 0.5, 1, 2, 7.5], **options),
        survey.evenness([0, 0.5, 1, 400], coverage=0.9, index=2, **options),
    ):
        assert_explained(rows)
        if not n_boot:
            with_error = rows[rows.get("estimator", rows["site"]) != "npmle"]
            assert with_error["se"].notna().equals(with_error["estimate"].notna())
        notes = rows.groupby("site")["note"].agg(lambda notes: sorted(set(notes)))
        assert set(notes.index) == set(AWKWARD)
        assert (notes["empty"], notes["individual"]) == (["empty"], ["undefined"])
        assert "no_singletons" in notes["no singletons"]
    assert len(survey.summary()) == len(survey.effort_needed()) == len(AWKWARD)
    assert survey.summary().set_index("site").loc["huge", "total"] == 2 * 10**12 + 5


@pytest.mark.parametrize("cutoff", [10, None, "auto"])
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_fitted_models_give_a_value_or_a_note(kind, cutoff):
    survey = awkward(kind)
    curves = ["negative_exponential", "michaelis_menten", "weibull", "logistic", "mm_means"]
    for rows in (
        survey.fit_models(cutoff=cutoff),
        survey.estimate(curves),
        survey.accumulate(["chao", "ensemble"], cutoff=cutoff, n_boot=3, seed=0),
    ):
        assert_explained(rows)
        assert set(rows["site"]) == set(AWKWARD)
        assert set(rows.query("site == 'empty'")["note"]) == {"empty"}
    rows = survey.fit_curves()
    assert (
        rows["estimate"].isna().equals(rows["note"].isin(["empty", "undefined", "not_converged"]))
    )


@pytest.mark.parametrize("n_boot", [0, 3])
def test_capture_recapture_models_give_a_value_or_a_note(n_boot):
    """Every table of three species in up to three units, and so every degenerate one."""
    names = ["m0", "mt", "mb", "mbh", "mth_chao", "mth_darroch", "mth_coverage"]
    for n_units in (1, 2, 3):
        histories = list(itertools.product([False, True], repeat=n_units))
        tables = list(itertools.combinations_with_replacement(histories, 3))[:: 1 + 2 * n_boot]
        cube = xr.DataArray(np.array(tables), dims=["site", "species", "sample"])
        assert_explained(cube.richness.estimate(names, n_boot=n_boot, seed=0).to_dataframe())


@pytest.mark.parametrize("n_boot", [0, 3])
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_shared_species_and_similarity_give_a_value_or_a_note(kind, n_boot):
    survey, options = awkward(kind), {"n_boot": n_boot, "seed": 0}
    sites = ["empty", "individual", "disjoint", "huge", "singletons"] if n_boot else None
    for family, names in (
        ("shared", ["all", "ensemble"]),
        ("similarity", ["all", "sorensen_ensemble", "jaccard_ensemble"]),
    ):
        pairs = getattr(survey, f"{family}_pairs")(names, sites=sites, **options)
        assert_explained(pairs)
        assert (
            (pairs["note"] == "empty") == (pairs[["site_1", "site_2"]] == "empty").any(axis=1)
        ).all()
        assert_explained(getattr(survey, f"{family}_multisite")(names, sites, 3, **options))


@pytest.mark.parametrize("n_boot", [0, 3])
@pytest.mark.parametrize("coverage", [None, "common", "observed", 0.9, 1])
def test_partition_gives_a_value_or_a_note(coverage, n_boot):
    sites = ["empty", "individual", "disjoint", "huge", "singletons"] if n_boot else None
    rows = awkward("abundance").partition(
        [0, 0.5, 1, 2, 3.5], coverage=coverage, sites=sites, order=2, n_boot=n_boot, seed=0
    )
    assert_explained(rows)
    note = "with_empty_site" if coverage == "observed" else "empty"
    assert (rows["note"] == note).equals(rows["sites"].map(lambda sites: "empty" in sites))


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_turnover_is_between_zero_and_one_or_has_a_note(kind, corrected):
    for order in (2, 3):
        rows = awkward(kind).turnover_multisite("all", corrected=corrected, order=order)
        parts = rows[["turnover", "nestedness", "total"]]
        blank = rows["note"].isin(["empty", "undefined"])
        assert parts[blank].isna().all(axis=None)
        assert ((parts[~blank] >= 0) & (parts[~blank] <= 1)).all(axis=None)
        assert (rows["note"] == "empty").equals(rows["sites"].map(lambda sites: "empty" in sites))


@pytest.mark.parametrize("kind", ["abundance", "incidence"])
def test_overlap_is_not_negative_or_has_a_note(kind):
    rows = awkward(kind).overlap(["chao", "ensemble"], sites=list(AWKWARD)[1:])
    blank = rows["sites"].map(lambda sites: "empty" in sites or "individual" in sites)
    assert rows["estimate"].isna().equals(blank)
    assert rows["note"].isin(["empty", "undefined"]).equals(blank)
    assert (rows["estimate"][~blank] >= 0).all()


def test_identical_nested_and_disjoint_sites():
    survey = awkward("abundance")
    similar = survey.similarity_pairs("all", sites="ordinary", against=list(AWKWARD))
    similar = similar.pivot(index="measure", columns="site_2", values="estimate")
    np.testing.assert_allclose(similar["same"], 1)
    np.testing.assert_allclose(similar["disjoint"], 0, atol=1e-15)
    assert similar.loc[["jaccard", "bray_curtis"], "nested"].tolist() == pytest.approx(
        [1 / 2, 8 / 14]
    )
    row = survey.shared_pairs(sites=["ordinary", "disjoint"]).iloc[0]
    assert row[["observed", "estimate", "lower", "note"]].tolist() == [0, 0, 0, "no_rare_shared"]
    assert row[["se", "upper"]].isna().all()


def test_a_survey_of_one_site_has_no_pairs():
    survey = survey_of([[1, 1, 2, 5]])
    assert survey.shared_pairs().empty
    assert list(survey.similarity_pairs().columns[:3]) == ["site_1", "site_2", "measure"]
    assert survey.distance_matrix().to_numpy().tolist() == [[0]]
    assert survey.shared_multisite()["estimate"].item() == pytest.approx(4 + 8 / 9 * 2)
    assert survey.shared_multisite("ace")["note"].item() == "undefined"
    assert set(survey.similarity_multisite("all")["note"]) == {"undefined"}


def test_a_survey_of_zeros_is_noted_as_empty():
    survey = survey_of(np.zeros((3, 2)))
    for method in (
        "estimate",
        "diversity",
        "rarefy",
        "standardize",
        "effort_needed",
        "forecast",
        "completeness",
        "evenness",
        "overlap",
        "partition",
        "turnover_pairs",
        "turnover_multisite",
        "shared_pairs",
        "shared_multisite",
        "similarity_pairs",
        "similarity_multisite",
    ):
        assert set(getattr(survey, method)()["note"]) == {"empty"}
    assert survey.frequency_counts().empty
    assert survey.shared_species().empty
    assert "abundance" in repr(survey)


@pytest.mark.parametrize(
    "dtype",
    [
        "uint8",
        "int8",
        "uint64",
        "float16",
        "float32",
        "Int64",
        "UInt8",
        "Float64",
        object,
        "category",
        "int64[pyarrow]",
        "Sparse[int]",
    ],
)
def test_the_dtype_of_the_counts_changes_no_result(dtype):
    table = frame_of(np.minimum(random_matrix(0, mean=9), 127))
    records = table.stack().rename_axis(["site", "species"]).reset_index(name="count")
    thrice = pd.concat(
        [records] * 3 + [records.assign(species="rare", count=[1] + [0] * 199)], ignore_index=True
    )
    assert_same(
        thrice.astype({"count": dtype}).richness.estimate("all"), thrice.richness.estimate("all")
    )
    assert_same(
        table.astype(dtype).richness.from_wide().shared_pairs(),
        table.richness.from_wide().shared_pairs(),
    )
