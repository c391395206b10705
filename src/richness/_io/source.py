"""A file's bytes, unpacked, within the size limit."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from richness._errors import InputError, examples
from richness._options import check_limit, options

_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}


def check_size(size: float) -> None:
    check_limit("max_file_bytes", size, "or more bytes unpacked", "Split the file")


def is_workbook(data: bytes) -> bool:
    """Whether this is an Excel file, old or new, or an OpenDocument spreadsheet."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not data.startswith(b"PK\x03\x04"):
        return False
    names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    return "[Content_Types].xml" in names or "content.xml" in names


def load(path: Path) -> bytes:
    """The contents, out of any gzip, bzip2, xz or one-file zip. The name's ending plays no part."""
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        data = _within_limit(file)
    try:
        for signature, opener in _OPENERS.items():
            if data.startswith(signature):
                if opener is gzip.open:
                    _check_gzip_trailer(data)
                with opener(io.BytesIO(data)) as stream:
                    data = _within_limit(stream)
                break
        return _unzipped(data) if data.startswith(b"PK\x03\x04") else data
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise InputError(
            f"The file cannot be unpacked ({error}). It may be cut short: fetch it again."
        ) from None


def _check_gzip_trailer(data: bytes) -> None:
    """The last four bytes give the size, if the file is whole: deflate packs 1032 to 1 at most."""
    size = int.from_bytes(data[-4:], "little")
    if size <= 1032 * len(data):
        check_size(size)


def _within_limit(stream: IO[bytes]) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(int(min(2**24, options()["max_file_bytes"] + 1))):
        size += len(piece)
        check_size(size)
        pieces.append(piece)
    return b"".join(pieces)


def _archive(data: bytes) -> zipfile.ZipFile:
    """A zip archive whose members are within the limit."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(member.file_size for member in archive.infolist()))
    return archive


def _unzipped(data: bytes) -> bytes:
    archive = _archive(data)
    if is_workbook(data):
        return data
    names = [
        name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name
    ]
    if len(names) != 1:
        raise InputError(
            f"The archive holds {len(names)} files ({examples(names)}). Unpack it and read one."
        )
    inner = archive.read(names[0])
    if inner.startswith(b"PK\x03\x04"):
        _archive(inner)  # a zipped workbook is an archive too
    return inner
