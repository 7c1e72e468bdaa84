"""The whole picture, in two parts: what stands still, and what moves."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely
from visualization_msgs.msg import Marker

from intersection_analysis import scenery
from intersection_analysis.labels import LabelPlacer
from intersection_analysis.rviz import shapes
from intersection_analysis.rviz.objects import ObjectMarkers
from intersection_analysis.rviz.vehicle import VehicleMarkers
from intersection_analysis.rviz.view import View, view_of
from intersection_analysis.scenery import COLOURS
from intersection_core.arrays import Floats
from intersection_core.plan import Passing
from intersection_core.reasons import Reason
from intersection_core.trip import Trip

_MOST_SHAPES = 1000
_LINES_IN_VIEW = 58  # of text
_USUAL_WIDTH = 1.8  # metres, until a vehicle sets the scale
_OBJECT = "\0"  # before the id of an object among the labels, as a vehicle may have that id too


class _Shape(NamedTuple):
    """The ground of a zone, which every pair of vehicles on the same two paths shares."""

    zone: scenery.Zone
    occupied: Marker


class Scene:
    """`expected` are trips that will come. With them, road and view are whole from the start."""

    def __init__(
        self, lanes: Sequence[Floats], expected: Sequence[Trip], text_height: float
    ) -> None:
        self.vehicles: dict[str, VehicleMarkers] = {}
        self.objects = ObjectMarkers()
        self.changed = True
        """What stands still is no longer as `whole` last gave it."""
        self.routes: list[Trip] = []
        """A trip for each way that the road has."""
        self.view: View | None = None
        self._lanes, self._text_height = lanes, text_height
        self._surface = scenery.road_surface([], lanes)
        self._covered = shapely.Polygon()
        self._road: list[Marker] = []
        self._order: Sequence[Passing] = ()
        self._shapes: dict[Hashable, _Shape | None] = {}
        self._zones: list[tuple[scenery.Zone, Marker]] = []
        self._vehicle_numbers, self._zone_numbers = count(), count(1)
        self._width = 0.0  # of the first vehicle; it sets the scale of the layers
        self._placer = LabelPlacer()
        self._drawn: set[tuple[str, int]] = set()
        for trip in {trip.path: trip for trip in expected}.values():
            self._add_road(trip)
        if expected:
            self.view = view_of(expected)

    def add(self, trip: Trip) -> None:
        self.changed, state = True, (old := self.vehicles.get(trip.id)) and old.state
        self.vehicles[trip.id] = VehicleMarkers(trip, next(self._vehicle_numbers))
        if state:
            self.vehicles[trip.id].note_state(state)
        self._add_road(trip)

    def remove(self, vehicle: str) -> None:
        self.changed |= self.vehicles.pop(vehicle, None) is not None

    def set_order(self, order: Sequence[Passing]) -> None:
        self._order, self.changed = order, self.changed or order is not self._order

    def whole(self) -> list[Marker]:
        """Everything, on a clean slate. Whatever a viewer has missed or kept, this mends it."""
        return [shapes.clean_slate(), *self._still(), *self._moving()]

    def update(self) -> list[Marker]:
        """What moves, and a removal for what has gone."""
        before, markers = self._drawn, self._moving()
        return markers + [shapes.removal(*key) for key in before - self._drawn]

    def _add_road(self, trip: Trip) -> None:
        self._width, lane = self._width or trip.spec.width, scenery.lane_of(trip)
        if lane.difference(self._covered).area > self._width**2:
            self._covered = self._covered.union(lane)
            self.routes.append(trip)
            if not self._lanes:
                self._surface, self._road = self._covered, []

    def _still(self) -> list[Marker]:
        """The road, the paths and the zones."""
        self.changed = False
        if not self._width:
            return []
        self._road = self._road or self._road_markers()
        trips = {name: vehicle.trip for name, vehicle in self.vehicles.items()}
        self._zones = [
            zone
            for passing in self._order
            if passing.first in trips and passing.second in trips
            if (zone := self._zone(passing, trips))
        ]
        outlines = {marker.id: zone.outline for zone, marker in self._zones}
        markers = [*self._road, *(vehicle.path for vehicle in self.vehicles.values())]
        if fans := [shapes.fan(outline) for outline in outlines.values()]:
            height = 0.02 * self._width
            markers.append(shapes.filled("zones", 0, np.vstack(fans), COLOURS["free"], height))
        return markers

    def _moving(self) -> list[Marker]:
        """The vehicles, the zones that they occupy, and the objects."""
        shown = {name: vehicle for name, vehicle in self.vehicles.items() if vehicle.is_shown}
        progress = {name: vehicle.progress for name, vehicle in shown.items()}
        markers = list({m.id: m for zone, m in self._zones if zone.occupied(progress)}.values())
        middle, span = self.view[:2] if self.view else (np.zeros(2), 0.0)
        corners = middle + 0.55 * span * np.array([[-1], [1]])
        height = self._text_height or max(span / _LINES_IN_VIEW, self._width / 3)
        bodies = {name: vehicle.extent(height) for name, vehicle in shown.items()}
        texts = {name: vehicle.text for name, vehicle in shown.items()}
        awaited = self._awaited_objects(shown.values())
        for id, outline in awaited.items():
            bodies[_OBJECT + id], texts[_OBJECT + id] = outline, id
        places = self._placer.place(bodies, texts, height, self._surface, corners)
        for name, vehicle in shown.items():
            markers += [*vehicle.body(height), *vehicle.label(places[name], height)]
            reason, other = vehicle.wait
            if reason == Reason.OBJECT and other in awaited:
                markers += vehicle.arrow_to(awaited[other], height)
            elif reason not in (Reason.OBJECT, Reason.SENSOR_SILENT) and other in shown:
                markers += vehicle.arrow_to(shown[other].corners, height)
        for number, id in enumerate(awaited):
            markers.append(self.objects.label(number, id, places[_OBJECT + id], height))
        markers += self.objects.markers(self._width or _USUAL_WIDTH, corners)
        self._drawn = {(marker.ns, marker.id) for marker in markers}
        return markers

    def _awaited_objects(self, vehicles: Iterable[VehicleMarkers]) -> dict[str, Floats]:
        """Their outlines. Only they get labels, or a crowd's would hide the road."""
        ids = sorted({v.wait.waits_for for v in vehicles if v.wait.reason == Reason.OBJECT})
        return {id: found for id in ids if (found := self.objects.outline_of(id)) is not None}

    def _zone(self, passing: Passing, trips: dict[str, Trip]) -> tuple[scenery.Zone, Marker] | None:
        names, extents = passing[:2], np.round(passing[2:], 1).tolist()
        key = (trips[passing.first].kind, trips[passing.second].kind, *extents)
        if key not in self._shapes:
            if len(self._shapes) >= _MOST_SHAPES:
                del self._shapes[next(iter(self._shapes))]
            self._shapes[key] = self._shape(passing, trips)
        if (shape := self._shapes[key]) is None:
            return None
        stays = dict(zip(names, shape.zone.stays.values(), strict=True))
        return shape.zone._replace(stays=stays), shape.occupied

    def _shape(self, passing: Passing, trips: dict[str, Trip]) -> _Shape | None:
        zone = scenery.zone_of(passing, trips)
        if zone is None:
            return None
        number, triangles = next(self._zone_numbers), shapes.fan(zone.outline)
        height = 0.05 * self._width
        return _Shape(zone, shapes.filled("zones", number, triangles, COLOURS["occupied"], height))

    def _road_markers(self) -> list[Marker]:
        width = self._width
        shapely.prepare(self._surface)
        surface = scenery.joined([self._surface], width).simplify(width / 50)
        borders = [np.vstack([lane, lane[:1]]) for lane in self._lanes] or scenery.rings(surface)
        triangles = shapes.mesh(surface, 2 * width)
        if not len(triangles):
            return []
        return [
            shapes.filled("road", 0, triangles, COLOURS["road"], -0.02 * width),
            shapes.outlines("road", 1, borders, COLOURS["kerb"], width / 12, 0.0),
        ]
