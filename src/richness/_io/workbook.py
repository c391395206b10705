"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from typing import Any

from richness._errors import InputError, doubt, examples, import_extra, show, suggestion
from richness._io.columns import EITHER_MARK
from richness._io.grid import Grid
from richness._io.source import check_size

_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_NO_VALUE = re.compile(
    rb'<c r="(\w+)"(?:[^>]* t="e"|(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
_CELL_BYTES = 8  # about what a cell takes as text


def grid(data: bytes, sheet: str | int | None, skip: int | None) -> tuple[Grid, str | None]:
    """The cells, and their decimal mark unless numbers typed as text leave it in doubt."""
    in_doubt = set()
    calamine = import_extra("python_calamine", "io", "Reading a workbook")
    unknown = _inspect(data)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names

        def read(name: str) -> Grid:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            typed = {cell for cells in rows for cell in cells if isinstance(cell, str)}
            if any(EITHER_MARK.fullmatch(cell.strip()) for cell in typed):
                in_doubt.add(name)
            numbered = list(enumerate(rows, start=1))[skip or 0 :]
            return Grid.of((line, list(map(_text, cells))) for line, cells in numbered)

        grids = {name: read(name) for name in (names if sheet is None else [_named(sheet, names)])}
    except calamine.CalamineError as error:
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again as .xlsx."
        ) from None
    tables = [
        name for name, cells in grids.items() if ((cells.codes > 0).sum(axis=1) > 1).sum() > 1
    ]
    tables = tables or [name for name, cells in grids.items() if len(cells)] or list(grids)[:1]
    if len(tables) > 1:
        raise InputError(f"The workbook has tables on {examples(tables)}. Choose one with sheet=.")
    if cells := unknown.get(names.index(tables[0])):
        doubt(
            f"Cells that hold an error, or a formula with no saved value, are read as blank: "
            f"{examples(cells, str)}. Correct them, or open the workbook and save it again."
        )
    return grids[tables[0]], None if tables[0] in in_doubt else "."


def _named(sheet: str | int, names: list[str]) -> str:
    if sheet in names:
        return str(sheet)
    if str(sheet).isdigit() and int(sheet) < len(names):
        return names[int(sheet)]
    raise InputError(
        f"sheet={show(sheet)}: there is no such sheet.{suggestion(sheet, names)} "
        f"The workbook has {examples(names)}."
    )


def _inspect(data: bytes) -> dict[int, list[str]]:
    """Refuse an .xlsx sheet that spans too many cells, and list each sheet's cells with no value.

    The reader lays out the whole rectangle that a sheet spans, and gives such cells as blanks.
    """
    if not data.startswith(b"PK"):
        return {}
    archive, unknown = zipfile.ZipFile(io.BytesIO(data)), {}
    for name in archive.namelist():
        if found := re.fullmatch(r"xl/worksheets/sheet(\d+)\.xml", name):
            xml, rows, letters = archive.read(name), 0, {b"A"}
            for cell in _CELL.finditer(xml):
                letters.add(cell[1])
                rows = max(rows, int(cell[2]))
            last = max(letters, key=lambda column: (len(column), column))
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(last[::-1]))
            check_size(rows * columns * _CELL_BYTES)
            unknown[int(found[1]) - 1] = [cell.decode() for cell in _NO_VALUE.findall(xml)]
    return unknown


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # the digits that Excel keeps
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)
