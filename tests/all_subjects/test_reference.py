"""Real surveys, against what SpadeR and iNEXT compute and what the papers print.

The files in reference/ name the source of each row. Where nothing is published, a figure is also
worked out here by the formulas in plain.py, which do not use the library.
"""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import richness
from tests.helpers import plain
from tests.helpers.tables import counts_of


@pytest.fixture(scope="module")
def surveys(reference):
    def table(name):
        return pd.read_csv(reference / "data" / f"{name}.csv").richness

    return {
        "ciliates": table("ciliates")(),
        "estuary_birds": table("estuary_birds").from_wide("index"),
        "rainforest_trees": table("rainforest_trees").from_wide("index"),
        "bci_trees": table("bci_trees").from_wide(),
        "mites": table("mites").from_wide(),
        "fish": table("fish")(),
        "ant_frequencies": table("ant_frequencies").from_frequencies(),
        "classic_frequencies": table("classic_frequencies").from_frequencies(),
    }


def compare(reference, name, group_by, compute, keys, columns, rtol=1e-6, atol=0):
    """Check the columns of reference/<name>.csv, where they are not blank.

    ``compute`` gives our rows for one group of the file, and ``keys`` match them to the file's.
    """
    expected = pd.read_csv(reference / "reference" / f"{name}.csv")
    for group, rows in expected.groupby(group_by):
        both = rows.merge(compute(*group, rows), "left", keys, suffixes=("", "_ours"))
        assert len(both) == len(rows)
        for column in columns:
            known = both.dropna(subset=column)
            np.testing.assert_allclose(
                known[f"{column}_ours"], known[column], rtol, atol, err_msg=f"{group} {column}"
            )


def test_richness_matches_other_tools(reference, surveys):
    def compute(data, rows):
        return surveys[data].estimate("all")

    columns = ["estimate", "se", "lower", "upper"]
    compare(reference, "richness", ["data"], compute, ["site", "estimator"], columns)


def test_shared_species_match_other_tools(reference, surveys):
    def compute(data, sites, rows):
        return surveys[data].shared_pairs(rows["estimator"], sites=sites.split("+"))

    compare(reference, "shared", ["data", "sites"], compute, "estimator", ["estimate", "se"])


def test_similarity_matches_other_tools(reference, surveys):
    def compute(data, sites, rows):
        return surveys[data].similarity_multisite(rows["measure"], sites.split("+"))

    # Some of the reference values have four decimals.
    compare(
        reference,
        "similarity",
        ["data", "sites"],
        compute,
        "measure",
        ["estimate"],
        rtol=0,
        atol=6e-5,
    )


def test_curves_match_other_tools(reference, surveys):
    def compute(data, site, rows):
        return surveys[data].rarefy(rows["effort"], q=[0, 1, 2]).astype({"effort": int})

    keys = ["site", "q", "effort"]
    compare(reference, "curves", ["data", "site"], compute, keys, ["estimate", "coverage"])


def test_diversity_matches_other_tools(reference, surveys):
    def compute(data, rows):
        return surveys[data].diversity()

    compare(reference, "diversity", ["data"], compute, ["site", "q"], ["estimate"])


def assert_printed(row, estimate, se=None, interval=None):
    """To the last digit printed."""
    assert row["estimate"] == pytest.approx(estimate, abs=0.005)
    if se:
        assert row["se"] == pytest.approx(se, abs=0.005)
    if interval:
        assert [row["lower"], row["upper"]] == pytest.approx(interval, abs=0.05)


def plain_chao1(counts):
    """The estimate and its error. What one site shares with itself is its richness."""
    x = np.atleast_2d(counts)
    return plain.with_error(plain.shared_chao, x, x.sum(axis=1), "chao")


SOUTH, CENTRE, ETOSHA = "SouthernNamibDesert", "CentralNamibDesert", "EtoshaPan"


