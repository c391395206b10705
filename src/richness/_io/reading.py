"""``richness.read``."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any

import pandas as pd

from richness._errors import InputError, LimitError, import_extra, public
from richness._io import biom, columns, formats, headers, source, text, workbook
from richness._io.grid import cleaned
from richness._tables.roles import listed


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
    laid out. mothur, QIIME and BIOM tables come back as long records: ``site, species, count``.
    What is not given is worked out from the contents; where that would be a guess, the error or
    warning names the argument to pass.

    Parameters
    ----------
    path : str or path
        The file. Workbooks, Parquet and BIOM 2 need the ``io`` extra.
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
        Whether there is a line of names. Without one, the columns are named "1", "2", and so on.
    label : str, optional
        Which label of a mothur file to take, if it has several.
    units_row : bool, default False
        The table has a column of incidence frequencies for each site, and its first row is their
        numbers of sampling units, as for iNEXT and SpadeR. It comes back as long records with a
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
    LimitError
        If the file unpacks to more than the option ``max_file_bytes``.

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
        raise InputError(f"read() takes the path of a file, not a {type(path).__name__}.")
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal={decimal!r} cannot be used. Give '.' or ','.")
    if skip is not None and not (isinstance(skip, int) and skip >= 0):
        raise InputError(f"skip={skip!r} cannot be used. Give a number of lines.")
    path = Path(path).expanduser()
    try:
        data = source.load(path)
        is_workbook = source.is_workbook(data)
        if sheet is not None and not is_workbook:
            raise InputError("The file is not a workbook, so leave out sheet=.")
        if data.startswith(b"\x89HDF"):
            return biom.from_hdf5(data)
        if data.startswith(b"PAR1"):
            table, names = _parquet(data), list[str]()
        else:
            if is_workbook:
                grid, mark = workbook.grid(data, sheet, skip)
                decimal = decimal or mark
            elif (contents := text.decode(data, encoding)).lstrip().startswith("{"):
                return biom.from_json(contents)
            else:
                grid, sep = text.grid(contents, sep, skip)
            names, body = headers.split(grid, search=skip is None, header=header)
            if formats.is_mothur(names):
                names, body = formats.mothur_rows(names, body, label)
            described = formats.is_mothur(names) or formats.is_qiime(names)
            table = columns.frame(
                names,
                body,
                decimal=decimal,
                sep=sep,
                labels=[*listed(text_columns), *names[: int(described)]],
                blanks=None if blanks is None else [str(blank) for blank in listed(blanks)],
            )
        if formats.is_mothur(names):
            return formats.mothur(table)
        if label is not None:
            raise InputError("This is not a mothur file, so leave out label=.")
        if formats.is_qiime(names):
            return formats.qiime(table)
        return formats.with_units_row(table) if units_row else table
    except (InputError, LimitError) as error:
        raise type(error)(f"{path.name}: {error}") from None


def _parquet(data: bytes) -> pd.DataFrame:
    parquet = import_extra("pyarrow.parquet", "io", "Reading Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        source.check_size(max(stored, 2 * about.num_rows * about.num_columns))
        table = file.read().to_pandas()
    except LimitError:
        raise
    except (ValueError, OSError) as error:
        raise InputError(f"The Parquet file cannot be read ({error}). Fetch it again.") from None

    def tidy(value: Any) -> Any:
        return cleaned(value) if isinstance(value, str) else value

    for j in range(table.shape[1]):
        values = table.iloc[:, j]
        if (
            isinstance(values.dtype, pd.CategoricalDtype)
            or pd.api.types.infer_dtype(values) == "string"
        ):
            changed = {value: tidy(value) for value in values.dropna().unique()}
            if any(old != new for old, new in changed.items()):
                table.isetitem(j, values.map(changed))
    return table.rename(columns=tidy)
