"""The shapes and colours that RViz, the report and the pictures all draw."""

import colorsys
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_core.contract import MAX_COORDINATE
from intersection_core.objects import USUAL_RADIUS, Area, TrackedObject
from intersection_core.plan import Passing
from intersection_core.trip import Trip
from intersection_core.vehicle import place

COLOURS = {
    "ground": "#161c24",
    "road": "#39424e",
    "kerb": "#7d8896",
    "free": "#3f7d68",
    "occupied": "#e8a23a",
    "text": "#f2f5f8",
    "alarm": "#ff4545",
    "object": "#ff6fd8",
    "crossing": "#b9c2cd",
}

_LANE = 2.0  # in vehicle widths, where the map gives no lanes
_EXIT = 10.0  # vehicle widths of road beyond the place where a vehicle leaves
_SURROUNDINGS = 5.0  # vehicle lengths that a view shows around the zones
_LEAST_ISLAND = 4.0  # vehicle widths across
_GOLDEN_TURN = 0.381966
_STRIPES = 7  # and gaps, over as much of a crossing's length as it is wide
_ARCS = np.exp(0.5j * np.pi * (np.arange(4)[:, None] + np.linspace(0, 1, 5)))
_QUARTERS = np.array([[1 + 1j], [-1 + 1j], [-1 - 1j], [1 - 1j]])


class Zone(NamedTuple):
    """The ground that two vehicles both drive over."""

    outline: Floats
    """(n, 2), convex."""
    stays: dict[str, tuple[float, float]]
    """For each of the two, the progress at which it enters and leaves."""

    def occupied(self, progress: Mapping[str, float]) -> bool:
        return any(
            enter < progress.get(vehicle, -math.inf) < exit
            for vehicle, (enter, exit) in self.stays.items()
        )


def vehicle_colour(number: int) -> str:
    """Neighbours in the count get hues far apart, however many there are."""
    hue = (0.56 + number * _GOLDEN_TURN) % 1
    parts = colorsys.hls_to_rgb(hue, (0.62, 0.72)[number % 2], 0.8)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)


def centre_line(trip: Trip, begin: float, end: float) -> Floats:
    """(n, 2) the path between two values of progress, in as few points as show its shape."""
    line = shapely.linestrings(_poses(trip, begin, end)[:, :2])
    return np.asarray(shapely.get_coordinates(line.simplify(trip.spec.width / 100)))


def lane_of(trip: Trip) -> Any:
    """A polygon of road for this trip, long enough for the body at both ends."""
    spec = trip.spec
    beyond = spec.length + (_EXIT * spec.width if trip.leaves else 0.0)
    line = centre_line(trip, -2 * spec.rear_overhang, trip.path.length + beyond)
    return shapely.linestrings(line).buffer(_LANE * spec.width / 2, quad_segs=3, cap_style="flat")


def road_surface(trips: Sequence[Trip], lanes: Sequence[Floats]) -> Any:
    """The map's lanes as one Shapely shape. Without lanes, a road along each path."""
    if lanes:
        return shapely.union_all([shapely.Polygon(lane).buffer(0.01) for lane in lanes])
    width = min((trip.spec.width for trip in trips), default=0)
    return joined([lane_of(trip) for trip in one_of_each_kind(trips)], width)


def one_of_each_kind(trips: Sequence[Trip]) -> list[Trip]:
    return list({trip.kind: trip for trip in trips}.values())


def joined(parts: Sequence[Any], width: float) -> Any:
    """One surface, without slits narrower than `width`, or islands too small to be real."""
    whole = shapely.union_all(parts).buffer(width / 2, quad_segs=3).buffer(-width / 2, quad_segs=3)
    holes = [shapely.Polygon(ring) for part in shapely.get_parts(whole) for ring in part.interiors]
    specks = [hole for hole in holes if hole.buffer(-_LEAST_ISLAND * width / 2).is_empty]
    return shapely.union_all([whole, *specks]) if specks else whole


def rings(surface: Any) -> list[Floats]:
    """The closed borders (n, 2) of a surface: outer ones anticlockwise, holes clockwise."""
    parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(surface)]
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def stop_line(trip: Trip, clearance: float) -> Floats | None:
    """(2, 2) where the front bumper is at this clearance. None if it holds nothing back."""
    if not -math.inf < clearance < trip.goal:
        return None
    front, half = trip.spec.front, 0.75 * trip.spec.width
    return place(np.array([[front, -half], [front, half]]), np.array(trip.path.pose(clearance)))


