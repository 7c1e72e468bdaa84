"""SUMO route files: who wants to go where, and when."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.demand.departures import flow_times, seconds
from intersection_scenarios.demand.vehicle_types import built_in_types, vehicle_type
from intersection_scenarios.format.limits import MAX_VEHICLES
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.xml_tree import Element, by_id, read_xml

_TRAVELLERS = ("vehicle", "trip", "flow")
_ON_FOOT = ("person", "personFlow", "container", "containerFlow")
_DEFINITIONS = ("vType", "vTypeDistribution", "route", "routeDistribution")
_AT_THE_LIMIT = ("max", "desired", "speedLimit", "avg", "last", "random")
NOT_MOTOR = "they are not motor vehicles on the road"


@dataclass(frozen=True)
class Wish:
    """One vehicle's journey, as the file gives it."""

    id: str
    depart: float
    spec: VehicleSpec
    roads: tuple[str, ...]
    """The edges to pass, in order. The way between two that are not joined is still to be found."""
    lane: str
    """The index of the lane on which it would like to enter, or any other word."""
    speed: float
    source: Element


@dataclass
class Demand:
    wishes: list[Wish] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    """How many travellers, by reason."""
    changed: Counter[str] = field(default_factory=Counter)
    """How many vehicles differ from what the file says, by how."""


def read_demand(files: Sequence[Path], seed: int) -> Demand:
    """The wishes are in order of departure. Types and routes may stand in any of the files."""
    roots = [read_xml(file, _wanted_tags) for file in files]
    reader = _Reader(roots, np.random.default_rng(seed))
    for root in roots:
        for around in (root, *root.all("interval")):
            for element in around.children:
                if element.tag in (*_TRAVELLERS, *_ON_FOOT):
                    reader.add(element, around)
    reader.demand.wishes.sort(key=lambda wish: wish.depart)
    return reader.demand


def _wanted_tags(root: Element) -> Collection[str]:
    if root.tag not in ("routes", "additional"):
        raise root.error("not a SUMO route file, which is <routes> or <additional>")
    return {*_TRAVELLERS, *_ON_FOOT, *_DEFINITIONS, "interval", "stop"}


class _Reader:
    def __init__(self, roots: Sequence[Element], random: np.random.Generator) -> None:
        self.demand, self._random = Demand(), random
        self._types = by_id(_defined(roots, "vType"))
        self._routes = by_id(_defined(roots, "route"))
        self._specs = built_in_types() | {
            id: vehicle_type(each) for id, each in self._types.items() if each.tag == "vType"
        }
        self._ids: dict[str, Element] = {}
        self._count = 0

    def add(self, element: Element, around: Element) -> None:
        id, is_flow = element["id"], element.tag.lower().endswith("flow")
        if is_flow:
            times = flow_times(element, around, self._random)
        elif element["depart"] in ("triggered", "containerTriggered", "split"):
            self.demand.left_out["they depart on an event, not at a time"] += 1
            return
        else:
            times = [0.0 if element["depart"] == "begin" else seconds(element, "depart")]
        self._count += len(times)
        if self._count > MAX_VEHICLES:
            raise element.error(f"the files pass the limit of {MAX_VEHICLES} travellers")
        for number, time in enumerate(times):
            if element.tag in _ON_FOOT or (spec := self._spec(element)) is None:
                self.demand.left_out[NOT_MOTOR] += 1
            elif roads := self._roads(element):
                name = f"{id}.{number}" if is_flow else id
                if (other := self._ids.setdefault(name, element)) is not element:
                    raise element.error(f"line {other.line} has the same id")
                lane = element.get("departLane")
                wish = Wish(name, time, spec, roads, lane, _speed(element), element)
                self.demand.wishes.append(wish)
            else:
                self.demand.left_out["they go between districts or places, not edges"] += 1

    def _spec(self, element: Element) -> VehicleSpec | None:
        name = element.get("type", "DEFAULT_VEHTYPE")
        if name in self._types:
            name = self._drawn(self._types[name], "vType", self._types)["id"]
        if name not in self._specs:
            how = f"are cars, as type {quoted(name)} is in no file; a further --routes can give it"
            self.demand.changed[how] += 1
        return self._specs.get(name, self._specs["DEFAULT_VEHTYPE"])

    def _roads(self, element: Element) -> tuple[str, ...]:
        route = element.first("route") or element.first("routeDistribution")
        if name := element.get("route"):
            route = _named(name, self._routes, "route", element)
        if route is not None:
            route = self._drawn(route, "route", self._routes)
        if element.first("stop") or (route and route.first("stop")):
            self.demand.changed["drive past their stops"] += 1
        if route is not None:
            if not route["edges"].strip():
                raise route.error("edges is empty")
            return tuple(route["edges"].split())
        if any(key.startswith("from") and key != "from" for key in element.attributes):
            return ()
        return (element["from"], *element.get("via").split(), element.get("to", element["from"]))

    def _drawn(self, element: Element, tag: str, known: dict[str, Element]) -> Element:
        """The element itself, or for a distribution one of its members."""
        if element.tag == tag:
            return element
        members = [
            *(_named(name, known, tag, element) for name in element.get(f"{tag}s").split()),
            *element.all(tag),
        ]
        given = [element.parse(p, "probabilities") for p in element.get("probabilities").split()]
        weights = np.array(given + [m.number("probability", 1.0) for m in members[len(given) :]])
        if len(weights) != len(members) or (weights < 0).any() or weights.sum() <= 0:
            raise element.error("needs members, each with a probability of 0 or more")
        member = members[self._random.choice(len(members), p=weights / weights.sum())]
        if name := member.get("refId"):
            member = _named(name, known, tag, member)
        if member.tag != tag:
            raise element.error("a distribution of distributions is not supported")
        return member


def _defined(roots: Sequence[Element], tag: str) -> Iterator[Element]:
    for root in roots:
        yield from root.all(tag)
        yield from root.all(f"{tag}Distribution")
        yield from (each for each in root.all(f"{tag}Distribution", tag) if each.get("id"))


def _named(name: str, known: dict[str, Element], tag: str, user: Element) -> Element:
    if name not in known:
        raise user.error(f"there is no {tag} {quoted(name)}")
    return known[name]


def _speed(element: Element) -> float:
    if element.get("departSpeed", "avg") in _AT_THE_LIMIT:
        return math.inf
    if (speed := element.number("departSpeed")) < 0:
        raise element.error(f"departSpeed must be 0 or more, not {speed:g}")
    return speed
