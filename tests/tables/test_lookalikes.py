"""Columns and labels that could pass for something else. Every table here is made up."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness

BIRDS = ["Wren", "Robin", "Rook", "Jay", "Sand Martin", "Water Rail"]
WOODS = pd.DataFrame(
    {
        "aaa": np.repeat(["sun", "fog"], 12),
        "bbb": np.repeat(["Alder", "Birch", "Cedar", "Dale"], 6),
        "ccc": BIRDS * 4,
        "count": [1, 2, 7, 1, 3, 12, 1, 5] * 3,
    }
)


def codes_of(record):
    return [each.code for warning in record for each in warning.message.diagnostics]


def test_a_category_is_not_the_site_beside_a_column_of_places():
    assert WOODS.rename(columns={"ccc": "species"}).richness.suggest().arguments["site"] == "bbb"


@pytest.mark.parametrize("header", ["ddd", "VisitorDescription"])
def test_a_description_is_not_the_species(header):
    texts = [f"a small one on post {i}" for i in range(24)]
    df = WOODS[["bbb", "ccc", "count"]].assign(**{header: texts})
    assert df.richness.suggest().arguments["species"] == "ccc"


@pytest.mark.parametrize(("rows", "species"), [("read_{}", "index"), ("plot {}", "columns")])
def test_a_tall_matrix_that_is_numbered_both_ways(rows, species):
    depths = np.geomspace(0.5, 50, 8)
    counts = np.random.default_rng(0).poisson(depths, (2000, 8))
    df = pd.DataFrame(counts, map(rows.format, range(2000)), [f"L{j}" for j in range(8)])
    assert df.richness.suggest().arguments["species"] == species


@pytest.mark.parametrize("label", ["empty", "No catch", "false_trigger", "Bare ground", "Unknown"])
def test_a_label_that_names_no_species(label):
    df = WOODS[["bbb", "ccc", "count"]].set_axis(["site", "species", "count"], axis=1)
    df = df.replace("Rook", label)
    with pytest.warns(richness.RichnessWarning, match=f"{label}' is counted as a species"):
        df.richness()
    assert df.richness(keep=label).summary()["observed"].tolist() == [6] * 4
    assert df.richness.suggest().survey().summary()["observed"].tolist() == [5] * 4


def test_a_code_that_spells_a_substrate_is_a_species():
    counts = pd.Series({"SAND": 4, "NOCA": 1, "No 12": 2, "Rock Dove": 1})
    assert counts.richness().summary()["observed"].tolist() == [4]


def test_counts_scaled_up_from_subsamples_keep_their_sites():
    df = pd.DataFrame(
        {"site": list("abc"), "midge": [480, 0, 36], "scud": [0, 9.6, 210], "snail": [4, 8, 0]}
    )
    proposal = df.richness.suggest()
    assert proposal.arguments["site"] == "site"
    assert "To check: " in str(proposal)


def test_a_blank_among_zeros_and_ones_is_not_proposed_as_a_presence():
    df = pd.DataFrame(
        {"site": "a", "visit": np.repeat([1, 2, 3], 2), "species": ["fox", "cat"] * 3}
    ).assign(n=[1, 0, 0, 1, None, None])
    proposal = df.richness.suggest()
    assert "status" not in proposal.arguments
    assert "Drop those rows" in str(proposal)


def test_a_proposal_says_what_to_do_with_a_code_for_no_data():
    text = str(WOODS.replace(12, -999).richness.suggest())
    assert "code for 'no data'" in text
    assert "ask again" in text


def test_airr_without_clones_or_counts_is_read_by_its_junctions():
    df = pd.DataFrame(
        {"sequence_id": list("abc"), "sequence": ["ACGT" * n for n in (9, 10, 11)]}
    ).assign(junction=["TGT", "TGC", "TGT"])
    assert df.richness.suggest().survey().summary()["observed"].tolist() == [2]


def surveyed(status, name="state"):
    keys = {"species": list("abcd"), "site": list("xxyy"), "sample": [1, 2, 1, 2]}
    return pd.DataFrame({**keys, name: status})


@pytest.mark.parametrize("status", [[1, 2, 1, 2], [1, 9, 1, 0], [3, 4, 5, 6], ["y", "n", "9", "y"]])
def test_a_status_that_may_be_coded(status):
    df = surveyed(status)
    roles = {"status": "state", "count": None, "kind": "incidence"}
    with pytest.warns(richness.RichnessWarning) as record:
        df.richness(**roles)
    assert codes_of(record) == ["coded_status"]
    with pytest.warns(richness.RichnessWarning, match="may be codes"):
        dd.from_pandas(df, 2).richness(**roles).summary().compute()
    df.richness(**roles, keep="state")


@pytest.mark.parametrize(("status", "name"), [([0, 3, 4, 7], "state"), ([0, 1, 2, 1], "count")])
def test_counts_with_zeros_serve_as_a_status_without_a_warning(status, name):
    survey = surveyed(status, name).richness(status=name, kind="incidence")
    assert survey.summary()["observed"].tolist() == [1, 2]


def test_numbered_otus_are_the_species_beside_their_lineages():
    lineages = ["k__Fungi; g__Mucor", "k__Fungi; g__Pilaira", "k__Fungi; g__Mucor"] * 8
    table = WOODS.assign(species=[215, 228, 249, 305, 7, 90] * 4, taxonomy=lineages)
    proposal = table[["bbb", "species", "count", "taxonomy"]].richness.suggest()
    assert proposal.arguments["species"] == "species"


def test_a_column_that_is_passed_over_as_the_count_is_named():
    records = pd.concat([WOODS] * 3).assign(count=np.tile([1, 2, 3, 1, 4, 1, 2], 11)[:72])
    proposal = records.rename(columns={"count": "zzz", "ccc": "species"}).richness.suggest()
    assert proposal.arguments["count"] is None
    assert "check that 'zzz' holds no counts" in str(proposal)


def test_a_file_that_was_read_with_the_wrong_separator():
    table = pd.DataFrame({"site;species;count": ["a;Abra alba;1", "a;Mya arenaria;2"]})
    assert "richness.read" in str(table.richness.suggest())


def test_a_slice_of_species_may_end_at_an_ignored_column():
    table = pd.DataFrame({"rock": [9, 4], "ant": [1, 0], "bee": [2, 5]}, ["a", "b"])
    survey = table.richness.from_wide(slice("rock", "bee"), ignore="rock")
    assert survey.summary()["total"].tolist() == [3, 5]
