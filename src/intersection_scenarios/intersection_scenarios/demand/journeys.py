"""Put each wish on lanes and a path, with a place and a speed at which to enter."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

from intersection_core.errors import InputError
from intersection_core.smoothing import MAX_PATH_LENGTH
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.demand.ends import ends_of
from intersection_scenarios.demand.itineraries import NO_WAY, TOO_LONG
from intersection_scenarios.demand.path_budget import factor_step, with_rounded_factor
from intersection_scenarios.demand.places import LeftOut
from intersection_scenarios.demand.ways import Course, Way, Ways
from intersection_scenarios.demand.wishes import Wish
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.junctions import Junction, find_junctions
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.remarks import Remark, Remarks
from intersection_scenarios.maps.routes import Route

_WIDE = Remark("{} of the vehicles swing wide of a turn that is too tight to steer")
_SLOWER = Remark("{} of the vehicles enter below their departSpeed, for what lies ahead")
_OTHER_LANE = (
    "{} of the vehicles take another lane than they ask for, which is closed or off their way"
)


@dataclass(frozen=True)
class Journey:
    wish: Wish
    lanes: Route
    way: Way
    """It may begin further back than `lanes`, to be shared with vehicles that do."""
    start: float
    goal: float
    speed: float
    enters_at_the_limit: bool
    """That of its first lane."""
    remarks: tuple[Remark, ...]


class JourneyPlanner:
    """With `junction`, only for those that pass it. Whoever is left out is counted in `remarks`."""

    def __init__(self, graph: LaneGraph, junction: Junction | None, remarks: Remarks) -> None:
        self._graph, self._junction, self._remarks = graph, junction, remarks
        self._ways = Ways(graph.scale)
        self._last_used: dict[str | Route, float] = defaultdict(lambda: -math.inf)
        self._unsteerable: set[tuple[Course, VehicleSpec]] = set()
        self._ends, self._contested = cache(ends_of), cache(_contested)
        self._check = cache(self._why_not)

    def first(self, count: int, wishes: Iterable[Wish]) -> list[Journey]:
        """Paths depend on all who share them, so those who cannot steer theirs are replaced."""
        placed, chosen, journeys = self._with_lanes(wishes), [], list[Journey]()
        while more := list(islice(placed, count - len(journeys))):
            chosen += more
            ways = self._ways.shared((course, wish.spec) for wish, course in chosen)
            contested = self._contested(self.open_to(wish for wish, _ in chosen))
            step = factor_step([(ways[c].points, w.speed_factor) for w, c in chosen if c in ways])
            tried = [
                self._journey(with_rounded_factor(wish, step), course, ways, contested)
                for wish, course in chosen
            ]
            chosen = [pair for pair, journey in zip(chosen, tried, strict=True) if journey]
            journeys = list(filter(None, tried))
        return journeys

    def open_to(self, wishes: Iterable[Wish]) -> LaneGraph:
        """The lanes that any of them may use."""
        classes = frozenset(wish.vehicle_class for wish in wishes)
        return self._graph.network.open_to(classes) if self._graph.network else self._graph

    def _with_lanes(self, wishes: Iterable[Wish]) -> Iterator[tuple[Wish, Course]]:
        """The lanes that a vehicle asks for if they will do, and else those longest unused."""
        used = self._last_used
        for wish in wishes:
            if not (ways := wish.router.ways(wish.roads)):
                self._remarks.add(*LeftOut(NO_WAY, wish.id[:60]).remark)
                continue
            for key, end in (("departLane", 0), ("arrivalLane", -1)):
                ways = [way for way in ways if way[end] == _asked_lane(wish, key, end)] or ways
            lanes = min(ways, key=lambda way: (used[way[0]], way[0], used[way]))
            course = Course(wish.router.graph, lanes)
            if why := self._check(course):
                self._remarks.add(*LeftOut(why).remark)
            elif (course, wish.spec) in self._unsteerable:
                self._cannot_steer(wish)
            else:
                used[lanes[0]] = used[lanes] = wish.depart
                yield wish, course

    def _why_not(self, course: Course) -> str:
        graph, lanes = course
        if junction := self._junction:
            # By name too, as a bus may cross on lanes that are closed to cars.
            names = {junction.id, *junction.other_ids}
            marks = (graph.lanes[id].junction for id in lanes)
            if set(lanes).isdisjoint(junction.lanes) and names.isdisjoint(marks):
                return "they do not pass the chosen junction"
        return TOO_LONG if graph.length(lanes) > MAX_PATH_LENGTH else ""

    def _cannot_steer(self, wish: Wish) -> None:
        ends = f"{quoted(wish.roads[0])} to {quoted(wish.roads[-1])}"
        self._remarks.add(*LeftOut("they cannot steer their way", ends).remark)

    def _journey(
        self, wish: Wish, course: Course, ways: dict[Course, Way], contested: frozenset[str]
    ) -> Journey | None:
        places = _number(wish, "departPos"), _number(wish, "arrivalPos")
        try:
            way = self._ways.at_factor(ways[course], wish.speed_factor)
            start, goal, highest, moved = self._ends(course, way, wish.spec, places, contested)
        except (InputError, KeyError):
            self._unsteerable.add((course, wish.spec))
            self._cannot_steer(wish)
            return None
        limit = course.graph.lanes[course.lanes[0]].speed_limit
        own_limit = round(limit * wish.speed_factor, 4)
        by_word = {"speedLimit": limit, "desired": min(own_limit, wish.spec.max_speed)}
        wished = by_word.get(str(wish.asked.get("departSpeed")), _number(wish, "departSpeed"))
        speed = highest if wished is None else min(wished, highest)
        remarks = [*wish.remarks, *moved, *[_WIDE] * (not way.keeps_to_lanes)]
        remarks += [_SLOWER] * (wished is not None and speed < wished - 0.01)
        for key, end in (("departLane", 0), ("arrivalLane", -1)):
            if _asked_lane(wish, key, end) not in (None, course.lanes[end]):
                remarks.append(Remark(_OTHER_LANE, key))
        at_the_limit = speed >= own_limit
        return Journey(wish, course.lanes, way, start, goal, speed, at_the_limit, tuple(remarks))


def _contested(graph: LaneGraph) -> frozenset[str]:
    return frozenset(lane for junction in find_junctions(graph) for lane in junction.lanes)


def _number(wish: Wish, key: str) -> float | None:
    value = wish.asked.get(key)
    return value if isinstance(value, float) else None


def _asked_lane(wish: Wish, key: str, end: int) -> str | None:
    if wish.asked.get(key) == "first":
        return wish.router.graph.roads[wish.roads[end]][0]
    index = _number(wish, key)
    return None if index is None else f"{wish.roads[end]}_{index:.0f}"
