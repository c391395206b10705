"""BIOM tables: version 1, which is JSON, and version 2, which is HDF5."""

import io
import json
from typing import Any

import numpy as np
import pandas as pd

from richness._io.formats import unsupported
from richness._io.formats.long_records import records
from richness._io.grid import cleaned
from richness._io.source import check_size
from richness._messages.errors import InputError
from richness._runtime.interrupting import in_pieces
from richness._runtime.late_imports import import_extra
from richness._stats.arrays import Array, owners


def _damaged(error: Exception) -> InputError:
    return InputError.of(
        "damaged_file",
        f"The file is not a whole BIOM table ({type(error).__name__}: {error}). "
        "Export it again, or save the table as text.",
    )


def _taxonomy(metadata: Any) -> Any:
    """phyloseq writes a row's metadata as the array of its ranks."""
    return metadata.get("taxonomy") if isinstance(metadata, dict) else metadata or None


def _lineage(ranks: Any) -> str | None:
    if ranks is None or isinstance(ranks, str):
        return ranks
    return "; ".join(str(rank) for rank in ranks if rank) or None


def _records(sites: Any, species: Any, cells: Any, lineages: list[Any]) -> pd.DataFrame:
    row, column, count = (np.asarray(part)[np.asarray(cells[2]) != 0] for part in cells)
    if len(row) and not (
        0 <= row.min() <= row.max() < len(species)
        and 0 <= column.min() <= column.max() < len(sites)
    ):
        raise IndexError("a cell lies outside the table")
    more = (
        {"taxonomy": list(map(_lineage, lineages))} if any(r is not None for r in lineages) else {}
    )
    sites, species = ([cleaned(str(label)) for label in labels] for labels in (sites, species))
    return records(sites, species, column.astype(int), row.astype(int), count.astype(float), **more)


def _unboxed(value: Any) -> Any:
    """R has no single values, so it may write one as an array."""
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _json_cells(table: dict[str, Any]) -> Any:
    """Their rows, columns and values."""
    shape = len(table["rows"]), len(table["columns"])
    rows = [list(row.values()) if isinstance(row, dict) else row for row in table["data"]]
    data = np.concatenate([np.array(rows[piece], float) for piece in in_pieces(len(rows))])
    stated = str(_unboxed(table.get("matrix_type"))).casefold()
    if stated == "sparse" or (stated != "dense" and _is_sparse(data, shape)):
        return data.reshape(-1, 3).T
    if data.ndim == 1:  # R writes a row of one number as that number
        data = data.reshape(shape)
    return *np.nonzero(data), data[data != 0]


def _is_sparse(data: Array, shape: tuple[int, int]) -> bool:
    """For a file that does not say: whether its data are triples of a row, a column and a value."""
    if data.shape not in (shape, (shape[0] * shape[1],)):
        return True
    if data.shape[-1] != 3:
        return False
    places = data.reshape(-1, 3)[:, :2]
    is_inside = np.all((places % 1 == 0) & (places >= 0) & (places < shape))
    if is_inside and len(np.unique(places, axis=0)) == len(places):
        message = "The BIOM table has no matrix_type, and its data could be dense or sparse."
        raise InputError.of("damaged_file", message, "Export it again, or save the table as text.")
    return False


def from_json(text: str) -> pd.DataFrame:
    try:
        # Through functions in Python, between which Ctrl-C is noticed.
        table = json.loads(text, parse_int=lambda n: int(n), parse_float=lambda n: float(n))
        if not {"rows", "columns", "data"} & set(table):
            raise unsupported.other_json(table)
        cells = _json_cells(table)
        lineages = [_taxonomy(row.get("metadata")) for row in table["rows"]]
        sites, species = (
            [_unboxed(each["id"]) for each in table[axis]] for axis in ("columns", "rows")
        )
        return _records(sites, species, cells, lineages)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise _damaged(error) from None


def from_hdf5(data: bytes) -> pd.DataFrame:
    h5py = import_extra("h5py", "io", "Reading an HDF5 file, such as BIOM 2,")
    try:
        with h5py.File(io.BytesIO(data)) as file:
            if "observation" not in file and "sample" not in file:
                raise unsupported.other_hdf5(list(file))
            matrix = [file[f"observation/matrix/{part}"] for part in ("indptr", "indices", "data")]
            ids = [file[f"{axis}/ids"] for axis in ("sample", "observation")]
            taxonomy = file.get("observation/metadata/taxonomy")
            check_size(sum(part.nbytes for part in (*matrix, *ids, taxonomy) if part is not None))
            starts, columns, counts = (part[()] for part in matrix)
            lineages = [] if taxonomy is None else list(taxonomy.asstr("utf-8")[()])
            sites, species = (labels.asstr("utf-8")[()] for labels in ids)
        return _records(sites, species, (owners(np.diff(starts)), columns, counts), lineages)
    except (OSError, LookupError, TypeError) as error:
        raise _damaged(error) from None
