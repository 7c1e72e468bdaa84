"""One of SUMO's pedestrian crossings, and whether vehicles leave a gap on it."""

from collections.abc import Iterable

import shapely

from intersection_core.site import Crossing
from scenario_sim.sumo.network import Lane
from scenario_sim.sumo.vehicle import Vehicle

_CLEARANCE = 1.5  # metres beside it; a body cuts the corner of its lane
_NOSE = 1.0  # metres of a standing vehicle round which people walk
_KERB = 0.5  # metres from it, at which somebody is about to step on
_NOTICE = 2.0  # seconds for which a vehicle may drive on before it brakes


class Crosswalk:
    def __init__(self, lane: Lane, within: Iterable[Lane]) -> None:
        """`within` are the lanes of its junction."""
        self.lane, shape = lane, lane.shape
        self.marked = Crossing(lane.edge, tuple(map(tuple, shape[[0, -1]].tolist())), lane.width)
        self.has_signal = False
        self.has_gap, self.stays_red = True, False
        self._stood_on_by: list[Vehicle] = []
        """Each until it has left."""
        ground = shapely.linestrings(shape).buffer(lane.width / 2, cap_style="flat")
        self._with_kerbs = ground.buffer(_KERB)
        self._spans: dict[Lane, tuple[float, float]] = {}
        for other in (each for each in within if not each.is_for_walking):
            line = shapely.linestrings(other.shape)
            if line.length and line.intersects(ground):
                points = shapely.points(shapely.get_coordinates(line.intersection(ground)))
                places = line.project(points, normalized=True) * other.length
                self._spans[other] = float(places.min()), float(places.max())

    @property
    def is_stood_on(self) -> bool:
        return bool(self._stood_on_by)

    def watch(self, vehicles: Iterable[Vehicle], is_vehicles_turn: bool) -> None:
        in_the_way = [vehicle for vehicle in vehicles if self._is_barred_by(vehicle)]
        self.has_gap = not (in_the_way or is_vehicles_turn)
        # Or else vehicles on two crossings could each be held for the people at the other.
        self._stood_on_by = [v for v in in_the_way if v.stands() or v in self._stood_on_by]
        self.stays_red = is_vehicles_turn or self.is_stood_on

    def is_at_kerb(self, place: tuple[float, float]) -> bool:
        return bool(shapely.contains_xy(self._with_kerbs, *place))

    def _is_barred_by(self, vehicle: Vehicle) -> bool:
        """Whether it is on the crossing, or could not stop gently before it."""
        reach = _CLEARANCE + vehicle.speed * (_NOTICE + vehicle.speed / vehicle.make.decel)
        corner = vehicle.make.width / 2 - _NOSE  # in a turn, one is ahead of the other
        front = vehicle.place + (corner if vehicle.stands() else reach)
        tail = vehicle.place - vehicle.make.length - _CLEARANCE
        return any(
            front > begin + self._spans[lane][0] and tail < begin + self._spans[lane][1]
            for lane, begin in vehicle.lanes_around()
            if lane in self._spans
        )