@pytest.mark.parametrize(
    ("sites", "estimator", "observed", "printed"),
    [
        # Chao and Chiu's Example 6 has the first and the third, to within 0.1; SpadeR the second.
        ([SOUTH, ETOSHA], "chao", 97, (188.66, 33.56, (142.7, 280.7))),
        ([CENTRE, ETOSHA], "chao", 84, (156.86, 30.19, (117.4, 243.0))),
        (None, "chao", 65, (125.70, 30.11, (89.2, 217.2))),
        # No paper prints the rest. They are worked out from the formulas in docs/methods.md.
        (None, "chao_termwise", 65, (139.61, 37.62)),
        ([SOUTH, ETOSHA], "chao_wor", 97, (157.17, 18.44)),
        ([SOUTH, ETOSHA], "wbb1", 97, (190.79, 25.21)),
        ([SOUTH, ETOSHA], "wbb2", 97, (189.23, 24.39)),
        (None, "chao_wor", 65, (114.55, 21.85)),
        ([SOUTH], "chao_wor", 150, (220.67, 17.42)),
    ],
)
def test_shared_ciliates_match_the_known_figures(reference, sites, estimator, observed, printed):
    survey = pd.read_csv(reference / "data/ciliates.csv").richness(population=50)
    row = survey.shared_multisite(estimator, sites).iloc[0]
    assert row["observed"] == observed
    assert_printed(row, *printed)
    if sites == [SOUTH]:
        assert_printed(survey.estimate(estimator).set_index("site").loc[SOUTH], *printed)

    if estimator in ("chao_termwise", "chao_wor"):
        records = pd.read_csv(reference / "data/ciliates.csv")
        chosen = sites or [SOUTH, CENTRE, ETOSHA]
        x = pd.crosstab(records["site"], records["species"]).loc[chosen].to_numpy()
        n = records.groupby("site")["sample"].nunique()[chosen].to_numpy()
        if estimator == "chao_wor":
            assert_printed(row, *plain.with_error(plain.shared_wor, x, n, 50))
        else:
            assert_printed(row, *plain.with_error(plain.shared_chao, x, n, estimator))


def test_estuary_bootstrap_is_the_papers(surveys):
    """Chao et al. (2000) have 134, and SpadeR 133.92.

    The paper's error is "approximately 20", from one run of 200. Runs vary, so take the median.
    """
    runs = [
        surveys["estuary_birds"].shared_pairs("ace", n_boot=200, seed=seed) for seed in range(21)
    ]
    rows = pd.concat(runs)
    assert rows["estimate"].round(2).unique().tolist() == [133.92]
    assert rows["se"].median() == pytest.approx(20, rel=0.2)


def test_chao_bunge_and_npmle_of_the_butterflies(reference, surveys):
    """The R package SPECIES gives 722 to 724 for the NPMLE."""

    def chao_bunge(x, w):
        rare = w * (x <= 10)
        f1 = w[x == 1].sum()
        seen_again = 1 - f1 * (rare @ x**2) / (rare @ x) ** 2
        return w[x > 10].sum() + (rare.sum() - f1) / seen_again

    def butterfly(*arguments, **keywords):
        rows = surveys["classic_frequencies"].estimate(*arguments, **keywords)
        return rows.set_index("site").loc["butterfly"]

    assert_printed(butterfly("chao_bunge"), 756.61, 32.39)
    frequencies = pd.read_csv(reference / "data/classic_frequencies.csv")
    counts = counts_of(frequencies.query("site == 'butterfly'"))
    assert_printed(butterfly("chao_bunge"), *plain.with_error(chao_bunge, counts))
    assert butterfly("npmle", cutoff=15)["estimate"] == pytest.approx(723, rel=0.02)


def test_all_fifty_plots_at_once(reference, surveys):
    plots = pd.read_csv(reference / "data/bci_trees.csv", index_col="site")
    row = surveys["bci_trees"].shared_multisite().iloc[0]
    assert row["observed"] == (plots > 0).all().sum()
    assert len(row["sites"]) == 50
    assert row["observed"] <= row["lower"] <= row["estimate"]


def pairs_of_plots(reference):
    """The counts and the efforts of each pair of plots on Barro Colorado Island."""
    plots = pd.read_csv(reference / "data/bci_trees.csv", index_col="site").to_numpy()
    for pair in itertools.combinations(plots, 2):
        yield np.array(pair), np.sum(pair, axis=1)


def test_pairs_of_plots_above_a_plots_own_estimate(reference, surveys):
    expected = sum(
        plain.shared_chao(x, np.ones(x.shape[1]), n, "chao") > min(map(plain.chao, x, n))
        for x, n in pairs_of_plots(reference)
    )
    assert (surveys["bci_trees"].shared_pairs()["note"] == "exceeds_site").sum() == expected == 131


def test_chao1_of_records_without_a_count(reference):
    records = richness.read(reference / "data/portal_rodents.csv")
    row = records.richness(species="species_id", site="plot_id", count=None).estimate().iloc[0]
    assert (row["plot_id"], row["estimator"], row["observed"]) == (1, "chao1", 23)
    assert_printed(row, 35.49, 17.13)
    animals = pd.read_csv(reference / "data/portal_rodents.csv", keep_default_na=False)
    species = animals.query("plot_id == 1 and species_id != ''")["species_id"]
    assert_printed(row, *plain_chao1(species.value_counts()))


def test_chao1_of_a_mothur_file(reference):
    rows = richness.read(reference / "data/mothur_otus.shared").richness.estimate()
    row = rows.set_index("site").loc["1248_1"]
    assert (len(rows), row["observed"]) == (41, 229)
    assert_printed(row, 253.08, 16.04)
    otus = pd.read_csv(reference / "data/mothur_otus.shared", sep="\t", index_col="Group")
    counts = otus.drop(columns=["label", "numOtus"]).loc["1248_1"].dropna()
    assert_printed(row, *plain_chao1(counts[counts > 0]))


