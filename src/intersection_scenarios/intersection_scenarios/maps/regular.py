"""Regular junctions: arms at equal angles, with a crossing or a roundabout in the middle."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.segments import Arc, Line, trace_segments
from intersection_core.settings import check_choice, check_range
from intersection_scenarios.maps.lanes import Lane, LaneGraph

LANE_WIDTH = 3.5
JUNCTION = "centre"
LONGEST_ARM = 5000.0
_TIGHTEST_TURN = 10.0  # metres of radius; a 12 m bus can drive it
_SMALLEST_RING = 12.0
_NEARLY_STRAIGHT = math.radians(40)


class _Piece(NamedTuple):
    """A lane inside the junction, for right-hand traffic."""

    id: str
    centre: Floats
    after: list[str]
    before: list[str]


def regular_junction(
    arms: int = 4,
    lanes: int = 2,
    *,
    side: str = "right",
    roundabout: bool = False,
    arm_length: float = 80.0,
) -> LaneGraph:
    """Arm 1 points east. Each arm has `lanes` lanes each way, counted from its middle."""
    check_range("arms", arms, 3, 8)
    check_range("lanes", lanes, 1, 6)
    check_range("arm_length", arm_length, 1.0, LONGEST_ARM)
    check_choice("side", side, ("right", "left"))
    mouth = _ring(arms, lanes).mouth if roundabout else _crossing_mouth(arms, lanes)
    mirror = np.array([1.0, 1.0 if side == "right" else -1.0])

    def lane(centre: Floats, junction: str | None = None) -> Lane:
        return Lane(centre * mirror + 0.0, LANE_WIDTH, junction=junction)

    graph, links = {}, []
    for arm, index in np.ndindex(arms, lanes):
        angle, offset = math.tau * arm / arms, _offset(index)
        inward = _trace(angle, (mouth + arm_length, offset), math.pi, Line(arm_length))
        graph[_id("in", arm, index)] = lane(inward)
        graph[_id("out", arm, index)] = lane(_trace(angle, (mouth, -offset), 0, Line(arm_length)))
        for piece in (_ring_pieces if roundabout else _turns)(arm, index, arms, lanes):
            graph[piece.id] = lane(piece.centre, JUNCTION)
            links += [(other, piece.id) for other in piece.after]
            links += [(piece.id, other) for other in piece.before]
    rings = [[id for id in graph if id.startswith(("ring", "pass"))]] if roundabout else []
    return LaneGraph(graph, links, marks_junctions=True, rings=rings)


def _id(kind: str, arm: int, index: int) -> str:
    return f"{kind}{arm + 1}_{index + 1}"


def _offset(index: int) -> float:
    return (index + 0.5) * LANE_WIDTH


def _trace(angle: float, start: tuple[float, float], yaw: float, segment: Line | Arc) -> Floats:
    """A segment given for the arm that points east, on the arm at `angle`."""
    (x, y), cos, sin = start, math.cos(angle), math.sin(angle)
    return trace_segments((x * cos - y * sin, x * sin + y * cos), yaw + angle, [segment])


def _crossing_mouth(arms: int, lanes: int) -> float:
    """How far from the middle the arms begin."""
    return (_offset(lanes - 1) + _TIGHTEST_TURN) / math.tan(math.pi / arms)


def _turns(arm: int, index: int, arms: int, lanes: int) -> Iterator[_Piece]:
    """Lanes keep their place in the road. Only the outermost on each side turn that way."""
    mouth, offset = _crossing_mouth(arms, lanes), _offset(index)
    for step in range(1, arms):
        turn = math.tau * step / arms - math.pi
        is_turning_lane = index == (0 if turn > 0 else lanes - 1)
        # With three arms there is no straight on, so the middle lanes turn both ways.
        is_spare = arms == 3 and 0 < index < lanes - 1
        if abs(turn) > _NEARLY_STRAIGHT and not (is_turning_lane or is_spare):
            continue
        segment: Line | Arc = Line(2 * mouth)
        if 2 * step != arms:
            segment = Arc(abs(mouth / math.tan(turn / 2) + offset), turn)
        entry, exit = _id("in", arm, index), _id("out", (arm + step) % arms, index)
        centre = _trace(math.tau * arm / arms, (mouth, offset), math.pi, segment)
        yield _Piece(f"{entry}_{exit}", centre, [entry], [exit])


class _Ring(NamedTuple):
    """Every lane of an arm curves into its own ring about one common pivot."""

    mouth: float
    pivot_offset: float
    pivot_distance: float
    pivot_angle: float


def _ring(arms: int, lanes: int) -> _Ring:
    offset = _offset(lanes - 1) + _TIGHTEST_TURN
    room_between_arms = offset / math.sin(0.8 * math.pi / arms)
    distance = max(room_between_arms, _SMALLEST_RING + offset - _offset(0))
    angle = math.asin(offset / distance)
    return _Ring(distance * math.cos(angle), offset, distance, angle)


def _ring_pieces(arm: int, index: int, arms: int, lanes: int) -> Iterator[_Piece]:
    mouth, pivot_offset, pivot_distance, half = _ring(arms, lanes)
    flare = Arc(pivot_offset - _offset(index), half - math.pi / 2)
    radius, angle = pivot_distance - flare.radius, math.tau * arm / arms

    def from_ring(at: float, segment: Arc) -> Floats:
        return _trace(angle + at, (radius, 0.0), math.pi / 2, segment)

    ring, behind = _id("ring", arm, index), _id("ring", (arm - 1) % arms, index)
    entering = _trace(angle, (mouth, _offset(index)), math.pi, flare)
    yield _Piece(_id("enter", arm, index), entering, [_id("in", arm, index)], [ring])
    yield _Piece(
        _id("leave", arm, index), from_ring(-half, flare), [behind], [_id("out", arm, index)]
    )
    yield _Piece(_id("pass", arm, index), from_ring(-half, Arc(radius, 2 * half)), [behind], [ring])
    yield _Piece(ring, from_ring(half, Arc(radius, math.tau / arms - 2 * half)), [], [])
