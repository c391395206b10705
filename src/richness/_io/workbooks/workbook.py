"""From a workbook to the grid of one sheet. calamine reads the cells."""

import datetime
import io
import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from richness._io.grid import Grid, cleaned
from richness._io.source import Archive, is_zip
from richness._io.workbooks import binary_workbook, sheet_facts, xml_workbook
from richness._io.workbooks.sheet_facts import Place, SheetFacts, reference
from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError, LimitError
from richness._messages.quoting import examples, show, suggestion
from richness._messages.reporting import warn
from richness._runtime.interrupting import on_a_thread
from richness._runtime.late_imports import import_extra
from richness._stats.arrays import Array
from richness._tables.factorizing import factorized
from richness._tables.heuristics import words

CellRows = list[list[Any]]


_MARKING_MEMBERS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml", "xl/workbook.bin"}


def is_workbook(data: bytes) -> bool:
    """Whether this is an Excel file, old or new, or an OpenDocument spreadsheet."""
    if is_zip(data):
        return bool(_MARKING_MEMBERS & set(Archive(data).names))
    return data.startswith(b"\xd0\xcf\x11\xe0")


def grid(data: bytes, sheet: str | int | None, skip: int | None) -> Grid:
    """The cells of the chosen sheet, or else of the only one that holds a table."""
    calamine = import_extra("python_calamine", "io", "Reading a workbook")
    archive = Archive(data) if is_zip(data) else None
    facts = _facts_on_opening(data, archive) or {}
    with _in_calamine():
        book = on_a_thread(partial(calamine.CalamineWorkbook.from_filelike, io.BytesIO(data)))
    grids = {}
    for name in _worksheets(calamine, book) if sheet is None else [_named(sheet, book.sheet_names)]:
        if archive and archive.find(xml_workbook.WORKBOOK):
            facts[name] = _scanned(xml_workbook.sheet, archive, name)
        grids[name] = _coded(_cells(book, name, facts.get(name) or SheetFacts()), skip or 0)
    name = _holding_a_table(grids)
    _warn_of_error_cells(facts.get(name), grids[name])
    return grids[name]


def _warn_of_error_cells(facts: SheetFacts | None, cells: Grid) -> None:
    if facts is None and not cells.codes.all():
        warn(
            "error_cells",
            "The sheet could not be searched for errors such as #DIV/0!. Any are read as blank.",
            "Check its blank cells, or open the workbook and save it again as .xlsx.",
        )
    elif facts is not None and facts.errors:
        warn(
            "error_cells",
            "Cells that hold an error, or a formula with no saved value, are read as blank: "
            f"{examples(sorted(facts.errors), reference)}. An error is a value such as #DIV/0!.",
            "Correct them, or open the workbook and save it again.",
        )


def _facts_on_opening(data: bytes, archive: Archive | None) -> dict[str, SheetFacts] | None:
    """The sheets of any format but .xlsx, whose sheets are scanned only as they are read."""
    if archive is None:
        return _scanned(sheet_facts.old_excel, data)
    if "content.xml" in archive.names:
        return _scanned(sheet_facts.open_document, archive.read("content.xml"))
    if binary_workbook.WORKBOOK in archive.names:
        return _scanned(binary_workbook.sheets, archive)
    return None


def _scanned(scan: Callable[..., Any], *arguments: Any) -> Any:
    """None if it fails. Only calamine judges whether a workbook can be read."""
    try:
        return scan(*arguments)
    except (LimitError, ImportError, MemoryError):
        raise
    except Exception:  # the parsers have no one class for a file that they cannot read
        return None


@contextmanager
def _in_calamine() -> Iterator[None]:
    """A panic in Rust is no Exception, and its class cannot be imported."""
    try:
        yield
    except BaseException as error:
        is_fault = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not is_fault or isinstance(error, MemoryError):
            raise
        message = f"The workbook cannot be read ({error})."
        raise InputError.of("damaged_file", message, "Save it again as .xlsx.") from None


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


def _cells(book: Any, name: str, facts: SheetFacts) -> CellRows:
    with _in_calamine():
        sheet = on_a_thread(partial(book.get_sheet_by_name, name))
        cells = _cells_from_a1(sheet)

    def has(place: Place) -> bool:
        return place[0] < len(cells) and place[1] < len(cells[place[0]])

    for (i, j), value in [*facts.long_numbers.items(), *((place, "") for place in facts.errors)]:
        if has((i, j)):
            cells[i][j] = value
    for start, end in facts.merged or sheet.merged_cell_ranges or []:
        if has(start):
            _fill_down(cells, start, min(end[0], len(cells) - 1))
    return cells


def _cells_from_a1(sheet: Any) -> CellRows:
    """Row by row, since Ctrl-C cannot stop ``to_python``. Rows lack their first blank columns."""
    if sheet.start is None:
        return []
    width = sheet.end[1] + 1
    return [
        row if len(row) == width else [""] * (width - len(row)) + row for row in sheet.iter_rows()
    ]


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
    rows = cells[skip:]
    width = max(map(len, rows), default=1)
    flat = ["", *itertools.chain.from_iterable(rows)]  # so that a blank gets the code 0
    if bool in set(map(type, flat)):  # True would be taken for 1
        flat = [str(cell) if isinstance(cell, bool) else cell for cell in flat]
    codes, distinct = factorized(pd.Series(np.fromiter(flat, object), dtype=object))
    recode, texts, numbers = _tidied(distinct.to_numpy(object))
    return Grid(
        codes=np.append(recode, np.int32(0))[codes[1:]].reshape(len(rows), width),  # NaN is blank
        texts=texts,
        lines=np.arange(skip + 1, skip + 1 + len(rows)),
        count_fields=lambda line: width,
        numbers=numbers,
    ).trimmed()


def _tidied(values: Array) -> tuple[Array, Array, Array]:
    """A code for each value, and for each code its text and its number, or NaN."""
    is_number = np.array([isinstance(value, (int, float)) for value in values.tolist()])
    recode = np.empty(len(values), np.int32)
    others = np.array([_text(value) for value in values[~is_number].tolist()], object)
    recode[~is_number], texts = pd.factorize(others)
    number_codes, number_texts = pd.factorize(_spellings(values[is_number]))
    recode[is_number] = len(texts) + number_codes
    numbers = np.append(np.full(len(texts), np.nan), number_texts.astype(float))
    return recode, np.append(texts, number_texts), numbers


def _spellings(numbers: Array) -> Array:
    """A whole number has all its digits, and any other those that Excel keeps."""
    floats = numbers.astype(float)
    is_whole = (floats % 1 == 0) & (np.abs(floats) < 1e21)
    texts = np.empty(len(numbers), object)
    texts[is_whole] = [str(int(number)) for number in numbers[is_whole].tolist()]
    texts[~is_whole] = [f"{number:.15g}" for number in floats[~is_whole].tolist()]
    return texts


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return cleaned(str(cell))
