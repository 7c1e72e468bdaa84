"""What a reader knows of a format's tags. Whatever it does not list here is reported."""

from collections.abc import Mapping
from contextlib import suppress

_OF_XML_ITSELF = ("xmlns", "xsi:", "xml:")


class Terms:
    """The attributes and `<children>` of one tag, as words.

    `harmless` ones cannot change who drives where, when or how fast, or belong to the signals and
    rules of priority that the planner replaces. There, `name=value` is harmless at that value
    only, and `*` is any attribute. In either list, `<*>` is any other child.
    """

    def __init__(self, read: str = "", harmless: str = "") -> None:
        self.read, self.harmless = frozenset(read.split()), frozenset(harmless.split())
        self._known = self.read | self.harmless
        self._neutral = dict(word.split("=") for word in self.harmless if "=" in word)

    def reads_child(self, tag: str) -> bool:
        return f"<{tag}>" in self.read or ("<*>" in self.read and f"<{tag}>" not in self.harmless)

    def is_harmless_child(self, tag: str) -> bool:
        return not self.harmless.isdisjoint((f"<{tag}>", "<*>"))

    def unknown(self, attributes: Mapping[str, str]) -> list[str]:
        if attributes.keys() <= self._known or "*" in self.harmless:
            return []
        return [
            name
            for name, value in attributes.items()
            if name not in self._known
            and not name.startswith(_OF_XML_ITSELF)
            and not self._is_neutral(name, value.strip())
        ]

    def _is_neutral(self, name: str, value: str) -> bool:
        if name not in self._neutral:
            return False
        with suppress(ValueError):
            return float(value) == float(self._neutral[name])
        return value == self._neutral[name]


Vocabulary = Mapping[str, Terms]
"""By tag. One that has no entry has nothing but its text, unless there is an entry for `*`."""
