"""From a workbook to the grid of one sheet. calamine reads the cells."""

import datetime
import io
import itertools
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from richness._io.grid import Grid, cleaned
from richness._io.source import Archive, is_zip
from richness._io.workbooks import binary_workbook, sheet_facts
from richness._io.workbooks.sheet_facts import Place, SheetFacts
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError, LimitError
from richness._messages.quoting import examples, show, suggestion
from richness._messages.reporting import warn
from richness._runtime.interrupting import on_a_thread
from richness._runtime.late_imports import import_extra
from richness._tables.heuristics import words

CellRows = list[list[Any]]


class Sheet(NamedTuple):
    grid: Grid
    errors: list[Place]
    blank_formulas: set[Place]


def is_workbook(data: bytes) -> bool:
    """Whether this is an Excel file, old or new, or an OpenDocument spreadsheet."""
    if is_zip(data):
        return bool({"[Content_Types].xml", "content.xml"} & set(Archive(data).names))
    return data.startswith(b"\xd0\xcf\x11\xe0")


def grid(data: bytes, sheet: str | int | None, skip: int | None) -> Grid:
    """The cells of the chosen sheet, or else of the only one that holds a table."""
    calamine = import_extra("python_calamine", "io", "Reading a workbook")
    archive = Archive(data) if is_zip(data) else None
    scanned = _facts_on_opening(data, archive)
    try:
        book = on_a_thread(partial(calamine.CalamineWorkbook.from_filelike, io.BytesIO(data)))
        names = _worksheets(calamine, book) if sheet is None else [_named(sheet, book.sheet_names)]
        sheets = {}
        for name in names:
            if archive and "xl/workbook.xml" in archive.names:
                scanned[name] = _scanned(sheet_facts.excel_sheet, data, name)
            facts = scanned.get(name, SheetFacts())
            sheets[name] = _read(
                on_a_thread(partial(book.get_sheet_by_name, name)), facts, skip or 0
            )
    except calamine.CalamineError as error:
        raise _unreadable(error) from None
    name = _holding_a_table({name: found.grid for name, found in sheets.items()})
    cells, errors, blank_formulas = sheets[name]
    if blank_formulas:
        errors = errors + sheet_facts.failed_formulas(data, name, blank_formulas)
    if errors:
        warn(
            "error_cells",
            "Cells that hold an error, or a formula with no saved value, are read as blank: "
            f"{examples(sorted(errors), _reference)}. An error is a value such as #DIV/0!.",
            "Correct them, or open the workbook and save it again.",
        )
    return cells


def _facts_on_opening(data: bytes, archive: Archive | None) -> dict[str, SheetFacts]:
    """The sheets of any format but .xlsx, whose sheets are scanned only as they are read."""
    if archive is None:
        return _scanned(sheet_facts.old_excel, data)
    if "content.xml" in archive.names:
        return _scanned(sheet_facts.open_document, archive.read("content.xml"))
    if binary_workbook.WORKBOOK in archive.names:
        return _scanned(binary_workbook.sheets, archive)
    return {}


