"""XML to a small tree whose elements know their line, and what in them was not read.

No entity is expanded, and no schema, DTD or included file is opened.
"""

import math
import re
import zlib
from collections.abc import Callable, Iterator
from gzip import GzipFile
from io import BytesIO
from pathlib import Path
from xml.parsers import expat

from intersection_core.contract import MAX_COORDINATE
from intersection_core.errors import InputError
from intersection_scenarios.format.text import decode, quoted, read_bytes
from intersection_scenarios.maps.limits import MAX_MAP_BYTES, MAX_NESTING, MAX_TAGS
from intersection_scenarios.maps.readers.terms import Terms, Vocabulary

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,60}encoding=["']([\w.-]{1,40})["']""")
_ONLY_TEXT = Terms()


class Element:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text", "unread")

    def __init__(self, tag: str, attributes: dict[str, str], file: Path, line: int) -> None:
        self.tag, self.attributes, self.file, self.line = tag, attributes, file, line
        self.children: list[Element] = []
        self.text = ""
        self.unread: list[str] | None = None
        """Its attributes and `<children>` that its reader's terms do not list."""

    def __getitem__(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise self.error(f"the attribute {attribute} is missing")
        return self.attributes[attribute].strip()

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default).strip()

    def all(self, tag: str, *deeper: str) -> Iterator["Element"]:
        """The children with this tag, or with more tags, their descendants."""
        for child in self.children:
            if child.tag == tag:
                yield from child.all(*deeper) if deeper else (child,)

    def walk(self) -> Iterator["Element"]:
        """Itself, and all below it."""
        unvisited = [self]
        while unvisited:
            yield (element := unvisited.pop())
            unvisited += reversed(element.children)

    def first(self, *tags: str) -> "Element | None":
        return next(self.all(*tags), None)

    def child(self, tag: str) -> "Element":
        if (found := self.first(tag)) is None:
            raise self.error(f"<{tag}> is missing")
        return found

    def number(self, attribute: str, default: float | None = None) -> float:
        if default is not None and attribute not in self.attributes:
            return default
        return self.parse(self[attribute], attribute)

    def parse(self, text: str, name: str, most: float = MAX_COORDINATE) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) <= most:
            raise self.error(f"{name} must be a number within {most:g}, not {quoted(text)}")
        return value

    def repeats(self, other: "Element") -> InputError:
        elsewhere = "" if other.file == self.file else f" of {other.file}"
        return self.error(f"line {other.line}{elsewhere} has the same id")

    def error(self, message: str) -> InputError:
        id = f" {quoted(self.get('id'))}" if self.get("id") else ""
        return InputError(f"{self.file}:{self.line}: <{self.tag[:60]}>{id}: {message}")


def by_id(elements: Iterator[Element]) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in elements:
        if (other := found.setdefault(element["id"], element)) is not element:
            raise element.repeats(other)
    return found


def read_xml(file: Path, wanted: Callable[[Element], Vocabulary]) -> Element:
    """`wanted` is shown the bare root. Only the tags that its vocabulary reads are ever held."""
    data = _unpacked(read_bytes(file, MAX_MAP_BYTES), file)
    if data.count(b"<") > MAX_TAGS:
        raise InputError(f"{file}: more than the limit of {MAX_TAGS} XML tags")
    declared = _DECLARED_ENCODING.match(data[:200])
    text = decode(data, file, declared[1].decode() if declared else None)
    del data
    if not text.lstrip().startswith("<"):
        raise InputError(f"{file}: not a map or route file: all that can be imported are XML")
    return _Builder(file, wanted).build(text)


def _unpacked(data: bytes, file: Path) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = GzipFile(fileobj=BytesIO(data)).read(MAX_MAP_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file}: damaged gzip file: {error}") from None
    if len(data) > MAX_MAP_BYTES:
        raise InputError(f"{file}: unpacks to more than the limit of {MAX_MAP_BYTES / 1e6:g} MB")
    return data


class _Builder:
    def __init__(self, file: Path, wanted: Callable[[Element], Vocabulary]) -> None:
        self._file, self._wanted = file, wanted
        self._vocabulary: Vocabulary = {}
        self._document = Element("", {}, file, 0)
        self._open: list[Element | None] = [self._document]
        self._lines_skipped = 0
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.StartDoctypeDeclHandler = self._doctype

    def build(self, text: str) -> Element:
        # XML forbids blank lines above its declaration, but editors leave them.
        body = text.lstrip()
        self._lines_skipped = text.count("\n", 0, len(text) - len(body))
        try:
            self._parser.Parse(body, True)
        except expat.ExpatError as error:
            place = f"{self._file}:{error.lineno + self._lines_skipped}"
            raise InputError(f"{place}: not valid XML: {expat.ErrorString(error.code)}") from None
        return self._document.children[0]

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_NESTING:
            raise InputError(
                f"{self._file}:{self._line}: nested deeper than the limit of {MAX_NESTING} levels"
            )
        tag, parent, element = name.rpartition(":")[2], self._open[-1], None
        if parent is not None and self._is_read(tag, parent):
            element = Element(tag, attributes, self._file, self._line)
            parent.children.append(element)
            if parent is self._document:
                self._vocabulary = self._wanted(element)
            element.unread = self._terms(tag).unknown(attributes) or None
        self._open.append(element)

    def _terms(self, tag: str) -> Terms:
        return self._vocabulary.get(tag) or self._vocabulary.get("*", _ONLY_TEXT)

    def _is_read(self, tag: str, parent: Element) -> bool:
        terms = self._terms(parent.tag)
        if parent is self._document or terms.reads_child(tag):
            return True
        if not terms.is_harmless_child(tag):
            parent.unread = parent.unread or []
            parent.unread.append(f"<{tag[:60]}>")
        return False

    def _end(self, name: str) -> None:
        self._open.pop()

    def _characters(self, text: str) -> None:
        element = self._open[-1]
        if element is not None and len(element.text) < 1000:
            element.text += text.strip()

    def _doctype(self, name: str, system: str | None, public: str | None, subset: bool) -> None:
        if subset:
            raise InputError(
                f"{self._file}:{self._line}: a DOCTYPE with entities or other declarations; "
                "no map format needs them, so they are refused"
            )
