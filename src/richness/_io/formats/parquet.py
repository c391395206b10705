"""Parquet: one file, or a folder of them."""

import io
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd

from richness._io.grid import cleaned
from richness._io.source import check_size
from richness._messages.errors import InputError, LimitError
from richness._runtime.interrupting import on_a_thread
from richness._runtime.late_imports import import_extra
from richness._tables.factorizing import factorized
from richness._tables.validation.rules import LARGEST_EXACT

SIGNATURE = b"PAR1"
_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def from_bytes(data: bytes) -> pd.DataFrame:
    return _read({io.BytesIO(data): {}})


def from_folder(folder: Path) -> pd.DataFrame:
    """Every file below it. A folder called ``site=a`` gives the files in it that column."""
    files: dict[Any, dict[str, str]] = {}
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if not path.is_file() or any(part.startswith((".", "_")) for part in parts):
            continue
        with path.open("rb") as file:
            if file.read(4) == SIGNATURE or path.suffix == ".parquet":
                pairs = (unquote(part).partition("=") for part in parts[:-1] if "=" in part)
                files[path] = {name: value for name, _, value in pairs}
    if not files:
        message = "This is a folder, and has no Parquet files."
        raise InputError.of("not_a_table", message, "Give the path of one file.")
    return _read(files)


def _read(files: dict[Any, dict[str, str]]) -> pd.DataFrame:
    """``files`` has the partition keys of each."""
    arrow = import_extra("pyarrow", "io", "Reading Parquet")
    parquet = import_extra("pyarrow.parquet", "io", "Reading Parquet")
    try:
        check_size(sum(_unpacked_size(parquet.read_metadata(source)) for source in files))
        parts = []
        for source, keys in files.items():
            with parquet.ParquetFile(source) as file:
                part = on_a_thread(file.read)
            for name in keys.keys() - set(part.column_names):
                value = None if keys[name] == _NO_PARTITION else keys[name]
                part = part.append_column(
                    name, arrow.repeat(arrow.scalar(value, "string"), len(part))
                )
            parts.append(part)
        table = _to_pandas(arrow, arrow.concat_tables(parts, promote_options="permissive"))
    except LimitError:
        raise
    except (ValueError, OSError, TypeError) as error:
        message = f"The Parquet file cannot be read ({error})."
        raise InputError.of("damaged_file", message, "Fetch it again.") from None
    for name in {name for keys in files.values() for name in keys}:
        if table[name].astype(str).str.fullmatch(r"0|[1-9]\d{0,14}").all():
            table[name] = table[name].astype("int64")
    return _tidied(table)


def _unpacked_size(about: Any) -> int:
    stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    return max(stored, 2 * about.num_rows * about.num_columns)


def _to_pandas(arrow: Any, table: Any) -> pd.DataFrame:
    """Decimals become numbers. Long whole ones keep their digits, even beside a null."""
    frame = table.to_pandas()
    for field, column in zip(table.schema, table.columns, strict=True):
        is_decimal = arrow.types.is_decimal(field.type)
        gapped = arrow.types.is_integer(field.type) and column.null_count
        if not (is_decimal or gapped) or list(frame.columns).count(field.name) != 1:
            continue
        values = frame[field.name].astype("float64")
        whole = bool((values.dropna() % 1 == 0).all())
        if whole and values.abs().max() >= LARGEST_EXACT:
            exact = [None if value is None else int(value) for value in column.to_pylist()]
            frame[field.name] = pd.array(exact, "Int64" if values.abs().max() < 2**63 else object)
        elif is_decimal:
            frame[field.name] = (
                values.astype("int64") if whole and not column.null_count else values
            )
    return frame


def _tidied(table: pd.DataFrame) -> pd.DataFrame:
    def tidy(value: Any) -> Any:
        return cleaned(value) if isinstance(value, str) else value

    for j in range(table.shape[1]):
        values = table.iloc[:, j]
        if (
            isinstance(values.dtype, pd.CategoricalDtype)
            or pd.api.types.infer_dtype(values) == "string"
        ):
            changed = {value: tidy(value) for value in factorized(values)[1]}
            if any(old != new for old, new in changed.items()):
                table.isetitem(j, values.map(changed))
    return table.rename(columns=tidy)