def zone_of(passing: Passing, trips: Mapping[str, Trip]) -> Zone | None:
    """Of a shared stretch, only the place where the paths merge. Plain following has no zone."""
    if passing.first not in trips or passing.second not in trips:
        return None
    first, second = trips[passing.first], trips[passing.second]
    extents = np.clip(np.reshape(passing[2:], (2, 2)), 0, [[first.goal], [second.goal]])
    if not (extents[:, 0] < extents[:, 1]).all():
        return None
    other = shapely.linestrings(centre_line(second, 0.0, second.path.length))
    poses = _poses(first, *extents[0])
    step = (extents[0, 1] - extents[0, 0]) / (len(poses) - 1)
    together = shapely.distance(shapely.points(poses[:, :2]), other) < first.spec.width / 4
    if together[0]:
        return None
    if together.sum() * step > first.spec.length:
        merged = int(together.argmax())
        extents[0, 1] = extents[0, 0] + merged * step
        extents[1, 1] = min(extents[1, 1], other.project(shapely.points(poses[merged, :2])))
    ground = shapely.intersection(_swept(first, *extents[0]), _swept(second, *extents[1]))
    if not ground.area:
        return None
    outline = shapely.get_coordinates(ground.convex_hull.simplify(first.spec.width / 50))[:-1]
    stays = {
        trip.id: (enter, exit)
        for trip, (enter, exit) in zip((first, second), extents.tolist(), strict=True)
    }
    return Zone(outline, stays)


def zones_of(order: Iterable[Passing], trips: Sequence[Trip]) -> list[Zone]:
    by_id = {trip.id: trip for trip in trips}
    return [zone for passing in order if (zone := zone_of(passing, by_id))]


def bounds(trips: Sequence[Trip], zones: Sequence[Zone] = ()) -> Floats:
    """(2, 2) the corners of a view: of the zones and their surroundings, or else of all paths."""
    length = float(np.median([trip.spec.length for trip in trips]))
    if zones:
        points, border = np.vstack([zone.outline for zone in zones]), _SURROUNDINGS * length
    else:
        points, border = np.vstack([path.points for path in {t.path for t in trips}]), 1.5 * length
    return np.array([points.min(axis=0) - border, points.max(axis=0) + border])


def widened(view: Floats, outlines: Iterable[Floats]) -> Floats:
    """The corners of a view that holds these too, with a little room around them."""
    points = [view]
    for outline in outlines:
        room = np.ptp(outline, axis=0).max() / 3
        points += [outline - room, outline + room]
    return np.array([np.vstack(points).min(axis=0), np.vstack(points).max(axis=0)])


def drawable(seen: TrackedObject) -> TrackedObject | None:
    """With a finite heading and a size. None if it has no place."""
    if not abs(seen.x) + abs(seen.y) < MAX_COORDINATE:
        return None
    radius, length, width = (size if 0 < size < MAX_COORDINATE else 0.0 for size in seen[7:10])
    radius = radius if radius or length or width else USUAL_RADIUS[seen.kind]
    yaw = seen.yaw if abs(seen.yaw) < MAX_COORDINATE else 0.0
    return TrackedObject(*seen[:4], yaw, seen.vx, seen.vy, radius, length, width)


def is_drawable(area: Area) -> bool:
    return 0 <= area.radius < MAX_COORDINATE and all(
        abs(x) + abs(y) < MAX_COORDINATE for x, y in area.corners
    )


def object_outline(
    x: float, y: float, yaw: float, radius: float, length: float, width: float
) -> Floats:
    """(n, 2) the closed border of a box that is grown by the radius."""
    points = ((_QUARTERS.real * length + 1j * _QUARTERS.imag * width) / 2 + radius * _ARCS).ravel()
    points = np.append(points, points[0]) * np.exp(1j * yaw) + complex(x, y)
    return np.column_stack([points.real, points.imag])


def capsule_of(area: Area) -> tuple[float, float, float, float, float]:
    """The two ends and the radius of a reach. One with more corners gets a capsule around it."""
    ends, radius = (area.corners[0], area.corners[-1]), area.radius
    if len(area.corners) > 2:
        radius += shapely.distance(shapely.linestrings(ends), shapely.points(area.corners)).max()
    return *ends[0], *ends[1], radius


def capsule_outline(x: float, y: float, to_x: float, to_y: float, radius: float) -> Floats:
    yaw, length = math.atan2(to_y - y, to_x - x), math.hypot(to_x - x, to_y - y)
    return object_outline((x + to_x) / 2, (y + to_y) / 2, yaw, radius, length, 0.0)


def stripes(corners: Floats) -> Floats:
    """(s, 4, 2) a crossing's zebra. Its first side leads over the road. Others stay whole."""
    if len(corners) != 4:
        return corners[None]
    near, over = corners[[0, 3]], corners[[1, 2]] - corners[[0, 3]]
    ratio = np.hypot(*over[0]) / max(np.hypot(*(near[1] - near[0])), 1e-9)
    count = min(1 + round(ratio * _STRIPES / 2), 50)
    edges = near + np.linspace(0, 1, 2 * count)[:, None, None] * over
    return np.concatenate([edges[::2], edges[1::2, ::-1]], axis=1)


def _poses(trip: Trip, begin: float, end: float) -> Floats:
    count = 2 + int(abs(end - begin) / (trip.spec.width / 4))
    return trip.path.poses(np.linspace(begin, end, count))


def _swept(trip: Trip, enter: float, exit: float) -> Any:
    spec = trip.spec
    line = centre_line(trip, enter - spec.rear_overhang, exit + spec.front)
    return shapely.linestrings(line).buffer(spec.width / 2, quad_segs=2, cap_style="flat")
