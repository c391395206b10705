"""The ``SheetFacts`` of an .xlsx file, from a search of its XML for the few cells that matter.

Parsing all of it again would take several times as long as calamine does.
"""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from richness._io.source import Archive, check_size
from richness._io.workbooks.sheet_facts import (
    CELL_BYTES,
    Place,
    SheetFacts,
    linked_members,
    reference,
)
from richness._runtime.options import options
from richness._tables.validation.rules import LARGEST_EXACT

WORKBOOK = "workbook.xml"

_PREFIX = re.compile(rb"<([\w.-]+:)worksheet\b")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^>]*)>")
_WITHOUT_REFERENCE = [re.compile(rb'<c(?! r="[A-Z])[\s/>]'), re.compile(rb'<row(?! r=")[\s/>]')]
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")

# These take a sheet in its usual form.
_ROW = re.compile(rb'<row r="(\d+)')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)[^>]*(?<!/)>(?!</c>)')
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)>')
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_ERROR = re.compile(rb"""t=["']e["'][^<>]*(?<!/)>""")
_UNSAVED_FORMULA = re.compile(rb"<f(?:\s[^>]*)?(?:/>|>[^<]*</f>)(?!\s*<v[^>/]*>[^<])")
_LONG_NUMBER = re.compile(rb"<v>(-?\d{16,40})</v>")
_TEXT_TYPES = (b"s", b"str", b"inlineStr")


def sheet(archive: Archive, name: str) -> SheetFacts:
    xml = _in_usual_form(archive.read(_member(archive, name)))
    _check_span(xml)
    facts = SheetFacts()
    errors = {place for place, _, _ in _cells_with(_ERROR, xml)}
    # A formula's saved value may be an empty text.
    errors |= {place for place, is_text, _ in _cells_with(_UNSAVED_FORMULA, xml) if not is_text}
    facts.errors = sorted(errors)
    for place, is_text, found in _cells_with(_LONG_NUMBER, xml):
        if not is_text and abs(int(found[1])) > LARGEST_EXACT:
            facts.long_numbers[place] = int(found[1])
    return facts


def _member(archive: Archive, name: str) -> str:
    """Namespaces are passed over, since Excel's strict format has its own."""
    workbook = str(archive.find(WORKBOOK))
    book = ElementTree.fromstring(archive.read(workbook))
    (listed,) = (each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
    (link,) = (value for key, value in listed.attrib.items() if key.endswith("}id"))
    return linked_members(archive, workbook)[link]


def _in_usual_form(xml: bytes) -> bytes:
    """Tags have no prefix, and each row and cell starts with its reference, which is optional."""
    if prefix := _PREFIX.search(xml, 0, 4096):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    if not any(pattern.search(xml) for pattern in _WITHOUT_REFERENCE):
        return xml
    row = column = -1

    def with_reference(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        stated = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(stated[2]) - 1 if stated else row + 1, -1
            return b'<row r="%d"%s>' % (row + 1, tag[2])
        row, column = _place(stated[1].upper(), stated[2]) if stated else (row, column + 1)
        return b'<c r="%s"%s>' % (reference((row, column)).encode(), tag[2])

    return _ROW_OR_CELL.sub(with_reference, xml)


def _check_span(xml: bytes) -> None:
    """By the cells themselves, since the file may misstate its dimensions."""
    n_letters = 1
    while n_letters < 4 and re.search(rb'<c r="[A-Z]{%d}' % (n_letters + 1), xml):
        n_letters += 1
    most_cells = max(map(int, _ROW.findall(xml)), default=0) * 27**n_letters
    if n_letters < 4 and most_cells * CELL_BYTES <= options()["max_file_bytes"]:
        return
    height = width = 0
    for cell in _FILLED_CELL.finditer(xml):
        row, column = _place(cell[1], cell[2])
        height = max(height, row + 1)
        width = max(width, column + 1)
    check_size(height * width * CELL_BYTES)


def _cells_with(
    pattern: re.Pattern[bytes], xml: bytes
) -> Iterator[tuple[Place, bool, re.Match[bytes]]]:
    """For each match, its cell's place, whether that cell is text, and the match."""
    for found in pattern.finditer(xml, 0, xml.rfind(b"</sheetData>")):
        if cell := _CELL.match(xml, xml.rfind(b"<c ", 0, found.end())):
            kind = _TYPE.search(cell[3])
            yield _place(cell[1], cell[2]), bool(kind and kind[1] in _TEXT_TYPES), found


def _place(letters: bytes, digits: bytes) -> Place:
    return int(digits) - 1, _column(letters)


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
