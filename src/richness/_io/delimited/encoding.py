"""From text in any encoding to UTF-8, which the parser reads without a second copy."""

import codecs
import re

from richness._messages.diagnostics import Argument, phrase
from richness._messages.errors import InputError
from richness._messages.quoting import show
from richness._messages.reporting import warn
from richness._runtime.late_imports import import_extra

_MARKS = {  # UTF-32's starts like UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_PIECE = 2**18  # bytes checked at a time


def as_utf8(data: bytes, encoding: str | None) -> bytes:
    """Without a byte-order mark, and with lines that end in LF or CRLF."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    name = encoding or marked or _unmarked_utf16(data[:4096])
    try:
        is_utf8 = codecs.lookup(name or "utf-8").name == "utf-8" and _is_utf8(data)
        if not is_utf8:
            data = data.decode(name or "utf-8").encode()
    except LookupError:
        message = phrase("{} is not known.", Argument("encoding", encoding))
        raise InputError.of("bad_argument", message, "Use one such as 'cp1252'.") from None
    except UnicodeDecodeError as error:
        if name:
            raise InputError.of(
                "wrong_encoding",
                f"The file is not in {name}: byte {error.start:,} is not valid there.",
                phrase("Give the right one with {encoding}."),
            ) from None
        data = _legacy(data, error.start).encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    data = data.rstrip(b"\0\x1a")
    _refuse_nul(data)
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _PIECE):
            decoder.decode(data[start : start + _PIECE], final=start + _PIECE >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _refuse_nul(data: bytes) -> None:
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise InputError.of(
            "not_text",
            f"Line {line:,} has a NUL character, so this is not plain text, nor is it Excel, "
            "Parquet or BIOM.",
            phrase("Remove the character, or give {encoding}."),
        )


def _unmarked_utf16(start: bytes) -> str | None:
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(data: bytes, first_invalid: int) -> str:
    """Decode a code page. The file does not say which, so the guess is reported with an example."""
    _refuse_nul(data)
    as_utf8 = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        line = data.count(b"\n", 0, first_invalid) + 1
        raise InputError.of(
            "wrong_encoding",
            f"The file is UTF-8 but for some stray bytes, the first on line {line:,}.",
            phrase("Retype the text there, or give {encoding}."),
        )
    # Western text has its accented letters one or two at a time; other scripts have them in runs.
    western = not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data)
    name = "cp1252"
    if not western:
        detector = import_extra("charset_normalizer", "io", "Guessing an encoding")
        if (best := detector.from_bytes(data).best()) is None:
            message = "The file is not UTF-8, and its encoding is unclear."
            raise InputError.of("wrong_encoding", message, phrase("Give {encoding}."))
        name = best.encoding
    text = data.decode(name, errors="replace")
    example = re.search(r"[^,;\t\r\n]{0,25}[^\x00-\x7f][^,;\t\r\n]{0,25}", text)
    warn(
        "guessed_encoding",
        f"The file is not UTF-8, and was read as {name}, giving {show(example and example[0])}.",
        phrase(
            "If that is right, pass {}; if not, pass the right one.", Argument("encoding", name)
        ),
    )
    return text
