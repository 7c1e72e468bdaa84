"""The ways in which SUMO says where a trip begins, passes and ends, each as the roads it means."""

import re
from collections import defaultdict
from functools import cache, cached_property

import shapely
import utm

from intersection_scenarios.demand.route_files import RouteFiles
from intersection_scenarios.demand.routing import Roads
from intersection_scenarios.demand.terms import STOPPING_PLACES
from intersection_scenarios.format.entry import suggestion
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.readers.xml_tree import Element, by_id
from intersection_scenarios.maps.remarks import Remark

_FORMS = ("XY", "LonLat", "", "Taz", "Junction")  # in SUMO's order of precedence
_VIA_FORMS = {"viaXY": "XY", "viaLonLat": "LonLat", "via": "", "viaJunctions": "Junction"}
_USUAL_REACH = 100.0  # metres from a point to the lane that it stands for


class LeftOut(Exception):
    def __init__(self, why: str, example: str = "") -> None:
        self.remark = Remark(f"left out {{}} of the travellers: {why}", example=example)


class Places:
    def __init__(self, graph: LaneGraph, files: RouteFiles) -> None:
        self._graph, self._network = graph, graph.network
        of_the_map = self._network.root.all("taz") if self._network else ()
        self._districts = by_id(iter([*of_the_map, *files.all("taz")]))
        self._stops = {
            (each.tag.replace("train", "bus"), each.get("id")): each.get("lane")
            for each in files.all(*STOPPING_PLACES)
        }
        self._reach = files.options.number("mapmatch.distance", _USUAL_REACH)
        self._index = cache(_lane_index)
        self._of_district = cache(self._roads_of_district)

    def of_trip(self, trip: Element, open_part: LaneGraph) -> tuple[Roads, ...]:
        """Each with the roads among which the router may choose."""

        def given(end: str) -> list[Roads]:
            forms = [form for form in _FORMS if trip.get(end + form)][:1]
            return [
                self._place(trip, end + form, form, trip[end + form], open_part) for form in forms
            ]

        key = next(filter(trip.get, _VIA_FORMS), "")
        via = [
            self._place(trip, key, _VIA_FORMS[key], name, open_part)
            for name in (trip[key].split() if key else ())
        ]
        stops = [(road,) for stop in trip.all("stop") if (road := self._road_of_stop(stop))]
        start = given("from") or stops[:1]
        end = given("to") or stops[-1:]
        if trip.first("stop") and not (start and end):
            raise LeftOut("they begin or end at a stop that is in no file")
        if not start:
            raise trip.error("the attribute from is missing, and so is a route")
        return (*start, *(via or stops), *end)

    def road(self, name: str, user: Element) -> str:
        if name not in self._graph.roads:
            hint = suggestion(name, self._graph.roads)
            raise user.error(f"the map has no edge {quoted(name)}{hint}")
        return name

    def _place(self, trip: Element, key: str, form: str, name: str, open_part: LaneGraph) -> Roads:
        if not form:
            return (self.road(name, trip),)
        if form in ("XY", "LonLat"):
            return (self._nearest(self._point(trip, key, name), open_part, key),)
        leaving = key.startswith("from")
        if name in self._districts:
            return self._of_district(name, leaving)
        if (name, leaving) in self._at_junctions or (name, not leaving) in self._at_junctions:
            return tuple(self._at_junctions.get((name, leaving), ()))
        if form == "Junction":
            raise trip.error(f"the map has no junction {quoted(name)}")
        why = "their fromTaz or toTaz is in no file; a further --routes can give it"
        raise LeftOut(why, quoted(name))

    def _roads_of_district(self, name: str, leaving: bool) -> Roads:
        district = self._districts[name]
        own = [each["id"] for each in district.all("tazSource" if leaving else "tazSink")]
        return tuple(self.road(road, district) for road in (*district.get("edges").split(), *own))

    @cached_property
    def _at_junctions(self) -> dict[tuple[str, bool], list[str]]:
        roads = defaultdict(list)
        for id, edge in self._network.edges.items() if self._network else ():
            if id in self._graph.roads:
                roads[edge.get("from"), True].append(id)
                roads[edge.get("to"), False].append(id)
        return dict(roads)

    def _road_of_stop(self, stop: Element) -> str:
        """Empty if no file says where it is."""
        kinds = [kind for kind in STOPPING_PLACES if stop.get(kind)]
        lanes = [self._stops.get((kind.replace("train", "bus"), stop[kind]), "") for kind in kinds]
        road = stop.get("edge") or (stop.get("lane") or "".join(lanes[:1])).rpartition("_")[0]
        return road if road in self._graph.roads else ""

    def _point(self, trip: Element, key: str, text: str) -> shapely.Point:
        parts = text.split(",")
        if len(parts) not in (2, 3):
            raise trip.error(f"{key} must be two numbers with a comma, not {quoted(text)}")
        x, y = (trip.parse(part, key) for part in parts[:2])
        if key.endswith("XY"):
            return shapely.Point(x, y)
        location = self._network.root.first("location") if self._network else None
        projection = location.get("projParameter") if location else ""
        zone = re.search(r"\+proj=utm .*\+zone=(\d\d?)\b", projection)
        if not (location and zone):
            raise LeftOut("they are given in degrees, and the map is not in UTM", key)
        try:
            north = "+south" not in projection
            x, y, *_ = utm.from_latlon(y, x, force_zone_number=int(zone[1]), force_northern=north)
        except utm.OutOfRangeError as error:
            raise trip.error(f"{key}: {error}") from None
        east, _, up = location.get("netOffset", "0,0").partition(",")
        shift = [location.parse(part, "netOffset") for part in (east, up.partition(",")[0])]
        return shapely.Point(x + shift[0], y + shift[1])

    def _nearest(self, point: shapely.Point, open_part: LaneGraph, key: str) -> str:
        roads, lines = self._index(open_part)
        if not len(nearest := lines.query_nearest(point, max_distance=max(self._reach, 1e-3))):
            raise LeftOut(f"no lane that is open to them is within {self._reach:g} m", key)
        return roads[int(nearest.min())]


def _lane_index(graph: LaneGraph) -> tuple[list[str], shapely.STRtree]:
    pairs = [(road, lane) for road, lanes in graph.roads.items() for lane in lanes]
    lines = [shapely.linestrings(graph.lanes[lane].centre) for _, lane in pairs]
    return [road for road, _ in pairs], shapely.STRtree(lines)
