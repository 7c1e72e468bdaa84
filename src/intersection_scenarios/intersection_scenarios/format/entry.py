"""Typed access to one value of a scenario, with errors that say where it stands."""

import difflib
import math
import numbers
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from intersection_core.errors import InputError
from intersection_scenarios.format.text import folded, may_be_thousands, parse_number, quoted
from intersection_scenarios.format.yaml_tree import Node


def suggestion(word: str, choices: Collection[str]) -> str:
    """The end of a message about a word that is none of the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(word[:100].casefold(), by_folded, n=1):
        return f"; did you mean {quoted(by_folded[close[0]])}?"
    return f"; choose from {', '.join(map(quoted, choices))}" if 0 < len(choices) <= 20 else ""


class Entry:
    """A value from a YAML tree or from plain Python data."""

    def __init__(self, value: object, name: str = "", file: str = "") -> None:
        self.line = value.line if isinstance(value, Node) else 0
        self.value: object = value.value if isinstance(value, Node) else value
        self.name = name
        self.file = file

    def error(self, message: str) -> InputError:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return InputError(": ".join(filter(None, [place, self.name[:200], message])))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this entry's place to errors from code that knows nothing of files."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error).removeprefix(f"{self.name}: ")) from None

    def named(self, name: str) -> "Entry":
        entry = Entry(self.value, name, self.file)
        entry.line = self.line
        return entry

    @property
    def is_blank(self) -> bool:
        if isinstance(self.value, str):
            return self.value.lower() in ("", "~", "null")
        return self.value is None

    @property
    def is_infinite(self) -> bool:
        number = parse_number(self.value) if isinstance(self.value, str) else self.value
        return isinstance(number, numbers.Real) and float(number) == math.inf

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, Mapping)

    def items(self, noun: str = "", most: int | None = None) -> list["Entry"]:
        """A list's entries, with the noun and their place from 1 for the list's own key."""
        if self.is_blank:
            return []
        items = self.value.tolist() if isinstance(self.value, np.ndarray) else self.value
        if not isinstance(items, list | tuple):
            raise self.expected("a list")
        if most is not None and len(items) > most:
            raise self.error(f"more than the limit of {most}")
        owner = "".join(self.name.rpartition(": ")[:2])
        return [
            Entry(item, f"{owner}{noun} {place}" if noun else self.name, self.file)
            for place, item in enumerate(items, 1)
        ]

    def mapping(self) -> dict[str, "Entry"]:
        """For keys that the user chooses."""
        if self.is_blank:
            return {}
        if not isinstance(self.value, Mapping):
            raise self.expected("keys with values")
        prefix = f"{self.name}: " if self.name else ""
        return {
            str(key): Entry(value, f"{prefix}{key}", self.file) for key, value in self.value.items()
        }

    def record(self, keys: Collection[str], required: Collection[str] = ()) -> dict[str, "Entry"]:
        """For keys that the format fixes. Their letter case does not matter."""
        record: dict[str, Entry] = {}
        for written, entry in self.mapping().items():
            key = written if written in keys else re.sub("[- ]", "_", folded(written))
            if key in record:
                raise entry.named(self.name).error(f"key {quoted(written)} is given twice")
            if key not in keys:
                split = key.isdigit() and entry.is_blank
                hint = (
                    "; inside { }, write decimals with a point" if split else suggestion(key, keys)
                )
                raise entry.named(self.name).error(f"unknown key {quoted(written)}{hint}")
            record[key] = entry
        for key in required:
            if key not in record:
                raise self.error(f"the key {key!r} is missing")
        return record

    def text(self) -> str:
        if not isinstance(self.value, str | numbers.Integral):
            raise self.expected("text")
        return str(self.value)

    def name_in(self, known: Collection[str], noun: str) -> str:
        if (name := self.text()) not in known:
            raise self.error(f"there is no {noun} {quoted(name)}{suggestion(name, known)}")
        return name

    def choice(self, choices: Collection[str]) -> str:
        word = folded(self.text())
        if word not in choices:
            raise self.error(f"must be one of {', '.join(choices)}, not {quoted(self.text())}")
        return word

    def number(self, least: float = -math.inf, most: float = math.inf) -> float:
        """A finite number."""
        number = self._any_number()
        if not math.isfinite(number):
            raise self.expected("a finite number")
        if not least <= number <= most:
            wanted = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
            raise self.expected(wanted)
        return number

    def duration(self) -> float:
        """Seconds. Blank or infinite means for good."""
        return math.inf if self.is_blank or self.is_infinite else self.number(0.0)

    def integer(self) -> int:
        digits = str(self.value) if isinstance(self.value, str | numbers.Integral) else ""
        if digits.isdecimal() and len(digits) < 30:
            return int(digits)  # a float would round a large seed
        number = self.number()
        if not number.is_integer():
            raise self.expected("a whole number")
        return int(number)

    def _any_number(self) -> float:
        if isinstance(self.value, numbers.Real) and not isinstance(self.value, bool):
            return float(self.value)
        if not isinstance(self.value, str) or (number := parse_number(self.value)) is None:
            raise self.expected("a number")
        if may_be_thousands(self.value):
            decimal, grouped = self.value.replace(",", "."), self.value.replace(",", "")
            raise self.error(f"{self.value} is ambiguous; write {decimal} or {grouped}")
        return number

    def expected(self, wanted: str) -> InputError:
        if isinstance(self.value, str):
            found = quoted(self.value) if self.value else "empty"
        elif isinstance(self.value, Mapping):
            found = "keys with values"
        else:
            found = "a list" if isinstance(self.value, list | tuple) else quoted(str(self.value))
        subject = "" if self.name else "a scenario "
        return self.error(f"{subject}must be {wanted}, not {found}")
