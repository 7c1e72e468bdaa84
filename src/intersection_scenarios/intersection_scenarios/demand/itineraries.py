"""The roads that a vehicle drives, from its route or from the places that its trip names."""

from itertools import pairwise

import numpy as np

from intersection_scenarios.demand.distributions import DRAWN, Catalogue
from intersection_scenarios.demand.places import LeftOut, Places
from intersection_scenarios.demand.route_files import RouteFiles
from intersection_scenarios.demand.routing import Roads, Router
from intersection_scenarios.format.text import parse_number
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remark

NO_WAY = "no lanes that are open to them lead along their route"
TOO_LONG = "their route is longer than a path may be"
_MOST_ROADS = 10_000


class Itineraries:
    def __init__(self, graph: LaneGraph, files: RouteFiles, random: np.random.Generator) -> None:
        self._places, self._random = Places(graph, files), random
        self._routes = Catalogue("route", files.defined("route"), random)
        self._known: dict[tuple[Element, Router], tuple[Roads, list[Remark]]] = {}

    def roads(self, vehicle: Element, router: Router) -> tuple[Roads, list[Remark]]:
        route = vehicle.first("route") or vehicle.first("routeDistribution")
        if name := vehicle.get("route"):
            route = self._routes.named(name, vehicle)
        chain, remarks = self._routes.drawn(route) if route else ([vehicle], [])
        if any(each.first("stop") for each in (vehicle, *chain)):
            remarks.append(Remark("{} of the vehicles drive past their stops"))
        if (key := (chain[-1], router)) not in self._known:
            self._known[key] = (self._of_route if route else self._of_trip)(*key)
        roads, changes = self._known[key]
        if not roads:
            raise LeftOut(NO_WAY, example=vehicle.get("id")[:60])
        first = self._index(vehicle, "departEdge", 0, len(roads), remarks) or 0
        last = self._index(vehicle, "arrivalEdge", first, len(roads), remarks)
        return roads[first : None if last is None else last + 1], remarks + changes

    def _of_route(self, route: Element, router: Router) -> tuple[Roads, list[Remark]]:
        given = [self._places.road(name, route) for name in route["edges"].split()]
        if not given:
            raise route.error("edges is empty")
        rounds = 1 + int(max(route.number("repeat", 0.0), 0.0))
        if rounds * len(given) > _MOST_ROADS:
            raise LeftOut(TOO_LONG)
        given *= rounds
        if all(after in router.onward(road) for road, after in pairwise(given)):
            return tuple(given), []
        gaps = Remark("{} of the vehicles take the quickest way between edges that do not join")
        return router.quickest(tuple((road,) for road in given)), [gaps]

    def _of_trip(self, trip: Element, router: Router) -> tuple[Roads, list[Remark]]:
        roads = router.quickest(self._places.of_trip(trip, router.graph))
        start, end = (parse_number(trip.get(key)) or 0.0 for key in ("departPos", "arrivalPos"))
        return router.round_trip(roads[0]) if len(roads) == 1 and 0 < end < start else roads, []

    def _index(
        self, vehicle: Element, key: str, least: int, count: int, remarks: list[Remark]
    ) -> int | None:
        if not vehicle.get(key):
            return None
        if vehicle[key] == "random":
            remarks.append(Remark(DRAWN, key))
            return int(self._random.integers(least, count))
        if (index := vehicle.number(key)) not in range(least, count):
            raise vehicle.error(f"{key} must be from {least} to {count - 1}, not {index:g}")
        return int(index)
