"""``richness.read``: encodings, separators, compression, its options, and mothur and BIOM files."""

import bz2
import gzip
import io
import json
import lzma
import sys

import h5py
import openpyxl
import pandas as pd
import pytest

import richness
from tests.helpers.files import workbook, zipped

CLEAN = 'site,species,count\n007,Müller\'s ant,3\n7,"Bee, 1758",1200\nÅs,wasp,1\n'
EXPECTED = pd.DataFrame(
    {
        "site": ["007", "7", "Ås"],
        "species": ["Müller's ant", "Bee, 1758", "wasp"],
        "count": [3, 1200, 1],
    }
)


def separated(sep):
    return EXPECTED.to_csv(sep=sep, index=False)


ROWS = [list(EXPECTED.columns), *EXPECTED.to_numpy().tolist()]
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": separated("\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": separated(";").replace(";3\n", ";3,0\n").replace("1200", "1.200"),
    "declared separator": "sep=|\n" + separated("|"),
    "spaces": separated(" "),
    "thousands": CLEAN.replace("1200", "1\xa0200"),
    "padding": separated(";").replace(";", " ; ").replace("'s ant", "'s\xa0ant"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308").replace("Å", "A\u030a"),
    "title": "Ants of 2024,,\n,,\n" + CLEAN,
    "title with a comma": "Ants, 2024\n" + CLEAN,
    "details above": "Place:,Wood,\nObserver:,JS,\n" + CLEAN,
    "comments": "# made by, for, and at home\n# in May\n" + CLEAN + "# end\n",
    "commented header": "# " + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "bzip2, fastest level": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(table=CLEAN),
    "workbook": workbook(notes=[["About"]], data=[["Title"], [], *[[None, *row] for row in ROWS]]),
    "parquet": EXPECTED.assign(site=[" 007", "7", "Ås "]).to_parquet(),
}


@pytest.mark.parametrize("variant", SAME)
def test_same_as_the_clean_file(read, variant):
    pd.testing.assert_frame_equal(read(SAME[variant]), EXPECTED)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (CLEAN.encode("cp1252"), 'read as cp1252, giving "Müller\'s ant"'),
        (CLEAN + "# checked by JS, May, 2020\n", "comment"),
        (CLEAN + "\nSource: our notebook\n", "footnote"),
        (CLEAN.replace("Ås", "site,species,count\nÅs"), "repeat of the header: line 4"),
    ],
)
def test_same_with_a_warning(read, contents, message):
    with pytest.warns(richness.RichnessWarning, match=message):
        pd.testing.assert_frame_equal(read(contents), EXPECTED)


