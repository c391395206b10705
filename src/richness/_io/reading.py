"""``richness.read``, which tells a file's format from its contents."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from richness._io import columns, source
from richness._io.columns import ColumnHints
from richness._io.delimited import large_files, text
from richness._io.delimited.encoding import as_utf8
from richness._io.formats import (
    biom,
    camtrap,
    darwin_core_archive,
    estimate_s,
    mark,
    mothur,
    mothur_counts,
    newick,
    parquet,
    pcord,
    qiime,
    qiime_metadata,
    unsupported,
)
from richness._io.formats.units_row import with_units_row
from richness._io.grid import Grid
from richness._io.headers import splitting
from richness._io.workbooks import workbook
from richness._messages.diagnostics import phrase
from richness._messages.errors import InputError, cannot_be_used
from richness._messages.quoting import examples
from richness._messages.reporting import public
from richness._tables.roles import listed


@dataclass(frozen=True)
class Request:
    """The arguments of ``read``."""

    sheet: str | int | None
    encoding: str | None
    skip: int | None
    header: bool | None
    label: Any
    units_row: bool
    hints: ColumnHints


@public
def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip: int | None = None,
    header: bool | None = None,
    label: str | float | None = None,
    units_row: bool = False,
    text_columns: list[str] | str | None = None,
    blanks: list[str] | str | None = None,
) -> pd.DataFrame:
    """Read a table, ready for the accessor.

    CSV, TSV and other text (compressed too), Excel, OpenDocument and Parquet come back as they are
    laid out; two header rows become the levels ``site`` and ``sample``. mothur, QIIME, BIOM and
    MARK files, Darwin Core archives and Camtrap DP come back as long records, and EstimateS and
    PC-ORD files as matrices. QIIME's metadata and taxonomies come back as they are laid out.

    What is not given is worked out from the contents; where that would be a guess, the error or
    warning names the argument to pass.

    Parameters
    ----------
    path : str or path
        The file, or a folder of Parquet files. Workbooks, Parquet and BIOM 2 need the ``io`` extra.
    sheet : str or int, optional
        The sheet's name, or its position from 0, if several hold a table.
    sep : str, optional
        The character between fields.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then group thousands.
    encoding : str, optional
        Such as ``"cp1252"``.
    skip : int, optional
        The number of lines above the header.
    header : bool, optional
        Whether there is a line of names. If true, it is the table's first line, after any
        comments and one-cell titles. Without one, the columns are named "1", "2", and so on.
    label : str, optional
        Which label of a mothur file to take, if it has several.
    units_row : bool, default False
        The table has a column of incidence frequencies for each site, and its first row is their
        numbers of sampling units, as in iNEXT and SpadeR. It comes back as long records with a
        ``units`` column.
    text_columns : str or list of str, optional
        Columns of labels that could pass for numbers, such as ``1.10``. Columns named like labels,
        and those with leading zeros, are kept as typed anyway.
    blanks : str or list of str, optional
        Texts that mean "missing" among labels, such as ``"NA"``. Among numbers, ``NA``, ``.`` and
        ``-`` always do.

    Returns
    -------
    DataFrame
        A first column with no name is its index.

    Raises
    ------
    InputError
        If the file is empty or damaged, its layout cannot be worked out, or an argument does not
        suit it.
    LimitError
        If the file unpacks to more than the option ``max_file_bytes``.
    OSError
        If the file is missing or cannot be opened.
    ImportError
        If the format needs the ``io`` extra, and that is not installed.

    See Also
    --------
    pandas.DataFrame.richness : Describe long records.
    pandas.DataFrame.richness.from_wide : Describe a matrix.

    Examples
    --------
    >>> import pathlib, tempfile, richness
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "traps.csv")
    ...     _ = path.write_text("Traps of 2024\\n\\nsite;species;count\\n007;ant;3,0\\n7;ant;1\\n")
    ...     richness.read(path)
      site species  count
    0  007     ant      3
    1    7     ant      1
    """
    if not isinstance(path, str | os.PathLike):
        message = f"read() takes the path of a file, not a {type(path).__name__}."
        raise InputError.of("bad_argument", message)
    if decimal not in (None, ".", ","):
        raise cannot_be_used("decimal", decimal, "Give '.' or ','.")
    if skip is not None and not (isinstance(skip, int) and skip >= 0):
        raise cannot_be_used("skip", skip, "Give a number of lines.")
    blank_texts = None if blanks is None else [str(blank) for blank in listed(blanks)]
    hints = ColumnHints(decimal, sep, listed(text_columns), blank_texts)
    request = Request(sheet, encoding, skip, header, label, units_row, hints)
    path = Path(path).expanduser()
    with source.naming(path):
        if path.is_dir():
            return _as_laid_out(parquet.from_folder(path), request)
        return _from_bytes(source.load(path), request)


def _from_bytes(data: bytes, request: Request, *, unzipped: bool = False) -> pd.DataFrame:
    if workbook.is_workbook(data):
        return _from_grid(workbook.grid(data, request.sheet, request.skip), request)
    if source.is_zip(data) and not unzipped:
        return _from_archive(source.Archive(data), request)
    if request.sheet is not None:
        message = phrase("The file is not a workbook, so leave out {sheet}.")
        raise InputError.of("bad_argument", message)
    if data.startswith(b"\x89HDF"):
        return biom.from_hdf5(data)
    if data.startswith(parquet.SIGNATURE):
        return _as_laid_out(parquet.from_bytes(data), request)
    unsupported.refuse_by_signature(data)
    return _from_text(as_utf8(data, request.encoding), request)


def _from_text(data: bytes, request: Request) -> pd.DataFrame:
    if newick.is_newick(data):
        raise InputError.of("not_a_table", "The file holds a tree, and no table.", newick.USE)
    if data[:4096].lstrip().startswith(b"{"):
        return biom.from_json(data.decode())
    if mothur_counts.is_compressed(data):
        return mothur_counts.from_bytes(data)
    if request.hints.sep is None and request.header is None and mark.is_mark(data):
        return mark.from_bytes(data)
    sniffed = text.sniffed(data, request.hints.sep, request.skip)
    request = replace(request, hints=replace(request.hints, sep=sniffed.sep))
    table = large_files.read_if_large(
        sniffed, partial(_ordinary_split, request=request), request.hints
    )
    return (
        _from_grid(text.grid(sniffed), request) if table is None else _as_laid_out(table, request)
    )


def _ordinary_split(grid: Grid, request: Request) -> splitting.Split | None:
    """None for a format that has rules of its own."""
    if _own_reader(grid, request) is not None:
        return None
    split = _split(grid, request)
    special = split.sites or mothur.is_mothur(split.names) or qiime.is_qiime(split.names)
    return None if special else split


def _from_archive(archive: source.Archive, request: Request) -> pd.DataFrame:
    if meta := archive.find("meta.xml"):
        return darwin_core_archive.from_archive(archive, meta, request.hints, request.encoding)
    if camtrap.is_camtrap(archive):
        return camtrap.from_archive(archive, request.hints, request.encoding)
    name = qiime.table_in_artifact(archive)
    # A Darwin Core archive may be just one table with a header, and its description.
    tables = [each for each in archive.names if not each.casefold().endswith("eml.xml")]
    if name is None and len(tables) != 1:
        message = f"The archive holds {len(archive.names)} files ({examples(archive.names)})."
        raise InputError.of("several_files", message, "Unpack it and read one.")
    return _from_bytes(archive.table(name or tables[0]), request, unzipped=True)


def _own_reader(grid: Grid, request: Request) -> Callable[[Grid, ColumnHints], pd.DataFrame] | None:
    """For a format that is known by its first rows, and finds its own header."""
    if request.header is None and estimate_s.is_estimate_s(grid):
        return estimate_s.from_grid
    if request.header is None and pcord.is_pcord(grid):
        return pcord.from_grid
    if request.units_row or request.label is not None:
        return None
    if request.header is None and qiime_metadata.is_bare_taxonomy(grid):
        return qiime_metadata.from_bare_taxonomy
    if request.header is not False and qiime_metadata.is_metadata(grid):
        return qiime_metadata.from_grid
    return None


def _split(grid: Grid, request: Request) -> splitting.Split:
    if request.header is None and mothur.lacks_its_header(grid):
        return splitting.Split(mothur.default_names(grid), grid)
    return splitting.split(grid, search=request.skip is None, header=request.header)


def _from_grid(grid: Grid, request: Request) -> pd.DataFrame:
    hints = request.hints
    if reader := _own_reader(grid, request):
        return reader(grid, hints)
    split = _split(grid, request)
    if mothur.is_mothur(split.names):
        split = splitting.Split(*mothur.rows_of_label(split.names, split.body, request.label))
        hints = replace(hints, labels=[*hints.labels, *split.names[:2]], by_name=False)
        return mothur.from_table(columns.frame(split, hints))
    if qiime.is_qiime(split.names) and request.label is None:
        hints = replace(hints, labels=[*hints.labels, split.names[0]], by_name=False)
        return qiime.from_table(columns.frame(split, hints))
    if request.header is None:
        mothur.warn_if_not_by_group(grid)
    return _as_laid_out(columns.frame(split, hints), request)


def _as_laid_out(table: pd.DataFrame, request: Request) -> pd.DataFrame:
    if request.label is not None:
        message = phrase("This is not a mothur file, so leave out {label}.")
        raise InputError.of("bad_argument", message)
    return with_units_row(table) if request.units_row else table
