"""Who wants to go where, when and how fast, one vehicle at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.demand import departures
from intersection_scenarios.demand.departures import Schedule
from intersection_scenarios.demand.distributions import DRAWN, UNREAD, Catalogue, unread_in
from intersection_scenarios.demand.itineraries import Itineraries
from intersection_scenarios.demand.places import LeftOut
from intersection_scenarios.demand.route_files import RouteFiles
from intersection_scenarios.demand.routing import Roads, Router
from intersection_scenarios.demand.terms import ON_FOOT
from intersection_scenarios.demand.vehicle_types import (
    BUILT_IN,
    VehicleType,
    speed_factor,
    vehicle_type,
)
from intersection_scenarios.format.limits import MAX_VEHICLES
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remark, Remarks

_NOT_MOTOR = "they are not motor vehicles on the road"
_ON_AN_EVENT = LeftOut("their depart is an event, not a time").remark
_UNSORTED = Remark("{} of the vehicles are out of order by depart, so SUMO itself would skip them")
_NO_TYPE = (
    "{} of the vehicles are cars, as their type is in no file; a further --routes can give it"
)
_MOST_FROM_FLOWS = 3 * MAX_VEHICLES  # for those that are passed over, too
# For each attribute, the words that leave the choice to us, and those that we do not follow.
_WORDS = {
    "departPos": ("base", "random free random_free last stop splitFront"),
    "arrivalPos": ("max", "random center"),
    "departSpeed": ("max avg desired speedLimit", "random last"),
    "departLane": ("best best_prob free allowed first", "random"),
    "arrivalLane": ("current first", "random"),
}


@dataclass(frozen=True)
class Wish:
    """One vehicle's journey, as the file gives it."""

    id: str
    depart: float
    spec: VehicleSpec
    vehicle_class: str
    speed_factor: float
    roads: Roads
    router: Router
    asked: dict[str, float | str]
    """Where and how fast it enters and leaves, by SUMO's attributes."""
    remarks: tuple[Remark, ...]
    """How it differs from what the file says."""


class Wishes:
    """In order of departure. Nothing is worked out for a vehicle until it is asked for."""

    def __init__(
        self, graph: LaneGraph, files: RouteFiles, seed: int, max_speed: float, remarks: Remarks
    ) -> None:
        self._graph, self._options, self._remarks = graph, files.options, remarks
        self._max_speed, self._random = max_speed, np.random.default_rng(seed)
        built_in = {
            id: Element("vType", {"vClass": name}, Path(), 0) for id, name in BUILT_IN.items()
        }
        self._types = Catalogue("vType", built_in | files.defined("vType"), self._random)
        self._type_of = cache(lambda *chain: vehicle_type(chain, files.options))
        for kind in files.all("vType"):  # so that a mistake is named even if no vehicle has it
            self._type_of(*self._types.drawn(kind)[0])
        self._itineraries = Itineraries(graph, files, self._random)
        self._router_on, self._router_for = cache(Router), cache(self._router)
        self._capped = cache(lambda spec, speed: replace(spec, max_speed=speed))
        self._elements: list[Element] = []
        self._schedules: list[Schedule] = []
        self._on_foot: list[Schedule] = []
        self._unsorted: set[Element] = set()
        self._list(files)

    def check_count(self) -> None:
        total = 0.0
        for element, schedule in zip(self._elements, self._schedules, strict=True):
            if (total := total + schedule.expected()) > MAX_VEHICLES:
                raise element.error(
                    f"more than the limit of {MAX_VEHICLES} vehicles; --vehicles N takes the first"
                )

    def count_people(self, until: float) -> None:
        people = round(sum(schedule.expected(until) for schedule in self._on_foot))
        self._remarks.add(*LeftOut(_NOT_MOTOR).remark, count=people)

    def __iter__(self) -> Iterator[Wish]:
        ids: dict[str, Element] = {}
        from_flows = 0
        for time, index, number in departures.in_order(self._schedules, self._random):
            element, drawn_by = self._elements[index], self._schedules[index].drawn_by
            if (from_flows := from_flows + (number > 0)) > _MOST_FROM_FLOWS:
                why = f"the limit of {_MOST_FROM_FLOWS} vehicles from flows"
                raise element.error(f"{why} is passed before enough of them can be imported")
            id = f"{element['id']}.{number}" if departures.is_flow(element) else element["id"]
            if (other := ids.setdefault(id, element)) is not element:
                raise element.repeats(other)
            try:
                yield self._wish(element, id, time, [Remark(DRAWN, drawn_by)] if drawn_by else [])
            except LeftOut as left_out:
                self._remarks.add(*left_out.remark)

    def _list(self, files: RouteFiles) -> None:
        window = departures.window_of(files.options)
        latest: dict[Path | None, float] = {}
        for element, around, sorted_in in files.travellers:
            if (schedule := departures.schedule_of(element, around, window)) is None:
                self._remarks.add(*_ON_AN_EVENT)
            elif element.tag in ON_FOOT:
                self._on_foot.append(schedule)
            elif schedule.expected():
                self._elements.append(element)
                self._schedules.append(schedule)
                if sorted_in and schedule.begin < latest.get(sorted_in, 0.0):
                    self._unsorted.add(element)
                elif not (element.get("line") or departures.is_flow(element)):
                    latest[sorted_in] = schedule.begin

    def _wish(self, element: Element, id: str, time: float, remarks: list[Remark]) -> Wish:
        kind = self._type(element, remarks)
        router = self._router_for(kind.vehicle_class)
        roads, changes = self._itineraries.roads(element, router)
        remarks += [*changes, *unread_in(element), *[_UNSORTED] * (element in self._unsorted)]
        factor = speed_factor(element)[0] if element.get("speedFactor") else kind.speed_factor
        remarks += () if element.get("speedFactor") else kind.spread
        desired = round(kind.desired_speed * factor, 4)
        spec = self._capped(kind.spec, min(kind.spec.max_speed, desired, self._max_speed))
        asked = self._asked(element, remarks)
        unique = tuple(dict.fromkeys(remarks))
        return Wish(id, time, spec, kind.vehicle_class, factor, roads, router, asked, unique)

    def _type(self, element: Element, remarks: list[Remark]) -> VehicleType:
        name = element.get("type") or "DEFAULT_VEHTYPE"
        if name not in self._types.known:
            remarks.append(Remark(_NO_TYPE, example=quoted(name)))
            name = "DEFAULT_VEHTYPE"
        chain, changes = self._types.drawn(self._types.known[name])
        if (kind := self._type_of(*chain)) is None:
            raise LeftOut(_NOT_MOTOR)
        remarks += [*changes, *kind.remarks]
        return kind

    def _router(self, vehicle_class: str) -> Router:
        network = self._graph.network
        return self._router_on(
            network.open_to(frozenset({vehicle_class})) if network else self._graph
        )

    def _asked(self, element: Element, remarks: list[Remark]) -> dict[str, float | str]:
        asked: dict[str, float | str] = {}
        for key, (followed, not_followed) in _WORDS.items():
            text = element.get(key) or self._options.get(f"default.{key.lower()}")
            if text in not_followed.split():
                remarks.append(Remark(UNREAD, f"{key}={text}"))
            elif text in followed.split():
                asked[key] = text
            elif text:
                asked[key] = value = element.parse(text, key)
                if value < 0 and not key.endswith("Pos"):
                    raise element.error(f"{key} must be 0 or more, not {value:g}")
        return asked