@pytest.mark.parametrize(
    ("contents", "message", "settled"),
    [
        (CLEAN.replace("1200", '"1,200"'), "may be 1200 or 1.2", {"decimal": "."}),
        (CLEAN.replace("1200", "1.200"), "may be 1.2 or 1200", {"decimal": ","}),
        (workbook(a=[*ROWS[:2], [*ROWS[2][:2], "1.200"], ROWS[3]]), "decimal=", {"decimal": ","}),
        (
            workbook(old=ROWS[:2], new=ROWS),
            "'old', 'new'. Choose one with sheet=",
            {"sheet": "new"},
        ),
        (CLEAN + 'x, "by the pond, 1\nx, ant, 2\n', "Line 5.*never closes", None),
        (CLEAN + "x,Bee, 1758,4\n", "Line 5 has more fields", None),
        (
            CLEAN.replace("007,", '007,"').replace('"Bee, 1758"', 'Bee"'),
            "Line 2.*stray quote",
            None,
        ),
        ((CLEAN * 2).encode() + b"x,\xe9,1\n", "stray bytes, the first on line 9", None),
        (CLEAN.replace("wasp", "wa\0sp"), "Line 4 has a NUL", None),
        (gzip.compress(CLEAN.encode())[:-12], "cannot be unpacked", None),
        (zipped(a=CLEAN, b=CLEAN), "holds 2 files", None),
        (b"PAR1 and no more", "Parquet file cannot be read", None),
        ('{"rows": []}', "not a whole BIOM table", None),
        ("site,species\n", "no rows", None),
        ("#OTU ID\ta\tb\no1\t1\t2\no2\t1", "cut off", None),
        ("\n", "empty", None),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals_name_what_settles_them(read, contents, message, settled):
    with pytest.raises(richness.InputError, match=message):
        read(contents)
    if settled:
        pd.testing.assert_frame_equal(read(contents, **settled), EXPECTED)


def test_cyrillic_encoding_is_guessed_with_a_warning(read):
    text = (
        "site,species\n"
        + "Берёзовая роща,Рыжий лесной муравей\nСосновый бор,Чёрный садовый муравей\n" * 3
    )
    with pytest.warns(richness.RichnessWarning, match="encoding="):
        guessed = read(text.encode("cp1251"))
    assert guessed.equals(read(text.encode("cp1251"), encoding="cp1251"))
    assert guessed["site"][0] == "Берёзовая роща"


@pytest.mark.parametrize(
    "text",
    ["ant bee\na 1 2\nb 0 4\n", '"ant"\t"bee"\n"a"\t1\t2\n"b"\t0\t4\n', ",ant,bee\na,1,2\nb,0,4\n"],
)
def test_row_labels_from_r(read, text):
    pd.testing.assert_frame_equal(
        read(text), pd.DataFrame({"ant": [1, 0], "bee": [2, 4]}, ["a", "b"])
    )


def test_one_column_of_names(read):
    assert (
        read("species\nQuercus robur\nFagus sylvatica\n")["species"].tolist()[0] == "Quercus robur"
    )


def test_labels_stay_as_typed(read):
    table = read(
        "plot,patch,tag,n\n1.1,1.1,01,.\n1.10,1.10,1,-\n1e3,2,2,NA\n", text_columns="patch"
    )
    assert table.iloc[:, :3].to_numpy().T.tolist() == [
        ["1.1", "1.10", "1e3"],
        ["1.1", "1.10", "2"],
        ["01", "1", "2"],
    ]
    assert table["n"].isna().all()
    text = "site,species_id\n1,NA\n2,DM\n"
    with pytest.warns(richness.RichnessWarning, match="'NA' in column 'species_id' is kept"):
        assert read(text).to_numpy().tolist() == [[1, "NA"], [2, "DM"]]
    assert read(text, blanks=[])["species_id"].tolist() == ["NA", "DM"]
    assert read(text, blanks="NA")["species_id"].isna().tolist() == [True, False]


def test_true_and_false_are_presence(read):
    table = read("site,sample,ant,bee\na,1,TRUE,FALSE\na,2,TRUE,TRUE\n")
    assert table.richness.from_wide().estimate()["estimator"].item() == "chao2"


def test_a_repeated_header_is_not_renamed(read):
    with pytest.warns(richness.RichnessWarning, match="'ant' more than once"):
        assert list(read("site,ant,bee,ant\na,1,2,3\n").columns) == ["site", "ant", "bee", "ant"]


def test_unsaved_formulas_and_error_cells_get_a_warning(read):
    with pytest.warns(richness.RichnessWarning, match="no saved value.*B2, C2"):
        read(workbook(a=[["site", "ant", "bee"], ["a", "=1+1", "#DIV/0!"], ["b", 1, 2]]))


def hdf5():
    buffer, text = io.BytesIO(), h5py.string_dtype()
    with h5py.File(buffer, "w") as file:
        file.create_dataset("sample/ids", data=["01", "2", "3"], dtype=text)
        file.create_dataset("observation/ids", data=["o1", "o2"], dtype=text)
        file.create_dataset(
            "observation/metadata/taxonomy", data=[["k", "p"], ["k", ""]], dtype=text
        )
        for name, values in {
            "indptr": [0, 1, 3],
            "indices": [0, 0, 1],
            "data": [3.0, 1, 2],
        }.items():
            file[f"observation/matrix/{name}"] = values
    return buffer.getvalue()


def test_an_artifact_that_holds_hdf5(read):
    artifact = zipped({"u/metadata.yaml": "", "u/data/feature-table.biom": hdf5()})
    pd.testing.assert_frame_equal(read(artifact), read(hdf5()))


def biom(matrix_type, data):
    rows = [
        {"id": "o1", "metadata": {"taxonomy": ["k", "p"]}},
        {"id": "o2", "metadata": {"taxonomy": "k"}},
    ]
    columns = [{"id": name} for name in ("01", "2", "3")]
    return json.dumps({"rows": rows, "columns": columns, "matrix_type": matrix_type, "data": data})


MOTHUR = "label\tGroup\tnumOtus\to1\to2\n0.03\t01\t2\t3\t1\n0.03\t2\t2\t0\t2\n0.03\t3\t2\t0\t0\n"


@pytest.mark.parametrize(
    ("contents", "options"),
    [
        (MOTHUR, {}),
        (MOTHUR.replace("numOtus", "numASVs"), {}),
        ("label\tGroup\tnumOtus\ta\tb\tc\nunique\t01\t3\t1\t2\t1\n" + MOTHUR, {"label": "0.03"}),
        ("#OTU ID\t01\t2\t3\tPhylum\tConfidence\no1\t3\t0\t0\tp\t0.9\no2\t1\t2\t0\tq\t1\n", {}),
        (MOTHUR + "0.10\t01\t1\t4\n", {"label": 0.03}),
        (
            "# Constructed from biom file\n#OTU ID\t01\t2\t3\ttaxonomy\n"
            "o1\t3.0\t0.0\t0.0\tk; p\no2\t1.0\t2.0\t0.0\tk\n",
            {},
        ),
        (biom("sparse", [[0, 0, 3], [1, 0, 1], [1, 1, 2]]), {}),
        (biom("dense", [[3, 0, 0], [1, 2, 0]]), {}),
        (hdf5(), {}),
    ],
    ids=[
        "mothur",
        "mothur ASVs",
        "mothur headers",
        "qiime ranks",
        "mothur labels",
        "qiime",
        "biom sparse",
        "biom dense",
        "biom 2",
    ],
)
def test_formats_that_describe_themselves(read, contents, options):
    records = read(contents, **options)
    expected = [["01", "o1", 3], ["01", "o2", 1], ["2", "o2", 2], ["3", "", 0]]
    assert records[["site", "species", "count"]].fillna("").to_numpy().tolist() == expected
    assert "taxonomy" not in records or records["taxonomy"][:2].tolist() == ["k; p", "k"]
    assert records.richness.summary()["observed"].tolist() == [2, 1, 0]


def test_mothur_needs_one_whole_label(read):
    with pytest.raises(richness.InputError, match=r"'0.03', '0.10'. Choose one with label="):
        read(MOTHUR + "0.10\t01\t1\t4\n")
    with pytest.raises(richness.InputError, match="fewer counts than its numOtus"):
        read(MOTHUR[:-3])


@pytest.mark.parametrize(
    "text",
    ["species,a,b\nT,9,5\nx,1,2\ny,3,\n", "a,b\n9,5\n1,2\n3,0\n", "a b\n1 9 5\n2 1 2\n3 3 0\n"],
)
def test_units_in_the_first_row(read, text):
    rows = read(text, units_row=True).richness.summary()
    assert rows[["site", "effort", "total"]].to_numpy().tolist() == [["a", 9, 4], ["b", 5, 2]]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lambda data: zipped(a=data)])
