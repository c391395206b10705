"""``richness.read`` of QIIME's artifacts, taxonomies and metadata."""

import dask.dataframe as dd
import pandas as pd
import pytest

import richness
from tests.helpers.files import workbook, zipped

COUNTS = "#OTU ID\t1.1\t1.10\t2\nf1\t3\t0\t1\nf2\t1\t2\t1\n"
METADATA = (
    "# Collected in May; by boat; in the rain\n"
    "sample-id\trun\tdose\tplot\tland\tdepth\n"
    "#q2:types\tCategorical\tcategorical\tnumeric\tcategorical\t\n"
    "#q2:missing\t\t\t\t\tINSDC:missing\n"
    "2\t10\t0.5\t1.250\tNA\tnot collected\n"
    "#3\t10\t1\t2\tEU\t4\n"
    "1.10\t2\t0.50\t2\tEU\t7\n"
    "1.1\t2\t1\t3\tmissing\t8\n"
)
LINEAGES = [["f1", "d__Bacteria; p__Bacillota"], ["f2", "Unassigned"]]
TAXONOMY = "".join(f"{feature}\t{lineage}\t0.875\n" for feature, lineage in LINEAGES)
HEADER = "Feature ID\tTaxon\tConfidence\n"


def artifact(semantic_type, name, contents):
    about = f"uuid: u\ntype: {semantic_type}\nformat: any\n"
    return zipped({"u/metadata.yaml": about, f"u/data/{name}": contents})


@pytest.mark.parametrize(
    "contents",
    [
        HEADER + TAXONOMY,
        HEADER + "#q2:types\tcategorical\tnumeric\n" + TAXONOMY,
        "#OTUID\ttaxonomy\tconfidence\n" + TAXONOMY,
        TAXONOMY,
        artifact("FeatureData[Taxonomy]", "taxonomy.tsv", HEADER + TAXONOMY),
    ],
    ids=["exported", "tabulated", "for biom", "no header", "artifact"],
)
def test_a_taxonomy(read, contents):
    assert read(contents).to_numpy().tolist() == [[*row, 0.875] for row in LINEAGES]


@pytest.mark.parametrize(
    "contents",
    [
        METADATA,
        METADATA.replace("sample-id", "#SampleID"),
        METADATA.replace("sample-id", "id"),
        artifact("ImmutableMetadata", "metadata.tsv", METADATA),
        workbook(a=[line.split("\t") for line in METADATA.splitlines()]),
    ],
    ids=["sample-id", "#SampleID", "id", "artifact", "workbook"],
)
def test_metadata_describes_the_samples_of_a_table(read, contents):
    sites = read(COUNTS).richness(attributes=read(contents)).summary()
    assert sites.iloc[:, :6].fillna({"depth": -1}).to_dict("list") == {
        "site": ["1.1", "1.10", "2"],
        "run": [2, 2, 10],
        "dose": ["1", "0.50", "0.5"],
        "plot": [3, 2, 1.25],
        "land": ["missing", "EU", "NA"],
        "depth": [8, 7, -1],
    }
    assert isinstance(sites["run"].dtype, pd.CategoricalDtype)


def test_a_mapping_file_has_its_comments_under_the_header(read):
    table = read("#SampleID\tpH\tDescription\n#An example\tof a\tcomment\na\t6.125\tbog\n")
    assert table.to_dict("list") == {"SampleID": ["a"], "pH": [6.125], "Description": ["bog"]}


def test_metadata_on_dask(read):
    records, metadata = read(COUNTS), read(METADATA)
    lazy = dd.from_pandas(records, npartitions=2).richness(attributes=metadata).summary()
    assert list(lazy.columns) == list(lazy.compute().columns)
    assert lazy.compute().sort_values("site")["plot"].tolist() == [3, 2, 1.25]


def test_metadata_with_a_column_called_site(read):
    metadata = read(METADATA.replace("land", "site"))
    with pytest.warns(richness.RichnessWarning, match="'site' is left out"):
        survey = read(COUNTS).richness(attributes=metadata)
    assert survey.summary()["plot"].tolist() == [3, 2, 1.25]


def test_ids_that_number_the_rows_are_not_taken_for_numbered_plots():
    records = pd.DataFrame({"site": [1, 2], "species": "ant", "count": [1, 2]})
    with pytest.raises(richness.InputError, match="number the rows"):
        records.richness(attributes=pd.DataFrame({"id": [1, 2], "plot": [2, 1]}))


@pytest.mark.parametrize("held", ["Composition", "RelativeFrequency", "PresenceAbsence", "Balance"])
def test_only_frequencies_are_counts(read, held):
    counts = read(
        artifact("FeatureTable[Frequency] % Properties('x')", "feature-table.biom", COUNTS)
    )
    with pytest.warns(richness.RichnessWarning, match=held) as caught:
        other = read(artifact(f"FeatureTable[{held}]", "feature-table.biom", COUNTS))
    assert caught[0].message.codes == ("not_counts",)
    pd.testing.assert_frame_equal(other, counts)


def test_the_moving_pictures_study(reference):
    names = ("table.qza", "samples.tsv", "taxonomy.qza")
    table, samples, taxonomy = (richness.read(reference / f"data/qiime_{name}") for name in names)
    assert set(table["species"]) <= set(taxonomy["Feature ID"])
    sites = table.richness(attributes=samples).summary().set_index("site")
    assert sites.loc["L1S57", ["body-site", "year", "day"]].tolist() == ["gut", 2009, 20]
