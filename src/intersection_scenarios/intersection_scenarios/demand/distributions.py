"""Types and routes by name, and draws from their distributions."""

import numpy as np

from intersection_core.arrays import Floats
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.limits import MAX_NESTING
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remark

DRAWN = "{} of the vehicles are drawn with --seed, and so differ from SUMO's own draw"
UNREAD = "not read, for this many of the vehicles"


def unread_in(*elements: Element) -> list[Remark]:
    return [Remark(UNREAD, name[:60]) for each in elements for name in each.unread or ()]


class Catalogue:
    def __init__(self, tag: str, known: dict[str, Element], random: np.random.Generator) -> None:
        self.known = known
        self._tag, self._random = tag, random
        self._members: dict[Element, tuple[list[Element], Floats]] = {}

    def named(self, name: str, user: Element) -> Element:
        if name not in self.known:
            raise user.error(f"there is no {self._tag} {quoted(name)}")
        return self.known[name]

    def drawn(self, element: Element) -> tuple[list[Element], list[Remark]]:
        """One type or route, and then those that it refers to for what it does not say."""
        found: list[Element] = []
        remarks: list[Remark] = []
        for _ in range(MAX_NESTING):
            remarks += unread_in(element)
            if element.tag != self._tag:
                members, shares = self._members.get(element) or self._members_of(element)
                remarks += [Remark(DRAWN, element.tag)] * (len(members) > 1)
                element = members[shares.searchsorted(self._random.random(), side="right")]
                continue
            found.append(element)
            if not element.get("refId"):
                return found, remarks
            element = self.named(element["refId"], element)
        raise element.error(f"it refers to itself, or through more than {MAX_NESTING} others")

    def _members_of(self, element: Element) -> tuple[list[Element], Floats]:
        names = element.get(f"{self._tag}s").split()
        members = [*(self.named(name, element) for name in names), *element.all(self._tag)]
        given = [element.parse(p, "probabilities") for p in element.get("probabilities").split()]
        weights = np.array(given + [m.number("probability", 1.0) for m in members[len(given) :]])
        if len(weights) != len(members) or (weights < 0).any() or weights.sum() <= 0:
            raise element.error("needs members, each with a probability of 0 or more")
        shares = weights[weights > 0].cumsum()
        likely = [member for member, weight in zip(members, weights, strict=True) if weight]
        self._members[element] = likely, shares / shares[-1]
        return self._members[element]