def test_the_size_limit_applies_to_unpacked_bytes(read, pack):
    contents = pack(b"site,species\n" + b"a,x\n" * 1000)
    with (
        richness.set_options(max_file_bytes=2000),
        pytest.raises(richness.LimitError, match="max_file_bytes"),
    ):
        read(contents)
    assert len(read(contents)) == 1000


def test_a_sheet_that_spans_too_many_cells(read):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(buffer)
    with pytest.raises(richness.LimitError):
        read(buffer.getvalue())


def test_a_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r"richness\[io\]"):
        read(SAME["workbook"])


def test_skip_and_header(read):
    pd.testing.assert_frame_equal(read("species,a,b\n" + CLEAN, skip=1), EXPECTED)
    text = "10 12\n3 4\n2 1\n"
    with pytest.warns(richness.RichnessWarning, match="looks like data.*header=False"):
        read(text)
    assert list(read(text, header=True).columns) == ["10", "12"]
    assert read(text, header=False, units_row=True).richness.summary()["effort"].tolist() == [
        10,
        12,
    ]


def test_labels_that_would_merge_as_numbers(read):
    with pytest.warns(
        richness.RichnessWarning, match=r"'1.1', '1.10' are read as one.*text_columns"
    ):
        read("pond,species\n1.1,a\n1.10,b\n")
    with pytest.raises(richness.InputError, match="Did you mean 'pond'"):
        read("pond,species\n1.1,a\n", text_columns="ponds")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_a_file_that_is_measured_before_it_is_unpacked_comes_whole(read, pack, monkeypatch):
    monkeypatch.setattr("richness._io.source._PIECE", 100)
    assert read(pack(b"species,count\n" + b"ant,2\n" * 10_000))["count"].sum() == 20_000


