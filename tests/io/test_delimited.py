"""``richness.read`` of delimited text: headers, quotes, and the pyarrow path for large files."""

import pandas as pd
import pytest

import richness
from richness._io.delimited import bulk, large_files
from tests.helpers.files import assert_counts, workbook
from tests.helpers.tables import ignore_richness_warnings


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("word", ["species", "site", "count", "scientificName"])
@pytest.mark.parametrize(
    ("names", "line"),
    [
        ("ruutu,laji,taso,kpl", "P,a{i},{cell},{i}"),
        ('"","ruutu","laji","taso"', '"{i}","P","a{i}","{cell}"'),
        ("ruutu,laji,taso", "P,a{i},{cell}"),
        ("taso,laji,kpl", "{cell},a{i},{i}"),
        ("laji taso kpl", "r{i} a{i} {cell} {i}"),
    ],
)
def test_a_data_cell_never_moves_the_header(read, names, line, word, place, header):
    lines = [line.format(i=i + 1, cell=word if i == place else "muu") for i in range(4)]
    table = read("\n".join([names, *lines]), header=header)
    assert table["laji"].tolist() == ["a1", "a2", "a3", "a4"]


def test_a_header_with_blank_names_is_still_the_header(read):
    table = read("plot,,,n\nP,a,x,1\nP,b,y,2\nP,c,z,3\n")
    assert (list(table.columns), len(table)) == (["plot", "Unnamed: 1", "Unnamed: 2", "n"], 3)


def test_a_title_as_wide_as_the_table(read):
    text = "Survey,of,ants\nsite,species,count\na,x,1\na,y,2\n"
    assert list(read(text).columns) == ["site", "species", "count"]
    assert list(read(text, header=True).columns) == ["Survey", "of", "ants"]
    assert list(read("# a comment\nA title\n" + text, header=True).columns) == [
        "Survey",
        "of",
        "ants",
    ]


BODY = "aa,1,0,4,2\nbb,0,1,0,1\ncc,3,2,0,0\n"


@pytest.mark.parametrize(
    "contents",
    [
        "Species,bog,,fen,\n,1,2,1,2\n" + BODY,
        "Pitfalls\n,bog,,fen,\nTaxon,north,south,east,west\n" + BODY,
        "Lugar,bog,bog,fen,fen\nTrampa,1,2,1,2\n" + BODY,
        "Standort,bog,bog,fen,fen\nFalle,1,2,3,4\n" + BODY,
        ",bog,,fen,\nArt,2020,2021,2020,2021\n" + BODY,
        "site,bog,bog,fen,fen\nsample,11,14,20,23\nspecies,,,,\n" + BODY,
        workbook(
            lambda book: [book["a"].merge_cells(cells) for cells in ("A1:A2", "B1:C1", "D1:E1")],
            a=[
                ["Art", "bog", None, "fen"],
                [None, 7, 8, 7, 9],
                ["aa", 1, 0, 4, 2],
                ["bb", 0, 1, 0, 1],
                ["cc", 3, 2, 0, 0],
            ],
        ),
    ],
    ids=[
        "gaps",
        "named samples",
        "repeats",
        "numbered across sites",
        "years",
        "from pandas",
        "merged",
    ],
)
def test_sites_above_samples(read, contents):
    table = read(contents)
    assert table.columns.names == ["site", "sample"]
    assert_counts(table.richness.from_wide("index"), [1, 1, 5], [6, 1])
    assert table.richness.from_wide("index", kind="incidence").summary()["effort"].tolist() == [
        2,
        2,
    ]


@pytest.mark.parametrize(
    "top",
    [
        "species,bog,bog,fen,dry\nzz,5,3,9,1",
        "species,bog,bog,fen,fen\nzz,1,2,1,2",
        "plot,ant,bee,ant,fly\nzz,1,1,2,1",
        "plot,ant,bee,ant,fly\nzz,x,x,+,x",
    ],
)
def test_a_repeated_name_is_not_two_header_rows(read, top):
    with pytest.warns(richness.RichnessWarning, match="more than once"):
        assert len(read(f"{top}\n{BODY}")) == 4


@pytest.mark.parametrize("corner", ["site", "Standort"])
def test_families_above_species_are_a_caption(read, corner):
    table = read(f",Carabidae,,Lycosidae,\n{corner},C. a,C. b,L. a,L. b\n{BODY}")
    assert list(table.columns) == [corner, "C. a", "C. b", "L. a", "L. b"]


@pytest.mark.parametrize(
    "text",
    [
        "plot,taxon,method,n\nP9,y,count,many\nP1,x,sweep,3\nP2,x,sweep,4\n",
        "ruutu,laji,taso,tapa\nP1,x,plot,sweep\nP1,y,site,count\nP2,x,plot,sweep\n",
        "site,species,,\nP1,x,wet,ok\nP1,y,wet,ok\nP2,x,dry,ok\n",
    ],
)
def test_a_row_of_words_is_still_a_record(read, text):
    assert len(read(text)) == 3


def test_a_stated_header_under_a_title_of_two_columns(read):
    table = read("My birds\nspecies,count\nx,3\ny,1\n", header=True)
    assert list(table.columns) == ["species", "count"]


