"""``richness.read`` of other programs' files, damaged files, workbooks and Parquet.

The programs are QIIME 2, EstimateS, PC-ORD and MARK.
"""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.chart import BarChart

import richness
from tests.helpers.darwin_core import EVENT_ROWS, EVENTS, OCCURRENCE_ROWS, OCCURRENCES, darwin_core
from tests.helpers.files import (
    assert_counts,
    binary_excel,
    old_excel,
    open_document,
    workbook,
    zipped,
)


def biom(metadata=None):
    rows = [{"id": name, "metadata": metadata} for name in ("o1", "o2")]
    table = {"rows": rows, "columns": [{"id": "gut"}], "matrix_type": "dense", "data": [[1], [7]]}
    return json.dumps(table)


def test_a_qiime_artifact(read):
    members = {
        "u/metadata.yaml": "type: FeatureTable[Frequency]",
        "u/provenance/a/data/feature-table.biom": "{}",
    }
    assert_counts(read(zipped({**members, "u/data/feature-table.biom": biom()})).richness(), [1, 7])
    with pytest.raises(richness.InputError, match=r"holds FeatureTable\[Frequency\], and no"):
        read(zipped(members))


def test_biom_metadata_as_an_array(read):
    assert read(biom(["Bacteria", "Firmicutes"]))["taxonomy"][0] == "Bacteria; Firmicutes"


@pytest.mark.parametrize(
    "text",
    [
        "Bog\t*SampleSet*\t1\t0\t0\n4\t3\n2\t0\t1\n0\t1\t0\n5\t1\t1\n0\t0\t3\n",
        "Bog\t*SampleSet*\t2\t1\t1\n4\t3\n\tw\tx\ty\tz\nt1\t2\t0\t5\t0\nt2\t0\t1\t1\t0\nt3\t1\t0\t1\t3\n",
        "Bog survey\n4\t3\n2\t0\t1\n0\t1\t0\n5\t1\t1\n0\t0\t3\n",
    ],
    ids=["species in rows", "samples in rows, with labels", "before version 9"],
)
def test_files_of_the_program_estimates(read, text):
    assert_counts(
        read(text).richness.from_wide("index", site=None, kind="incidence"), [2, 1, 3, 1], units=3
    )


def test_a_batch_file_of_the_program_estimates(read):
    text = "*MultipleSampleSets*\t2\nBog\t*SampleSet*\t1\t0\t0\n2\t2\n1\t0\n2\t3\n"
    text += "Fen\t*SampleSet*\t2\t0\t0\n3\t1\n1\t1\t4\n"
    assert_counts(read(text).richness.from_wide("index"), [1, 5], [1, 1, 4])


def test_pcord_files_keep_labels_and_categories_as_text(read):
    table = read("2,stands\n3,species\n,Q,Q,C\n,pine,oak,soil\n01,4,1,2\n02,2,0,1\n")
    assert table.index.tolist() == ["01", "02"]
    with pytest.raises(richness.InputError, match="text among the counts, in 'soil'"):
        table.richness.from_wide()
    assert_counts(table.richness.from_wide(ignore="soil"), [4, 1], [2])


def test_capture_histories_of_the_program_mark(read):
    text = "/* two\ngroups; */\n/* a */ 1100 2 0;\n0100 -1 1; /* lost */\n1110 0 1;\n"
    assert_counts(read(text).richness(), [2, 2, 1], [1, 3], units=4)
    with_covariates = "101 1 0 12.5;\n100 1 1 9.0;\n"
    assert_counts(read(with_covariates * 10).richness(), [2, 1] * 10, units=3)


