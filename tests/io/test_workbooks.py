"""``richness.read`` of workbooks as other programs than Excel write them."""

import re

import pytest
import python_calamine
import xlrd

import richness
from tests.helpers.files import binary_excel, edited, old_excel, workbook

ROWS = [
    ["site", "key", "ant", "bee"],
    ["bog", 77777, 3, "#N/A"],
    ["fen", 5, "=1+1", 2],
    ["moor", 6, "=2+2", '=""'],
]


def with_saved_values(xml):
    xml = xml.replace("77777", str(2**60 + 1))
    xml = re.sub(r"<f>2\+2</f><v ?/?>(</v>)?", '<f t="shared" si="0" ref="C4">2+2</f><v>4</v>', xml)
    return xml.replace('<c r="D4"', '<c r="D4" t="str"')


def with_a_prefix(xml):
    if "<sheetData" not in xml:
        return xml
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def in_strict_form(xml):
    usual = r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
    return re.sub(usual, r"purl.oclc.org/ooxml/\1", xml)


DIALECTS = {
    "usual": str,
    "strict": in_strict_form,
    "prefixed": with_a_prefix,
    "no references": lambda xml: re.sub(r'<(c|row) r="\w+"', r"<\1", xml),
    "reference last": lambda xml: re.sub(r'<c( r="\w+")([^>]*)>', r"<c\2\1>", xml),
    "single quotes": lambda xml: re.sub(r' ([rt])="(\w+)"', r" \1='\2'", xml),
    "indented": lambda xml: re.sub(r"<(c|v|f|row)\b", r"\n  <\1", xml),
    "an odd style": lambda xml: xml.replace("<fills", "<fills><fill/></fills><fills"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_errors_unsaved_formulas_and_long_numbers_are_found(read, dialect):
    contents = edited(edited(workbook(a=ROWS), with_saved_values), DIALECTS[dialect])
    with pytest.warns(richness.RichnessWarning, match=r"as blank: D2, C3\. "):
        table = read(contents)
    assert table.fillna(-1).to_numpy().tolist() == [
        ["bog", str(2**60 + 1), 3, -1],
        ["fen", "5", -1, 2],
        ["moor", "6", 4, -1],
    ]


def test_a_far_cell_with_only_a_style_takes_no_room(read):
    def style(book):
        book["a"]["XFD900000"].number_format = "0.0"

    assert read(workbook(style, a=[["site", "ant"], ["bog", 1]])).shape == (1, 2)


def test_true_is_not_one(read):
    table = read(workbook(a=[["site", "wet", "ant"], ["bog", True, 1], ["fen", False, 0]]))
    assert (table["wet"].dtype, table["ant"].dtype) == ("boolean", "int64")


def test_a_merged_label_in_a_binary_workbook(read):
    cells = {(0, 0): "site", (0, 1): "ant", (1, 0): "bog", (1, 1): 4, (2, 1): 1}
    assert read(binary_excel(cells, merged=[(1, 2, 0, 0)]))["site"].tolist() == ["bog", "bog"]


CELLS = {(0, 0): "site", (0, 1): "ant", (1, 0): "bog", (1, 1): 4, (2, 0): "fen", (2, 1): 1}


def test_only_calamine_can_refuse_a_workbook(read, monkeypatch):
    def refuse(**_):
        raise xlrd.XLRDError("unsupported")

    monkeypatch.setattr(xlrd, "open_workbook", refuse)
    assert read(old_excel(CELLS))["ant"].tolist() == [4, 1]
    with pytest.warns(richness.RichnessWarning, match="could not be searched for errors"):
        read(old_excel(CELLS | {(2, 1): None}))


def test_a_panic_in_calamine_is_an_input_error(read, monkeypatch):
    class PanicException(BaseException):
        pass

    class Panicking:
        def from_filelike(self):
            raise PanicException("index out of bounds")

    monkeypatch.setattr(python_calamine, "CalamineWorkbook", Panicking)
    with pytest.raises(richness.InputError, match=r"index out of bounds.*Save it again"):
        read(old_excel(CELLS))
