"""The ``SheetFacts`` of an .xlsb file, from its records as [MS-XLSB] describes them.

The Python reader for this format, pyxlsb, unpacks to disk.
"""

import io
from collections.abc import Iterator

from richness._io.source import Archive, check_size
from richness._io.workbooks.sheet_facts import CELL_BYTES, SheetFacts, linked_members

WORKBOOK = "xl/workbook.bin"

# Types of record.
_ROW = 0
_SHEET = 156
_MERGED = 176
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)  # typed, and from a formula


def sheets(archive: Archive) -> dict[str, SheetFacts]:
    members = linked_members(archive, WORKBOOK)
    found = {}
    for kind, body in _records(archive.read(WORKBOOK)):
        if kind == _SHEET:
            fields = io.BytesIO(body[8:])  # after its visibility and its number
            link = _text(fields)
            name = _text(fields)
            if link in members:
                found[name] = _facts(archive.read(members[link]))
    return found


def _facts(sheet: bytes) -> SheetFacts:
    facts = SheetFacts()
    row = 0
    height = 0
    width = 0
    for kind, body in _records(sheet):
        if kind == _ROW:
            row = _whole(body[:4])
        elif kind in _FILLED_CELLS:
            column = _whole(body[:4])
            height = max(height, row + 1)
            width = max(width, column + 1)
            if kind in _ERROR_CELLS:
                facts.errors.append((row, column))
        elif kind == _MERGED:
            top, bottom, left, right = (_whole(body[i : i + 4]) for i in range(0, 16, 4))
            facts.merged.append(((top, left), (bottom, right)))
    check_size(height * width * CELL_BYTES)
    return facts


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each is a type, a length, and that many bytes."""
    stream = io.BytesIO(data)
    while stream.tell() < len(data):
        kind = _packed_number(stream, most_bytes=2)
        yield kind, stream.read(_packed_number(stream, most_bytes=4))


def _packed_number(stream: io.BytesIO, most_bytes: int) -> int:
    """Seven bits to a byte, lowest first. The eighth says that another byte follows."""
    number = 0
    for place in range(most_bytes):
        byte = _whole(stream.read(1))
        number |= (byte & 0x7F) << (7 * place)
        if byte < 0x80:
            break
    return number


def _text(stream: io.BytesIO) -> str:
    length = _whole(stream.read(4))
    return "" if length == 0xFFFFFFFF else stream.read(2 * length).decode("utf-16-le")


def _whole(data: bytes) -> int:
    return int.from_bytes(data, "little")
