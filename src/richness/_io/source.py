"""A file's bytes, unpacked in memory, within the size limit."""

import bz2
import gzip
import io
import itertools
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from richness._messages.diagnostics import phrase
from richness._messages.errors import InputError, LimitError
from richness._runtime.options import check_limit, options

_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_CLUTTER = re.compile(r"__MACOSX|(^|/)(\.DS_Store|Thumbs\.db|desktop\.ini)$")
_PIECE = 2**24  # bytes unpacked at a time
_USUAL_PACKING = 20  # a file that unpacks to more than this many times its size is measured first


def check_size(size: float) -> None:
    check_limit("max_file_bytes", size, "or more bytes unpacked", "Split the file")


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise InputError.of(
            "damaged_file",
            f"The file cannot be unpacked ({error}).",
            "It may be cut short: fetch it again.",
        ) from None


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Start each error's message with the file's name."""
    try:
        yield
    except (InputError, LimitError) as error:
        named = [
            replace(d, message=phrase("{}: {}", path.name, d.message)) for d in error.diagnostics
        ]
        raise type(error).of_all(named) from None


def load(path: Path) -> bytes:
    """The contents, out of any gzip, bzip2 or xz. The name's ending plays no part."""
    check_size(size := path.stat().st_size)
    with path.open("rb") as file:
        data = b"".join(_pieces(file, first_piece=size + 1))  # one piece is not copied
    return decompressed(data)


def decompressed(data: bytes) -> bytes:
    for signature, opener in _OPENERS.items():
        if data.startswith(signature):
            if opener is gzip.open:
                _check_gzip_trailer(data)
            with _unpacking():
                return _unpacked(data, opener)
    return data


def _unpacked(packed: bytes, opener: Any) -> bytes:
    """Its size shows only as it unpacks. A small file must not fill the memory to be refused."""
    on_trust = max(_USUAL_PACKING * len(packed), _PIECE)
    with opener(io.BytesIO(packed)) as stream:
        pieces = _pieces(stream)
        first = list(itertools.islice(pieces, on_trust // _PIECE + 1))
        if sum(map(len, first)) > on_trust:
            with opener(io.BytesIO(packed)) as again:
                for _ in _pieces(again):  # checks the size, and keeps nothing
                    pass
        return b"".join([*first, *pieces])


def _check_gzip_trailer(data: bytes) -> None:
    """The last four bytes give the size, if the file is whole: deflate packs 1032 to 1 at most."""
    size = int.from_bytes(data[-4:], "little")
    if size <= 1032 * len(data):
        check_size(size)


def _pieces(stream: IO[bytes], first_piece: int = 0) -> Iterator[bytes]:
    """Of the stream, until their sum passes the limit."""
    past_limit = options()["max_file_bytes"] + 1
    size = 0
    while piece := stream.read(int(min(max(first_piece - size, _PIECE), past_limit))):
        size += len(piece)
        check_size(size)
        yield piece


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


class Archive:
    """A zip archive whose members together are within the limit."""

    def __init__(self, data: bytes) -> None:
        with _unpacking():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        check_size(sum(member.file_size for member in self._zip.infolist()))
        self.names = [
            name
            for name in self._zip.namelist()
            if not name.endswith("/") and not _CLUTTER.search(name)
        ]

    def find(self, file_name: str) -> str | None:
        """The member of this name that is in the fewest folders."""
        found = [name for name in self.names if name.rpartition("/")[2] == file_name]
        return min(found, key=lambda name: name.count("/"), default=None)

    def beside(self, member: str, path: str) -> str:
        """The member that another refers to. Programs differ in how they spell a path."""
        folder = posixpath.dirname(member)
        spellings = [
            posixpath.normpath(posixpath.join("/", start, spelt)).lstrip("/")
            for start in (folder, "")
            for spelt in (path.strip().replace("\\", "/"), unquote(path.strip()))
        ]
        exact = [name for name in spellings if name in self.names]
        folded = {
            name.replace("\\", "/").removeprefix("./").casefold(): name for name in self.names
        }
        near = [folded[name.casefold()] for name in spellings if name.casefold() in folded]
        return [*exact, *near, path][0]

    def read(self, name: str) -> bytes:
        """In pieces, so that a member that is larger than it claims is never unpacked whole."""
        if name not in self.names:
            raise InputError.of("damaged_file", f"The archive lacks {name!r}.", "Fetch it again.")
        with _unpacking(), self._zip.open(name) as stream:
            return b"".join(_pieces(stream))

    def table(self, name: str) -> bytes:
        """A member that holds a table, which may be compressed on its own as well."""
        return decompressed(self.read(name))
