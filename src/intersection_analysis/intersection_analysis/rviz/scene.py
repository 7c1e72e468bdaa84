"""The whole picture, in two parts: what stands still, and what moves."""

from collections.abc import Hashable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker

from intersection_analysis import scenery
from intersection_analysis.rviz import shapes
from intersection_analysis.rviz.vehicle import VehicleMarkers
from intersection_analysis.scenery import COLOURS
from intersection_core.arrays import Floats
from intersection_core.plan import Passing
from intersection_core.trip import Trip

_REMOVAL_REPEATS = 5  # a slow subscriber may miss a message, and must not keep a ghost
_MOST_SHAPES = 1000


class Layer:
    """Follows what has been drawn, and adds a removal for whatever is no longer there."""

    def __init__(self) -> None:
        self._drawn: set[tuple[str, int]] = set()
        self._removals: dict[tuple[str, int], int] = {}

    def replaced_by(self, markers: list[Marker]) -> list[Marker]:
        drawn = {(marker.ns, marker.id) for marker in markers}
        due = self._removals | dict.fromkeys(self._drawn, _REMOVAL_REPEATS)
        self._removals = {key: left - 1 for key, left in due.items() if left and key not in drawn}
        self._drawn = drawn
        return markers + [shapes.removal(*key) for key in self._removals]


class _Shape(NamedTuple):
    """The ground of a zone, which every pair of vehicles on the same two paths shares."""

    zone: scenery.Zone
    occupied: Marker


class Scene:
    def __init__(self, lanes: Sequence[Floats]) -> None:
        self.vehicles: dict[str, VehicleMarkers] = {}
        self.changed = True
        """The still part is no longer what `still` last gave."""
        self._lanes = lanes
        self._surface = scenery.road_surface([], lanes)
        self._road: list[Marker] = []
        self._order: Sequence[Passing] = ()
        self._shapes: dict[Hashable, _Shape | None] = {}
        self._zones: list[tuple[scenery.Zone, Marker]] = []
        self._vehicle_numbers, self._zone_numbers = count(), count(1)
        self._width = 0.0  # of the first vehicle; it sets the scale of text and layers

    def add(self, trip: Trip) -> None:
        self.changed = True
        self._width = self._width or trip.spec.width
        number = next(self._vehicle_numbers)
        self.vehicles[trip.id] = VehicleMarkers(trip, number, text_height=0.65 * self._width)
        if not self._lanes:
            lane = scenery.lane_of(trip)
            if lane.difference(self._surface).area > self._width**2:
                self._surface, self._road = self._surface.union(lane), []

    def remove(self, vehicle: str) -> None:
        self.changed |= self.vehicles.pop(vehicle, None) is not None

    def set_order(self, order: Sequence[Passing]) -> None:
        self._order, self.changed = order, self.changed or order is not self._order

    @property
    def has_zones(self) -> bool:
        return bool(self._zones)

    def middle(self) -> Floats | None:
        """Of the zones, or else of the paths."""
        trips = [vehicle.trip for vehicle in self.vehicles.values()]
        zones = [zone for zone, _ in self._zones]
        return scenery.bounds(trips, zones).mean(axis=0) if trips else None

    def still(self) -> list[Marker]:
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

    def moving(self) -> list[Marker]:
        """The vehicles, and the zones that they occupy."""
        progress = {name: vehicle.progress for name, vehicle in self.vehicles.items()}
        occupied = {marker.id: marker for zone, marker in self._zones if zone.occupied(progress)}
        return [
            *(marker for vehicle in self.vehicles.values() for marker in vehicle.current()),
            *occupied.values(),
        ]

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
        surface = scenery.joined([self._surface], width).simplify(width / 50)
        borders = [np.vstack([lane, lane[:1]]) for lane in self._lanes] or scenery.rings(surface)
        triangles = shapes.mesh(surface, 2 * width)
        if not len(triangles):
            return []
        return [
            shapes.filled("road", 0, triangles, COLOURS["road"], -0.02 * width),
            shapes.outlines("road", 1, borders, COLOURS["kerb"], width / 12, 0.0),
        ]
