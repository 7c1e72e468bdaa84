"""What an import left out or changed, grouped so that a large file gives a few lines."""

from collections import Counter
from typing import NamedTuple

from intersection_core.text import printable

_MOST_KINDS, _MOST_EXAMPLES = 60, 3


class Remark(NamedTuple):
    """Those with the same `text` share a line. Text from a file goes into the other fields."""

    text: str
    """With {} for the count."""
    kind: str = ""
    """Each is listed, with a count of its own."""
    example: str = ""
    """The first few are shown."""


class Remarks:
    def __init__(self) -> None:
        self._kinds: dict[str, Counter[str]] = {}
        self._examples: dict[str, dict[str, None]] = {}

    def add(self, text: str, kind: str = "", example: str = "", *, count: int = 1) -> None:
        if count:
            self._kinds.setdefault(text, Counter())[kind] += count
            examples = self._examples.setdefault(text, {})
            if example and len(examples) <= _MOST_EXAMPLES:
                examples[example] = None

    def lines(self) -> list[str]:
        return [printable(self._line(text)) for text in self._kinds]

    def _line(self, text: str) -> str:
        kinds, examples = self._kinds[text], list(self._examples[text])
        details = [f"{kind} ({count})" for kind, count in kinds.most_common() if kind]
        if len(details) > _MOST_KINDS:
            details[_MOST_KINDS:] = [f"and {len(details) - _MOST_KINDS} other kinds"]
        if len(examples) > _MOST_EXAMPLES:
            examples[_MOST_EXAMPLES:] = ["and others"]
        line = text.format(kinds.total())
        return f"{line}: {', '.join(details + examples)}" if details or examples else line