def _scanned(scan: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return scan(*arguments)
    except (LimitError, ImportError):
        raise
    except Exception as error:  # the parsers have no one class for a file that they cannot read
        raise _unreadable(error) from None


def _unreadable(error: Exception) -> InputError:
    message = f"The workbook cannot be read ({error})."
    return InputError.of("damaged_file", message, "Save it again as .xlsx.")


def _worksheets(calamine: Any, book: Any) -> list[str]:
    """Not charts, nor the very hidden sheets that add-ins keep and Excel never shows."""
    sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    shown = [s for s in sheets if s.visible != calamine.SheetVisibleEnum.VeryHidden]
    if not sheets:
        raise InputError.of("no_rows", "The workbook has no sheet of cells.")
    return [sheet.name for sheet in shown or sheets]


def _named(sheet: str | int, names: list[str]) -> str:
    if sheet in names:
        return str(sheet)
    if str(sheet).isdigit() and int(sheet) < len(names):
        return names[int(sheet)]
    raise InputError.of(
        "no_such_sheet",
        phrase("{}: there is no such sheet.{}", Argument("sheet", sheet), suggestion(sheet, names)),
        f"The workbook has {', '.join(map(show, names))}.",
    )


def _holding_a_table(grids: dict[str, Grid]) -> str:
    tables = [name for name in grids if ((grids[name].codes > 0).sum(axis=1) > 1).sum() > 1]
    tables = tables or [name for name in grids if len(grids[name])] or list(grids)[:1]
    if len(tables) > 1:
        message = f"The workbook has tables on {examples(tables)}."
        raise InputError.of("several_sheets", message, phrase("Choose one with {sheet}."))
    return tables[0]


def _read(sheet: Any, facts: SheetFacts, skip: int) -> Sheet:
    cells = _cells_from_a1(sheet)

    def has(place: Place) -> bool:
        return place[0] < len(cells) and place[1] < len(cells[place[0]])

    blank_formulas = {(i, j) for i, j in facts.formulas if not has((i, j)) or cells[i][j] == ""}
    for (i, j), value in [*facts.long_numbers.items(), *((place, "") for place in facts.errors)]:
        if has((i, j)):
            cells[i][j] = value
    for start, end in facts.merged or sheet.merged_cell_ranges or []:
        if has(start):
            _fill_down(cells, start, min(end[0], len(cells) - 1))
    return Sheet(_coded(cells, skip), facts.errors, blank_formulas)


def _cells_from_a1(sheet: Any) -> CellRows:
    """Row by row, since Ctrl-C cannot stop ``to_python``. Rows lack their first blank columns."""
    if sheet.start is None:
        return []
    width = sheet.end[1] + 1
    return [[""] * (width - len(row)) + row for row in sheet.iter_rows()]


def _fill_down(cells: CellRows, start: Place, last_row: int) -> None:
    """A label that is merged over several rows holds for each. A count would be doubled."""
    row, column = start
    value = cells[row][column]
    if not isinstance(value, str):
        above = [line[column] for line in cells[: min(row, 30)] if isinstance(line[column], str)]
        named = any(
            text and (words.is_label(text) or words.is_about_samples(text)) for text in above
        )
        among_labels = column == 0 or any(
            isinstance(c, str) and c for c in cells[row][column + 1 :]
        )
        counted = any(words.is_count(text, numeric=True) for text in above)
        if counted or not (named or among_labels):
            return
    elif sum(cell != "" for cell in cells[row]) == 1:
        return  # a title
    for below in range(row + 1, last_row + 1):
        cells[below][column] = value


def _coded(cells: CellRows, skip: int) -> Grid:
    numbered: dict[Any, int] = defaultdict(itertools.count().__next__)
    numbered[str, ""]  # looked up first, so that a blank gets the code 0
    rows = cells[skip:]
    width = max(map(len, rows), default=1)
    # With its type, since True equals 1.
    flat = [numbered[type(cell), cell] for row in rows for cell in row]
    tidy: dict[tuple[str, float | None], int] = defaultdict(itertools.count().__next__)
    recode = np.array([tidy[_text_and_number(cell)] for _, cell in numbered], np.int32)
    return Grid(
        codes=recode[np.array(flat, int)].reshape(len(rows), width),
        texts=np.array([text for text, _ in tidy], dtype=object),
        lines=np.arange(skip + 1, skip + 1 + len(rows)),
        count_fields=lambda line: width,
        numbers=np.array([number for _, number in tidy], dtype=float),
    ).trimmed()


def _text_and_number(cell: Any) -> tuple[str, float | None]:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        whole = cell % 1 == 0 and abs(cell) < 1e21
        text = str(int(cell)) if whole else f"{cell:.15g}"  # the digits that Excel keeps
        return text, float(text)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat(), None
    return cleaned(str(cell)), None


def _reference(place: Place) -> str:
    """As B2."""
    row, column = place
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{row + 1}"
