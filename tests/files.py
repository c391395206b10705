"""Files for the tests, made in memory."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest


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