COUNT_TABLE = (
    "#Compressed Format: groupIndex,abundance.\n#1,01\t3,2\t4,3\t\n"
    "Representative_Sequence\ttotal\t01\t2\t3\no1\t3\t1,3\no2\t3\t1,1\t3,2\n"
)


@pytest.mark.parametrize("text", [COUNT_TABLE, COUNT_TABLE.replace("\n", "\r\n")])
def test_a_compressed_count_table_of_mothur(read, text):
    pd.testing.assert_frame_equal(read(text), read(MOTHUR))


@pytest.mark.parametrize("end", ["\t3,1\n", "\t2,2\n", "\t3,", "\n"])
def test_a_count_table_that_does_not_add_up(read, end):
    with pytest.raises(richness.InputError, match="'o2' do not add up"):
        read(COUNT_TABLE.removesuffix("\t3,2\n") + end)


def test_a_shared_file_with_no_header(read):
    text = "unique\t01\t3\t1\t2\t1\n" + MOTHUR.partition("\n")[2]
    expected = read(MOTHUR.replace("\to", "\tOtu"))
    pd.testing.assert_frame_equal(read(text, label="0.03"), expected)


def test_other_files_of_mothur_are_no_counts_by_site(read):
    with pytest.warns(richness.RichnessWarning, match="make.shared"):
        read("unique\t4\t2\t1\t1\t1\n0.03\t2\t3\t2\n")


@pytest.mark.parametrize(
    ("matrix_type", "data"),
    [
        (None, [[0, 0, 3], [1, 0, 1], [1, 1, 2]]),
        (None, [[3, 0, 0], [1, 2, 0]]),
        (["dense"], [[3, 0, 0], [1, 2, 0]]),
        ("dense", [3, 0, 0, 1, 2, 0]),
        ("dense", [{"01": 3, "2": 0, "3": 0}, {"01": 1, "2": 2, "3": 0}]),
    ],
)
def test_biom_as_other_programs_write_it(read, matrix_type, data):
    pd.testing.assert_frame_equal(read(biom(matrix_type, data)), read(hdf5()))


def test_biom_that_could_be_dense_or_sparse(read):
    with pytest.raises(richness.InputError, match="dense or sparse"):
        read(biom(None, [[0, 1, 3], [1, 2, 5]]))


def hdf5_of(*groups):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for name in groups:
            file.create_group(name)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (hdf5_of("X", "obs", "var"), r"AnnData.*read_h5ad"),
        (hdf5_of("matrix"), "HDF5 file of another kind"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "R objects.*write.csv"),
        (b"a.csv".ljust(257, b"\0") + b"ustar\x0000", "tar archive"),
        ('{"resources": []}', "give a zip archive"),
    ],
    ids=["h5ad", "other HDF5", "rds", "tar", "data package"],
)
def test_other_formats_are_told_what_they_are(read, contents, message):
    with pytest.raises(richness.InputError, match=message) as caught:
        read(contents)
    assert caught.value.codes == ("not_a_table",)
