"""What calamine, which reads the cells of a workbook, does not tell beforehand or at all.

It lays out the whole rectangle that a sheet spans, so that must be measured first. It gives an
error as a blank, a long whole number as a float, and no merged ranges for OpenDocument or .xlsb.
"""

import io
import posixpath
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from richness._io.source import Archive, check_size
from richness._runtime.late_imports import import_extra

CELL_BYTES = 32  # what calamine takes for a cell, even a blank one
Place = tuple[int, int]  # a row and a column, from 0

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass
class SheetFacts:
    errors: list[Place] = field(default_factory=list)  # and formulas with no saved value
    long_numbers: dict[Place, int] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def reference(place: Place) -> str:
    """As B2."""
    row, column = place
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{row + 1}"


def linked_members(archive: Archive, workbook: str) -> dict[str, str]:
    """The members that an .xlsx or .xlsb workbook refers to, by the ids of its links."""
    name = posixpath.basename(workbook)
    links = ElementTree.fromstring(archive.read(archive.beside(workbook, f"_rels/{name}.rels")))
    return {link.get("Id", ""): archive.beside(workbook, link.get("Target", "")) for link in links}


def old_excel(data: bytes) -> dict[str, SheetFacts]:
    """Every sheet of an .xls file, since calamine reads them all on opening."""
    xlrd = import_extra("xlrd", "io", "Reading an .xls workbook")
    sheets = {}
    cells = 0
    # Ragged rows take no room beyond their last cell.
    with xlrd.open_workbook(
        file_contents=data,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # calamine judges that
        logfile=io.StringIO(),
    ) as book:
        for name in book.sheet_names():
            sheet = book.sheet_by_name(name)
            cells += sheet.nrows * sheet.ncols
            check_size(cells * CELL_BYTES)
            errors = [
                (i, j)
                for i in range(sheet.nrows)
                for j, kind in enumerate(sheet.row_types(i))
                if kind == xlrd.XL_CELL_ERROR
            ]
            sheets[name] = SheetFacts(errors)
            book.unload_sheet(name)
    return sheets


def open_document(content: bytes) -> dict[str, SheetFacts]:
    """Every sheet, since calamine reads them all on opening. Rows and cells may be repeated."""
    sheets: dict[str, SheetFacts] = {}
    facts = SheetFacts()
    cells = 0
    row = 0
    height = 0
    width = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_TABLE}table-row":
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row_width := _scan_row(element, row, facts):
                height = row + repeats
                width = max(width, row_width)
                check_size((cells + height * width) * CELL_BYTES)
            row += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")] = facts
            cells += height * width
            facts = SheetFacts()
            row = 0
            height = 0
            width = 0
    return sheets


def _scan_row(row: Any, number: int, facts: SheetFacts) -> int:
    """Add a row's errors and merged ranges, and give the columns that it spans."""
    column = width = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        has_value = any(name.startswith(_OFFICE) for name in cell.attrib) or len(cell) > 0
        has_formula = f"{_TABLE}formula" in cell.attrib
        if cell.get(f"{_CALC}value-type") == "error" or (has_formula and not has_value):
            facts.errors.append((number, column))
        if (rows := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            facts.merged.append(((number, column), (number + rows - 1, column)))
        column += repeats
        width = column if has_value or has_formula else width
    return width