def test_darwin_core_presences_with_a_count_of_zero(reference):
    events = richness.read(reference / "data/flies_event.csv")
    records = richness.read(reference / "data/flies_occurrence.csv").merge(events)
    with pytest.warns(richness.RichnessWarning, match="5 record.*taken as presences"):
        rows = records.richness(site="stateProvince", kind="incidence").estimate()

    # Five flies were watched but not caught, and have a count of 0.
    provinces = records.groupby("stateProvince")
    assert rows["observed"].tolist() == provinces["scientificName"].nunique().tolist()
    with pytest.warns(richness.RichnessWarning, match="blank or 0 for 5 presence"):
        richness.read(reference / "data/flies_occurrence.csv").richness(site=None)


def rows_of(reference, name):
    """Each row of a file of expected values, with its place on the curve as keywords."""
    for row in pd.read_csv(reference / "reference" / f"{name}.csv").itertuples():
        kind, _, value = str(row.at).partition("=")
        if value:
            at = {kind: float(value)}
        else:
            at = {"observed": {"coverage": "observed"}, "asymptotic": {"coverage": 1}}.get(kind)
        sites = None if row.sites == "all" else row.sites.split("+")
        yield row, at, sites


def test_hill_numbers_of_any_order(reference, surveys):
    for row, at, (site,) in rows_of(reference, "hill"):
        survey, column = surveys[row.data], "estimate"
        if row.quantity == "evenness":
            found = survey.evenness(row.q, index=int(row.arguments[-1]), **at)
        elif row.quantity == "completeness":
            found = survey.completeness(row.q)
        elif row.at in ("observed", "asymptotic"):
            found = survey.diversity(row.q)
            column = "observed" if row.at == "observed" else "estimate"
        else:
            found = survey.standardize(q=row.q, **at)
        assert found.set_index("site").loc[site, column] == pytest.approx(
            row.value, row.tolerance
        ), row


def test_partition_matches_other_tools(reference, surveys):
    for row, at, sites in rows_of(reference, "partition"):
        found = surveys[row.data].partition(row.q, sites=sites, **at).set_index("component")
        assert found.loc[row.quantity, "estimate"] == pytest.approx(row.value, row.tolerance), row


def test_turnover_matches_the_reference_values(reference, surveys):
    for row, _, sites in rows_of(reference, "turnover"):
        survey = surveys[row.data]
        (part, corrected, _) = row.quantity.partition("_est")
        family = row.arguments.removeprefix("family=").replace("bray", "bray_curtis")
        options = {"family": family, "corrected": bool(corrected), "sites": sites}
        found = [survey.turnover_multisite(**options)[part].item()]
        if sites and len(sites) == 2:
            found.append(survey.turnover_pairs(**options)[part].item())
            found.append(survey.turnover_matrix(part, **options).iloc[0, 1])
        assert found == pytest.approx([row.value] * len(found), row.tolerance), row


def test_weighted_and_absolute_similarity(reference, surveys):
    for row, _, sites in rows_of(reference, "weighted_similarity"):
        found = surveys[row.data].similarity_multisite(row.quantity, sites)["estimate"].item()
        assert found == pytest.approx(row.value, row.tolerance), row


def test_random_halves_of_the_plots_differ_one_time_in_twenty(surveys):
    survey, random = surveys["bci_trees"], np.random.default_rng(0)
    plots = survey.summary()["site"]
    splits = [dict(zip(random.permutation(plots), "ab" * 25, strict=True)) for _ in range(300)]
    found = sum(survey.compare(split)["p_value"].item() < 0.05 for split in splits)
    assert stats.binomtest(found, 300, 0.05).pvalue > 0.01


def test_the_ciliates_have_no_negative_region(surveys):
    """By inclusion and exclusion of plain.shared_chao, the deserts alone share −12.7 species."""
    rows = surveys["ciliates"].overlap().set_index("sites")
    assert rows["estimate"].min() == 0
    assert rows.loc[rows["estimate"] == 0, "note"].tolist() == ["clipped"]
    for row in surveys["ciliates"].estimate().itertuples():
        own = rows[[row.site in sites for sites in rows.index]]
        assert own["observed"].sum() == row.observed
        assert own["estimate"].sum() == pytest.approx(row.estimate, abs=12.7)


def test_chao_jaccard_saturates_on_the_plots(reference, surveys):
    expected = sum(
        plain.similarity(x, n, incidence=False)["chao_jaccard"] == 1
        for x, n in pairs_of_plots(reference)
    )
    assert (surveys["bci_trees"].similarity_pairs()["estimate"] == 1).sum() == expected == 30
