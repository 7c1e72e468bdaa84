"""Bytes to text, and text to numbers, as editors and spreadsheets write them."""

import codecs
import logging
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from intersection_core.errors import InputError
from intersection_core.text import printable

_log = logging.getLogger(__name__)

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Byte by byte, so that one pasted character does not spoil a file that is otherwise UTF-8.
_ESCAPED_AS_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
_NUMBER = re.compile(
    r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?|[+-]?\.?(inf|nan|infinity)", re.ASCII
)
_COMMA_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def read_bytes(file: Path, most: int) -> bytes:
    try:
        # A pipe or a device could block, or never end.
        if file.exists() and not file.is_file():
            raise InputError(f"{file}: this is {'a folder' if file.is_dir() else 'no plain file'}")
        if file.stat().st_size > most:
            raise InputError(f"{file}: the file is larger than the limit of {most / 1e6:g} MB")
        return file.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{file}: {reason}") from None


def _marked_encoding(data: bytes) -> str | None:
    """From a byte-order mark, or from the zero bytes that UTF-16 puts beside ASCII."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, file: Path, code_page: str | None = None) -> str:
    """The text, with Unix line ends and plain spaces. `code_page` is one that the file declares."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding or b"\0" in data:
            raise InputError(f"{file}:{line}: this is not text, or it is damaged") from None
        if code_page is None or code_page.lower().startswith("utf"):
            # Code pages agree on every character of keys and numbers, so only names can suffer.
            _log.warning(
                "%s:%d: not UTF-8, so read as Windows-1252; check any names",
                printable(str(file)),
                line,
            )
            text = data.decode(errors="surrogateescape").translate(_ESCAPED_AS_WINDOWS)
        else:
            try:
                text = data.decode(code_page, errors="replace")
            except (LookupError, UnicodeError):
                raise InputError(f"{file}:1: cannot read the encoding {code_page}") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    # Old Windows tools end a file with Ctrl-Z.
    return unicodedata.normalize("NFC", text).lstrip("\ufeff").rstrip("\x1a")


def folded(text: str) -> str:
    """For comparing with a keyword, whatever its case, and also when typed at full width."""
    return unicodedata.normalize("NFKC", text).strip().lower()


def parse_number(text: str) -> float | None:
    """A decimal number with a point or a comma, infinity or NaN. None for any other text."""
    plain = folded(text).replace("\N{MINUS SIGN}", "-")
    if len(plain) > 400 or not _NUMBER.fullmatch(plain):
        return None
    return float(plain.replace(".", "") if plain[-1] in "fny" else plain.replace(",", "."))


def may_be_thousands(text: str) -> bool:
    """Whether a comma could as well group thousands as mark decimals, as in 1,250."""
    return bool(_COMMA_OR_THOUSANDS.fullmatch(folded(text).replace("\N{MINUS SIGN}", "-")))


def quoted(text: str) -> str:
    """A user's text, fit for a message of one line."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some_of(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + ", and others" * (len(names) > most)
