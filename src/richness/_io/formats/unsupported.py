"""Formats that ``read`` knows and cannot read. Each is told what it is, and how to export it."""

from collections.abc import Collection

from richness._messages.errors import InputError

_FROM_R = "a file of R objects", "In R, save the table with write.csv."
_SIGNATURES = {  # by their place and bytes
    (0, b"X\n\0\0\0"): _FROM_R,
    (0, b"RDX2\nX\n"): _FROM_R,
    (0, b"RDX3\nX\n"): _FROM_R,
    (257, b"ustar\0"): ("a tar archive", "Unpack it and read one file."),
    (257, b"ustar  \0"): ("a tar archive", "Unpack it and read one file."),
    (0, b"SQLite format 3\0"): ("an SQLite database", "Load the table with pandas.read_sql."),
    (0, b"ARROW1\0"): ("an Arrow or Feather file", "Load it with pandas.read_feather."),
}


def _refusal(what: str, remedy: str) -> InputError:
    return InputError.of("not_a_table", f"This is {what}, which cannot be read directly.", remedy)


def refuse_by_signature(data: bytes) -> None:
    for (place, signature), (what, remedy) in _SIGNATURES.items():
        if data.startswith(signature, place):
            raise _refusal(what, remedy)


def other_hdf5(groups: Collection[str]) -> InputError:
    """By what it has at its top."""
    if "obs" in groups and "var" in groups:
        return _refusal(
            "an AnnData file (.h5ad)",
            "Load its counts with anndata.read_h5ad(path).to_df(), which has the observations in "
            "its rows, and describe that matrix with from_wide or save it as CSV.",
        )
    return _refusal(
        "an HDF5 file of another kind than BIOM",
        "Open it with the program that wrote it, or a netCDF file with xarray.open_dataset.",
    )


def other_json(keys: Collection[str]) -> InputError:
    if "resources" in keys:
        remedy = "For Camtrap DP, give a zip archive of it and its tables."
        return _refusal("the description of a data package", remedy)
    return _refusal("JSON of another kind than BIOM", "Load it with pandas, or save it as CSV.")