@pytest.mark.parametrize("ragged", [False, True])
@pytest.mark.parametrize(
    "notes", [['"old', "b", "c"], ['"old', "b", 'c"'], ['5" net', '"a ""b"""', "c"]]
)
def test_quotes_in_tab_separated_text(read, notes, ragged):
    lines = [
        f"a\t{note}\t{species}\t{n}\t"
        for note, species, n in zip(notes, "xyz", (1, 2, 6), strict=True)
    ]
    lines[2] = lines[2].rstrip("\t") if ragged else lines[2]
    assert_counts(
        read("\n".join(["site\tnote\tspecies\tcount\tmore", *lines])).richness(), [1, 2, 6]
    )


def test_quotes_still_protect_tabs_and_line_breaks(read):
    table = read('site\tnote\tcount\na\t"one\ttwo"\t1\nb\t"three\nfour"\t2\n')
    assert table["note"].tolist() == ["one\ttwo", "three\nfour"]


def test_stray_quotes_within_one_line(read):
    text = 'site\tplace\tspecies\tcount\tsize\nL\t"Oak\tx\t3\t12"\nL\tw\ty\t1\t3\nL\tw\tz\t1\t3\n'
    assert_counts(read(text).richness(), [3, 1, 1])
    with pytest.warns(richness.RichnessWarning, match="Line 2 is short"):
        read(text.replace("\t", ","))


def test_lines_are_numbered_past_fields_of_several_lines(read):
    with pytest.raises(richness.InputError, match="Line 6 has more fields"):
        read('site,note,count\na,"one\r\ntwo",1\n\nb,x,2\nb,x,2,9\n')


def test_long_keys_and_fields(read):
    text = f"site,key,count,shape\na,{2**60},1,{'1 2;' * 50_000}\na,{2**60 + 1},5,\n"
    assert_counts(read(text).richness(species="key"), [1, 5])


def test_a_sample_that_is_named_like_a_label(read):
    assert_counts(read("#OTU ID\tplot_id\no1\t1.0\no2\t6.0\n").richness(), [1, 6])


def test_an_unclear_decimal_that_is_no_count(read):
    text = "site,species,count,Breite\na,x,1,48.125\na,y,4,48\n"
    assert read(text)["Breite"].tolist() == [48.125, 48]
    with pytest.warns(richness.RichnessWarning, match="kept as text.*decimal="):
        assert read(text.replace(",", ";"))["Breite"].tolist() == ["48.125", "48"]


def test_a_long_row_far_down_is_not_cut_short(read):
    # pandas' parser takes 2**18 lines of this width at a time, and does not check the first.
    lines = ["a,x"] * 2**19
    for place in (2**18 - 1, 2**18):
        with pytest.raises(richness.InputError, match=f"Line {place + 2} has more fields"):
            read("\n".join(["site,species", *lines[:place], "a,x,y,z", *lines[place:]]))


HEAD = [f"p{i % 3},sp {i},{i % 4},{i}.{i}1,{100 + i},TRUE" for i in range(1, 30)]
REGULAR = {
    "plain": "p1,sp,2,3.25,7,FALSE",
    "blanks": "p1,,,,,\np1,sp,2,3.25,7,TRUE",
    "spaces": "p1 ,\xa0sp\xa0x\u200b,2 ,3.25,7,true",
    "decomposed accents": "p1,Mu\u0308ller,2,1e-05,7,TRUE",
    "quoted": 'p1,"a, ""b""\r\nc",2,3.25,7,TRUE',
    "missing numbers": "NA,NA,NA,.,NA,NA",
    "padded and long": f"p1,sp,02,3.25,007,TRUE\np1,sp,2,3.25,{2**60},TRUE",
    "words among numbers": "p1,sp,X,few,A7,maybe",
    "fractions": "p1,sp,2.5,3,7.5,TRUE",
    "a database's blanks": "p1,\\N,\\N,3.25,7,TRUE",
}
IRREGULAR = {
    "comment": "# checked",
    "short": "p1,sp",
    "blank row": ",,,,,",
    "footer": ",,Sum,3.25,,",
    "unused row": ",,0,,,",
    "footnote": "\nSource: us,,,,,",
    "header again": "site,species,count,mass,trap_id,wet",
    "space before a quote": 'p1, "sp",2,3.25,7,TRUE',
}


@ignore_richness_warnings
@pytest.mark.parametrize("options", [{}, {"blanks": "NA", "text_columns": "mass"}])
@pytest.mark.parametrize("sep", [",", "\t"])
@pytest.mark.parametrize("last", [*REGULAR, *IRREGULAR])
def test_the_pyarrow_path_equals_the_pandas_path(read, monkeypatch, last, sep, options):
    lines = ["A title", IRREGULAR["header again"], *HEAD, (REGULAR | IRREGULAR)[last], ""]
    text = "\n".join(lines).replace(",", sep).replace(f"a{sep} ", "a, ")
    expected = read(text, **options)

    bulk_frame = bulk.frame
    bulk_results = []  # None where it left the file to pandas

    def recording_frame(*arguments):
        bulk_results.append(bulk_frame(*arguments))
        return bulk_results[0]

    monkeypatch.setattr(large_files, "LEAST_BULK", 0)
    monkeypatch.setattr(bulk, "HEAD_LINES", 20)
    monkeypatch.setattr(bulk, "frame", recording_frame)
    pd.testing.assert_frame_equal(read(text, **options), expected)
    assert bulk_results[0] is not None or last in IRREGULAR


