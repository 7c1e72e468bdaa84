"""SUMO's route files, with those that they include or that a configuration names."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from intersection_scenarios.demand import terms
from intersection_scenarios.maps.limits import MAX_NESTING, MAX_TAGS
from intersection_scenarios.maps.readers import MAP_VOCABULARIES, sumo_config
from intersection_scenarios.maps.readers.terms import Vocabulary
from intersection_scenarios.maps.readers.xml_tree import Element, by_id, read_xml
from intersection_scenarios.maps.remarks import Remarks


class Listed(NamedTuple):
    """One traveller, or one flow of them."""

    element: Element
    around: Element
    """Its parent: an <interval> lends a flow its begin and end."""
    sorted_in: Path | None
    """The route file within which SUMO wants it in order of departure."""


class RouteFiles:
    """Types, routes and districts may stand in any of the files, before or after their use."""

    def __init__(self, files: Sequence[Path], remarks: Remarks) -> None:
        self.files: list[Path] = []
        self.travellers: list[Listed] = []
        self.options = Element("configuration", {}, Path(), 0)
        self._definitions: list[Element] = []
        self._remarks, self._seen, self._tags = remarks, set[Path](), 0
        for file in files:
            self._read(file, file, depth=0)

    def all(self, *tags: str) -> Iterator[Element]:
        return (each for each in self._definitions if each.tag in tags)

    def defined(self, tag: str) -> dict[str, Element]:
        """Types or routes, with their distributions and those members that have an id."""
        spread = list(self.all(f"{tag}Distribution"))
        members = [each for one in spread for each in one.all(tag) if each.get("id")]
        return by_id(iter([*self.all(tag), *spread, *members]))

    def _read(self, file: Path, sorted_in: Path | None, depth: int) -> None:
        root = read_xml(file, _vocabulary)
        # Once each, or a few files that include one another could stand for any number.
        if (same := file.resolve()) in self._seen:
            raise root.error("this file is named or included twice")
        self._seen.add(same)
        self.files.append(file)
        self._tags += sum(1 for _ in root.walk())
        if self._tags > MAX_TAGS:
            raise root.error(f"together, the files pass the limit of {MAX_TAGS} XML tags")
        if root.tag in sumo_config.ROOTS:
            self._configure(sumo_config.Configuration(root), depth)
        elif root.tag in terms.VOCABULARY and root.tag not in terms.GROUPS:
            self._add(root, root, sorted_in, depth)
        else:
            self._add_children(root, None if root.tag == "additional" else sorted_in, depth)

    def _configure(self, configuration: sumo_config.Configuration, depth: int) -> None:
        if self.options.line:
            raise configuration.options.error(f"{self.options.file} is a configuration too")
        self.options = configuration.options
        for name in configuration.unread:
            self._remarks.add("not read from the configuration", name)
        for file in configuration.files("additional-files"):
            self._read(file, None, depth + 1)
        for file in configuration.files("route-files"):
            self._read(file, file, depth + 1)

    def _add_children(self, parent: Element, sorted_in: Path | None, depth: int) -> None:
        for name in parent.unread or ():
            self._remarks.add("not read from the route files", name)
        for child in parent.children:
            self._add(child, parent, sorted_in, depth)

    def _add(self, element: Element, parent: Element, sorted_in: Path | None, depth: int) -> None:
        if element.tag == "include":
            if depth >= MAX_NESTING:
                raise element.error(f"included deeper than the limit of {MAX_NESTING} levels")
            self._read(sumo_config.beside_file(element.file, element["href"]), sorted_in, depth + 1)
        elif element.tag in terms.GROUPS:
            self._add_children(element, sorted_in, depth)
        elif element.tag in (*terms.TRAVELLERS, *terms.ON_FOOT):
            self.travellers.append(Listed(element, parent, sorted_in))
        else:
            self._definitions.append(element)


def _vocabulary(root: Element) -> Vocabulary:
    """As in SUMO, the root may have any name."""
    if root.tag in sumo_config.ROOTS:
        return sumo_config.VOCABULARY
    if root.tag in MAP_VOCABULARIES:
        raise root.error("a map, and not a SUMO route file such as <routes> or <additional>")
    return {root.tag: terms.TOP} | terms.VOCABULARY