@pytest.mark.parametrize("text", ["101 1 4;\n011 1 0;\n", "101 1 0 23;\n" * 3 + "011 0 2 31;\n"])
def test_mark_numbers_that_may_be_groups_or_covariates(read, text):
    with pytest.warns(richness.RichnessWarning) as caught:
        read(text)
    assert caught[0].message.codes == ("unclear_groups",)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (
            "Bog\t*SampleSet*\t3\t0\t0\n4\t3\n1\t1\t2\n",
            r"format 3 \(species, sample, abundance triplets",
        ),
        ("Bog\t*SampleSet*\t1\t0\t0\n4\t2\n1\t1\n", "4 rows of 2 counts, but it has 1 rows"),
        ("3,plots\n2,species\n,Q,Q\n,a,b\np,1,2\n", "3 plots and 2 species, but it has 1 rows"),
        ("110 1;\n0A0 1;\n", "not a capture history"),
        ("110 1;\n010 1", "no semicolon"),
        (darwin_core(EVENTS, Event=EVENT_ROWS), "no occurrences"),
        (darwin_core(EVENTS, OCCURRENCES, Event=EVENT_ROWS), "lacks 'Occurrence.txt'"),
        (zipped({"meta.xml": "<archive"}), "meta.xml cannot be read"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_damaged_files_are_refused(read, contents, message):
    with pytest.raises(richness.InputError, match=message):
        read(contents)


def cell(text, attributes=""):
    start = f'<table:table-cell office:value-type="string" {attributes}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def row(*cells, repeats=1):
    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    return f"{start}{''.join(cells)}</table:table-row>"


BLANKS = '<table:table-cell table:number-columns-repeated="1023"/>'


@pytest.mark.parametrize(
    ("contents", "limit"),
    [
        (open_document(row(cell("a")), row(BLANKS, repeats=89_998), row(BLANKS, cell("b"))), {}),
        ("1010 900000000000;\n", {}),
        (
            darwin_core(EVENTS, OCCURRENCES, Event=EVENT_ROWS, Occurrence=OCCURRENCE_ROWS * 10**5),
            {"max_file_bytes": 10**6},
        ),
    ],
    ids=["a far cell", "many animals", "a large member"],
)
def test_too_large_before_anything_is_laid_out(read, contents, limit):
    with richness.set_options(**limit), pytest.raises(richness.LimitError) as caught:
        read(contents)
    assert caught.value.codes == ("max_file_bytes",)


def test_open_document_with_merged_and_error_cells(read):
    contents = open_document(
        row(cell("site"), cell("species"), cell("note"), BLANKS),
        row(
            cell("bog", 'table:number-rows-spanned="2"'),
            cell("x"),
            cell("#DIV/0!", 'calcext:value-type="error"'),
        ),
        row("<table:covered-table-cell/>", cell("y")),
        row(BLANKS, repeats=10**6),
    )
    with pytest.warns(richness.RichnessWarning, match=r"^Cells that .* read as blank: C2"):
        table = read(contents)
    assert table[["site", "species"]].to_numpy().tolist() == [["bog", "x"], ["bog", "y"]]
    assert table["note"].isna().all()


@pytest.mark.parametrize("make", [old_excel, binary_excel])
def test_error_cells_and_far_cells_in_binary_workbooks(read, make):
    rows = [["site", "ant", "bee"], ["A", 3, None], ["B", 1, 2]]
    cells = {(i, j): value for i, line in enumerate(rows) for j, value in enumerate(line)}
    with pytest.warns(richness.RichnessWarning, match="read as blank: C2"):
        table = read(make(cells))
    assert_counts(table.richness.from_wide(), [3], [1, 2])
    with richness.set_options(max_file_bytes=10**8), pytest.raises(richness.LimitError):
        read(make(cells | {(60_000, 255): 1}))


def merging(*ranges):
    return lambda book: [book.worksheets[0].merge_cells(cells) for cells in ranges]


def test_merged_labels_hold_for_each_row_but_counts_do_not(read):
    rows = [
        ["Traps"],
        ["plot", "trap", "ant", "bee"],
        ["bog", 1, 6, 1],
        [None, None, None, 1],
        ["fen", 2, 1, 0],
    ]
    table = read(workbook(merging("A1:D1", "A3:A4", "B3:B4", "C3:C4"), a=rows))
    assert table.fillna(0).to_numpy().tolist() == [
        ["bog", 1, 6, 1],
        ["bog", 1, 0, 1],
        ["fen", 2, 1, 0],
    ]


def test_a_number_in_a_workbook_stays_a_number(read):
    rows = [
        ["site", "a", "b", "key"],
        ["x", 1.125, "2,5", 9007199254740991],
        ["y", 3, 4, 9007199254740990],
    ]
    table = read(workbook(a=rows), decimal=",")
    assert (table["a"].tolist(), table["b"].tolist()) == ([1.125, 3], [2.5, 4])
    assert table["key"].tolist() == [9007199254740991, 9007199254740990]


def test_charts_and_very_hidden_sheets_are_passed_over(read):
    def change(book):
        book["cache"].sheet_state = "veryHidden"
        book.create_chartsheet("Chart", 0).add_chart(BarChart())

    rows = [["site", "ant", "bee"], ["a", 1, "#REF!"], ["b", 2, 3]]
    with pytest.warns(richness.RichnessWarning, match="read as blank: C2"):
        assert read(workbook(change, data=rows, cache=[["k", "v"], [1, 2]]))["ant"].tolist() == [
            1,
            2,
        ]


def test_parquet_keeps_decimals_and_long_keys(tmp_path):
    counts = [Decimal("1.00"), Decimal("4.00"), Decimal("0.00")]
    pq.write_table(
        pa.table({"site": ["a"] * 3, "species": [2**60, 2**60 + 1, None], "count": counts}),
        tmp_path / "t",
    )
    table = richness.read(tmp_path / "t")
    assert (table["species"][1], table["count"].dtype) == (2**60 + 1, np.int64)
    assert_counts(table.richness(), [1, 4])


def test_a_folder_of_parquet_files(tmp_path):
    records = pd.DataFrame({"site": ["007", "7", "7"], "species": list("xxy"), "count": [1, 1, 2]})
    with pytest.raises(richness.InputError, match="no Parquet files"):
        richness.read(tmp_path)
    records.to_parquet(tmp_path, partition_cols=["site"])
    (tmp_path / "_SUCCESS").touch()
    assert richness.read(tmp_path)[list(records)].to_numpy().tolist() == records.to_numpy().tolist()
    with richness.set_options(max_file_bytes=20), pytest.raises(richness.LimitError):
        richness.read(tmp_path)
