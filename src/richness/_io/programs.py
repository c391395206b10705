"""The input files of other programs: EstimateS, PC-ORD and MARK."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from richness._errors import InputError
from richness._io import columns, formats
from richness._io.columns import Typing
from richness._io.grid import Grid
from richness._io.headers import Split
from richness._io.source import check_size
from richness._messages import show
from richness._reporting import warn
from richness._tables.lines import names as words

_SAMPLE_SET = "*sampleset*"
_BATCH = "*multiplesamplesets*"
_OTHER_ESTIMATES_LAYOUTS = {
    "3": "species, sample, abundance triplets",
    "4": "sample, species, abundance triplets",
    "5": "Biota",
}
_MARK_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_HISTORY = re.compile(r"\s*[0-9A-Za-z.]+(\s+[-+.\deE]+)+\s*")
_RECORD_BYTES = 24
_ENOUGH_HISTORIES = 20  # of one animal each, to show that further numbers are covariates


def _cut_short(program: str, stated: str, found: str) -> InputError:
    return InputError.of(
        "damaged_file",
        f"This {program} file says that it has {stated}, but it has {found}.",
        "Correct the numbers at its top, or fetch it again.",
    )


def _filled(grid: Grid, row: int) -> list[str]:
    return [cell for cell in grid.row(row) if cell] if row < len(grid) else []


def is_estimates(grid: Grid) -> bool:
    """By its marker or, before version 9, by a title over two numbers that fit the rest."""
    first = _filled(grid, 0)
    sizes = _filled(grid, 1)
    if {_SAMPLE_SET, _BATCH} & {cell.casefold() for cell in first}:
        return True
    if len(first) != 1 or len(sizes) != 2 or not all(size.isdigit() for size in sizes):
        return False
    shape = {len(grid) - 2, grid.codes.shape[1]}
    return (
        shape == set(map(int, sizes))
        and max(shape) > 2
        and all(c.isdigit() for c in _filled(grid, 2))
    )


def estimates(grid: Grid, typing: Typing) -> pd.DataFrame:
    """Species in rows and samples in columns. A batch has the levels site and sample."""
    if _BATCH not in (cell.casefold() for cell in _filled(grid, 0)):
        table, end = _sample_set(grid, 0, typing)
        if end < len(grid) and any(cell.isdigit() for cell in _filled(grid, end)):
            raise _cut_short("EstimateS", f"{end - 2} rows", "more")
        return table
    tables: dict[str, pd.DataFrame] = {}
    start = 1
    while start < len(grid):
        title = grid.row(start)[0] or str(len(tables) + 1)
        title = f"{title} ({len(tables) + 1})" if title in tables else title
        table, start = _sample_set(grid, start, typing)
        if table.index.dtype.kind == "i":  # species 1 of one set is not that of another
            table.index = pd.Index([f"{title} {number}" for number in table.index], name="species")
        tables[title] = table
    stated = next((cell for cell in _filled(grid, 0) if cell.isdigit()), str(len(tables)))
    if int(stated) != len(tables) or not tables:
        raise _cut_short("EstimateS", f"{stated} sample sets", str(len(tables)))
    check_size(8 * sum(map(len, tables.values())) * sum(t.shape[1] for t in tables.values()))
    return pd.concat(tables, axis=1, names=["site", "sample"]).fillna(0).rename_axis("species")


def _sample_set(grid: Grid, start: int, typing: Typing) -> tuple[pd.DataFrame, int]:
    """The table whose title is in this row, and the row after it."""
    title = [cell.casefold() for cell in grid.row(start)]
    stated = title[title.index(_SAMPLE_SET) + 1 :] if _SAMPLE_SET in title else []
    layout, skip_rows, skip_columns = (cell or "0" for cell in [*stated, "", "", ""][:3])
    if layout in _OTHER_ESTIMATES_LAYOUTS:
        raise InputError.of(
            "unsupported",
            f"This EstimateS file has format {layout} ({_OTHER_ESTIMATES_LAYOUTS[layout]}).",
            "Save it in format 1 or 2, or as a table with a header.",
        )
    sizes = [*_filled(grid, start + 1)[:2], skip_rows, skip_columns]
    if len(sizes) < 4 or not all(size.isdigit() for size in sizes) or layout not in "012":
        message = f"Line {grid.lines[start]} and the next do not start an EstimateS sample set."
        raise InputError.of("damaged_file", message, "Give the numbers of species and samples.")
    n_species, n_samples, above, left = map(int, sizes)
    across = layout == "2" or (layout == "0" and len(grid) - 2 != n_species)
    height, width = (n_samples, n_species) if across else (n_species, n_samples)
    first = start + 2 + above
    body = grid.take(slice(first, first + height))
    used = int(np.flatnonzero(body.codes.any(axis=0)).max(initial=-1)) + 1 - left
    if len(body) < height or used > width or body.codes.shape[1] < left + width:
        found = f"{len(body)} rows of {used}"
        raise _cut_short("EstimateS", f"{height} rows of {width} counts", found)

    names = [str(number) for number in range(width)]
    counts = Split(names, body.take(slice(None), slice(left, left + width)))
    table = columns.frame(counts, replace(typing, labels=(), by_name=False))
    table.index = _labels(body.texts[body.codes[:, 0]].tolist() if left else [], height)
    table.columns = _labels(grid.row(first - 1)[left : left + width] if above else [], width)
    table = table.T if across else table
    return table.rename_axis(index="species", columns="sample"), first + height


def _labels(texts: list[str], size: int) -> pd.Index:
    """What stands in the skipped row or column, if it tells the lines apart; else their numbers."""
    return pd.Index(texts if len(set(texts) - {""}) == size else range(1, size + 1))


def is_pcord(grid: Grid) -> bool:
    sizes = [_filled(grid, row) for row in (0, 1)]
    types = _filled(grid, 2)
    return (
        len(grid) > 4
        and all(len(cells) == 2 and cells[0].isdigit() for cells in sizes)
        and all(letter.upper() in ("Q", "C", "M") for letter in types)
    )


def pcord(grid: Grid, typing: Typing) -> pd.DataFrame:
    """As laid out, with the first column as the index. Its categorical columns stay text."""
    (height, rows_are), (width, columns_are) = (_filled(grid, row) for row in (0, 1))
    names = grid.row(3)
    types = grid.row(2)
    body = grid.take(slice(4, None))
    if (len(body), len(names) - 1) != (int(height), int(width)):
        found = f"{len(body)} rows and {len(names) - 1} columns"
        raise _cut_short("PC-ORD", f"{height} {rows_are} and {width} {columns_are}", found)
    categories = [name for name, kind in zip(names, types, strict=True) if kind.upper() == "C"]
    typing = replace(typing, labels=[*typing.labels, "", *categories], by_name=False)
    table = columns.frame(Split(["", *names[1:]], body), typing)
    table = table.astype(dict.fromkeys(categories, str))
    return table.rename_axis(
        index="species" if words.is_species(rows_are) else None,
        columns="species" if words.is_species(columns_are) else None,
    )


def is_mark(data: bytes) -> bool:
    """Whether the first record is a history and numbers, ending in a semicolon."""
    start = _MARK_COMMENT.sub(" ", data[: 2**16].decode(errors="ignore"))
    record, semicolon, rest = start.partition(";")
    history = record.split()[:1]
    ends_line = not rest.partition("\n")[0].strip() or bool(
        _HISTORY.fullmatch(rest.partition(";")[0])
    )
    digits = bool(history) and any(map(str.isdigit, history[0])) and not record.strip().count("\n")
    return bool(semicolon and _HISTORY.fullmatch(record[:2000])) and digits and ends_line


def mark(data: bytes) -> pd.DataFrame:
    """Records in which an animal is a species, an occasion a sample, and a group a site."""
    *records, rest = _MARK_COMMENT.sub(" ", data.decode()).split(";")
    rows = [record.split() for record in records if record.strip()]
    if rest.strip():
        message = f"The last capture history, {show(rest.strip())}, has no semicolon."
        raise InputError.of("damaged_file", message, "Add one, or fetch the file again.")
    for row in rows:
        alike = len(row[0]) == len(rows[0][0]) and len(row) == len(rows[0])
        if not (alike and set(row[0]) <= {"0", "1"} and _HISTORY.fullmatch(" ".join(row))):
            raise InputError.of(
                "unsupported",
                f"{show(' '.join(row))} is not a capture history like the first.",
                "Each needs the same number of 0s and 1s, and then a count for each group.",
            )
    caught = np.array([[digit == "1" for digit in row[0]] for row in rows])
    animals = _group_counts(pd.DataFrame([row[1:] for row in rows]))
    check_size(_RECORD_BYTES * float(animals.sum(axis=1) @ np.maximum(caught.sum(axis=1), 1)))

    history, group = np.divmod(np.arange(animals.size).repeat(animals.ravel()), animals.shape[1])
    animal, occasion = np.nonzero(caught[history])
    occasions = caught.shape[1]
    samples = np.arange(animals.shape[1] * occasions)
    table = formats.records(
        samples,
        np.arange(1, len(history) + 1),
        group[animal] * occasions + occasion,
        animal,
        np.ones(len(animal)),
    )
    site, sample = np.divmod(table["site"], occasions)
    return pd.DataFrame({"site": site + 1, "sample": sample + 1, "species": table["species"]})


def _group_counts(numbers: pd.DataFrame) -> np.ndarray:
    """The leading whole numbers; covariates may follow. A count is negative for animals lost."""
    whole = numbers.apply(lambda column: column.str.fullmatch(r"[-+]?\d{1,15}").all())
    counts = numbers.loc[:, whole.cumprod().astype(bool)].astype("int64").abs().to_numpy()
    if not counts.shape[1]:
        message = "The capture histories are not followed by whole numbers of animals."
        raise InputError.of("damaged_file", message, "Give each history a count for each group.")
    # Where each line is one animal, the groups end once they account for it.
    one_animal = (counts.cumsum(axis=1) == 1).mean(axis=0)
    n_columns = counts.shape[1]
    likely = int(one_animal.argmax()) + 1
    groups = likely if one_animal.max() == 1 else n_columns
    unclear = groups == n_columns or len(counts) < _ENOUGH_HISTORIES
    if one_animal.max() > 0.7 and counts[:, likely:].any() and unclear:
        warn(
            "unclear_groups",
            f"Of the {n_columns} whole numbers after each capture history, the first {groups} are "
            "taken for groups, but the file does not say which are covariates.",
            "Delete the covariates, or write them with a decimal point.",
        )
    return counts[:, :groups]