@pytest.mark.parametrize(
    ("text", "roles", "counts"),
    [
        (
            "site,key,count\na,12345678901234567,1\na,12345678901234568,3\n",
            {"species": "key"},
            [1, 3],
        ),
        ("#OTU ID\tsoil_id\no1\t5.0\no2\t1.0\n", {}, [5, 1]),
        ("site,species,count,lat\na,x,1,51.123\na,y,4,51\n", {}, [1, 4]),
        (f"site\tspecies\tcount\twkt\na\tx\t1\t{'1 2,' * 40_000}\na\ty\t3\t\n", {}, [1, 3]),
    ],
    ids=[
        "keys too long for a float",
        "a sample named like a label",
        "an unused decimal",
        "a long field",
    ],
)
def test_ordinary_files_with_one_awkward_column(read, text, roles, counts):
    assert_counts(read(text).richness(**roles), counts)


@pytest.mark.parametrize("end", ['"cut', '"cut\n', '"cut\r\nshort\r\n', '"a ""b"" c\n', '"'])
def test_a_quote_that_never_closes_in_a_large_file(read, monkeypatch, end):
    monkeypatch.setattr(large_files, "LEAST_BULK", 0)
    with pytest.raises(richness.InputError, match=r"Line 402.*never closes"):
        read("site,species,note\n" + "a,x,fine\n" * 400 + "a,y," + end)


def test_two_quotes_at_each_end_of_a_field(read):
    table = read('site,note,count\na,""wet, cold"",1\nb,"so,""wet, cold"",too",2\nc,"",3\n')
    assert table["note"].fillna("").tolist() == ["wet, cold", 'so,"wet, cold",too', ""]
    assert table["count"].tolist() == [1, 2, 3]


def test_a_header_above_rows_that_are_wider(read):
    top = "Woods\nStand,oak,ash,elm,,\nAge,80,,45,,\npH,5.5,6.1,6.4,Guild,\nArea,2,3,1,diet,nest\n"
    table = read(top + "".join(f"bird {i},{i},0,1,seeds,hole\n" for i in range(12)))
    assert (list(table.columns[:4]), len(table)) == (["Stand", "oak", "ash", "elm"], 15)


@pytest.mark.parametrize("comment", ["#plot,year,n", "#by me, in May, at noon, alone", "# 1,2,3"])
def test_comments_above_a_table_with_no_header(read, comment):
    table = read(f"{comment}\n#12,2020,4\n13,2021,1\n", header=False)
    assert table.to_numpy().tolist() == [["#12", 2020, 4], ["13", 2021, 1]]


MATRIX = "taxon,bog,fen\nant,3,0\nbee,1,2\n"


@pytest.mark.parametrize(
    "end", [",Index,0.7", ",H =,0.7\n,,12", ",0,0", "#checked twice, by me", ",Mean:,\n,,0"]
)
def test_a_footer_is_left_out_with_a_warning(read, end):
    with pytest.warns(richness.RichnessWarning, match="footer.*line 4"):
        pd.testing.assert_frame_equal(read(MATRIX + end), read(MATRIX))


@pytest.mark.parametrize("end", [",,0\n,,0", ",#N/A,0.0", ",#REF!,"])
def test_the_unused_rows_of_a_template(read, end):
    pd.testing.assert_frame_equal(read(MATRIX + end), read(MATRIX))


@pytest.mark.parametrize(
    "text",
    [
        MATRIX + ",4,2",
        MATRIX + ",X,2a",
        "site,species,count\na,ant,1\na,bee,2\n,fly,many",
        "site,ant,bee\na,1,2\n,3,1\nb,1,0\n,0,0",
        "bog,fen\n3,1\n2,5\n,0",
    ],
)
def test_a_last_row_with_no_label_that_may_be_a_record(read, text):
    assert len(read(text)) == text.count("\n")


@pytest.mark.parametrize("sep", [",", " "])
@pytest.mark.parametrize("names", [["1", "2", "3"], ["1a", "2a", "2b"]])
@pytest.mark.parametrize(
    "cells",
    [
        [["r", "2a", "2m"], ["+", ".", "2b"], [".", "5", "r"]],
        [["X", "X", "X"], ["X", "12", "X"], ["1", "X", "X"]],
    ],
    ids=["Braun-Blanquet", "eBird"],
)
def test_cover_classes_and_marks_stay_as_typed(read, cells, names, sep):
    rows = [["", *names], *([f"sp_{i}", *row] for i, row in enumerate(cells))]
    table = read("\n".join(sep.join(row) for row in rows))
    assert (list(table.columns), table.to_numpy().tolist()) == (names, cells)
