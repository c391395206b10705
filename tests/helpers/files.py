"""Archives and workbooks for the tests, made in memory, and a check of the survey read from one."""

import io
import struct
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt


def zipped(members=(), **more):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in dict(members, **more).items():
            archive.writestr(name, contents)
    return buffer.getvalue()


def workbook(change=None, /, **sheets):
    """``change`` is given the openpyxl workbook before it is saved."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(buffer)
    return buffer.getvalue()


def edited(archive, edit):
    """The zip archive with ``edit`` applied to the text of each member."""
    with zipfile.ZipFile(io.BytesIO(archive)) as members:
        return zipped({name: edit(members.read(name).decode()) for name in members.namelist()})


def old_excel(cells):
    """An .xls file, from texts and numbers by row and column. None is #DIV/0!."""
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for (i, j), value in cells.items():
        if value is None:
            sheet.row(i).set_cell_error(j, "#DIV/0!")
        else:
            sheet.write(i, j, value)
    book.save(buffer)
    return buffer.getvalue()


def binary_excel(cells, merged=()):
    """The same as an .xlsb file, with the fewest records that calamine takes.

    A merged range is its first and last row, and its first and last column.
    """

    def record(kind, body=b""):
        start = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*start, len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for (i, j), value in cells.items():
        place = struct.pack("<II", j, 0)
        sheet += record(0, struct.pack("<I", i) + bytes(13))
        if value is None:
            sheet += record(3, place + b"\x07")
        elif isinstance(value, str):
            sheet += record(6, place + text(value))
        else:
            sheet += record(5, place + struct.pack("<d", value))
    ranges = b"".join(record(176, struct.pack("<4I", *bounds)) for bounds in merged)
    listed = record(156, bytes(8) + text("r1") + text("a"))
    link = '<Relationship Id="r1" Target="worksheets/sheet1.bin"/>'
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "xl/workbook.bin": record(143) + listed + record(144) + record(157) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/worksheets/sheet1.bin": sheet + record(146) + ranges + record(130),
        }
    )


def open_document(*rows):
    """A spreadsheet of one sheet, from the XML of its rows."""
    spaces = {
        name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"
        for name in ("office", "table", "text")
    }
    spaces["calcext"] = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    declared = " ".join(f'xmlns:{name}="{uri}"' for name, uri in spaces.items())
    content = (
        f"<office:document-content {declared}><office:body><office:spreadsheet>"
        f'<table:table table:name="a">{"".join(rows)}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )


def assert_counts(survey, *sites, units=None):
    """That each site has these counts, in any order, and that Chao's estimate follows by hand."""
    frequencies = survey.frequency_counts()
    keys = list(frequencies.columns[:-2])
    groups = frequencies.groupby(keys, sort=False) if keys else [(None, frequencies)]
    assert [np.repeat(rows["k"], rows["f"]).tolist() for _, rows in groups] == list(
        map(sorted, sites)
    )
    expected = []
    for counts in sites:
        n, f1, f2 = units or sum(counts), counts.count(1), counts.count(2)
        expected.append(len(counts) + (n - 1) / n * (f1**2 / (2 * f2) if f2 else f1 * (f1 - 1) / 2))
    assert survey.estimate()["estimate"].tolist() == pytest.approx(expected)
