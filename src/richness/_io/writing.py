"""Write result tables so that labels stay text and no file is left half written."""

import io
import os
import secrets
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from richness._messages.errors import InputError
from richness._runtime.late_imports import import_extra

_EXCEL_ROWS = 2**20 - 1
_EXCEL_DIGITS = 10**15  # a whole number from here on would be rounded, so it is stored as text


def check_target(target: Path, source: Path | None) -> None:
    """Before any work is done."""
    if target.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError.of(
            "bad_output", f"Cannot write {target.name}: the output must end in .csv or .xlsx."
        )
    if source is not None and target.exists() and source.exists() and target.samefile(source):
        raise InputError.of(
            "bad_output", f"{target} is the input file. Choose another name for the output."
        )
    if not target.parent.is_dir():
        raise InputError.of(
            "bad_output", f"Cannot write {target}: there is no folder {target.parent}."
        )


def write(tables: dict[str, pd.DataFrame], target: Path) -> None:
    """A sheet for each table or, in CSV, one table under another with a ``table`` column."""
    data = _csv(tables) if target.suffix.lower() == ".csv" else _workbook(tables)
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        draft.write_bytes(data)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        draft.unlink(missing_ok=True)


def _inert(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a label as a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


_each_inert = np.frompyfunc(_inert, 1, 1)


def _csv(tables: dict[str, pd.DataFrame]) -> bytes:
    # As objects, whole-number labels do not turn into floats beside the other tables' blanks.
    parts = [
        pd.DataFrame(_each_inert(table.to_numpy(object)), columns=table.columns, dtype=object)
        for table in tables.values()
    ]
    whole = pd.concat(parts, keys=list(tables))
    last = [name for name in ("estimator", "measure", "observed") if name in whole]
    last += ["estimate", "se", "lower", "upper", "note"]
    whole = whole[[*whole.columns.drop(last), *last]].rename(columns=_inert)
    label = "table"
    while label in {str(name).casefold() for name in whole}:  # the user's column keeps its name
        label += "_"
    text = whole.droplevel(1).to_csv(index_label=label)
    return text.encode("utf-8-sig")  # with the byte-order mark that Excel needs


def _workbook(tables: dict[str, pd.DataFrame]) -> bytes:
    xlsxwriter = import_extra("xlsxwriter", "io", "Writing a workbook")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, table in tables.items():
            if len(table) > _EXCEL_ROWS:
                raise InputError.of(
                    "bad_output",
                    f"The {name} table has {len(table):,} rows, more than a sheet holds. "
                    "Write it to a .csv file.",
                )
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([table.columns, *table.itertuples(index=False)]):
                for column, cell in enumerate(cells):
                    if pd.isna(cell) or cell == "":
                        continue
                    too_long = pd.api.types.is_integer(cell) and abs(int(cell)) >= _EXCEL_DIGITS
                    if pd.api.types.is_number(cell) and not too_long:
                        sheet.write_number(row, column, cell)
                    else:
                        sheet.write_string(row, column, str(cell))
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return buffer.getvalue()
