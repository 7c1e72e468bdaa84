"""One line along lanes, blended across wherever it has to move sideways."""

import cmath
import math
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import lengths_along
from intersection_scenarios.maps.centre_line import joined
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.polylines import between, distinct, evenly
from intersection_scenarios.maps.routes import Route

_SHORTEST, _LONGEST = 20.0, 50.0  # metres that a lane change takes
_SPAN_OF_ONE_METRE = 25.0  # a sidestep's span grows with the root of its width
_LEAST_SIDESTEP, _LONGEST_SIDESTEP = 0.2, 15.0
_PARALLEL, _OPPOSITE = math.radians(15), math.radians(150)
_SPACING = 0.5


class _Blend(NamedTuple):
    """Metres before and after a sideways jump, over which it is spread."""

    before: float
    after: float


class _Link(NamedTuple):
    """The way across a junction, in complex numbers: its ends, and the directions there."""

    start: complex
    heading: complex
    end: complex
    turn: float


def blended_centres(
    graph: LaneGraph, lanes: Route, radius: float, scale: float
) -> tuple[list[Floats], bool]:
    """Consecutive centre lines, and whether a U-turn had to be widened to `radius`.

    A lane change is made about the middle of its road. Where a road gains a lane, SUMO steps
    sideways within a few metres, which is blended too.
    """
    groups = [list(ids) for _, ids in groupby(lanes, lambda id: graph.lanes[id].junction)]
    runs: list[list[Floats]] = [[]]
    blends, widened = [], False
    for ids, following in zip(groups, [*groups[1:], []], strict=True):
        first, last = graph.lanes[ids[0]], graph.lanes[ids[-1]]
        link = _link(runs[-1][-1], graph.lanes[following[0]].centre) if first.junction else None
        if first.junction is None and first is not last:
            runs[-1].append(between(first.centre, 0.0, first.length / 2))
            runs.append([between(last.centre, last.length / 2, last.length)])
            span = min(max(first.length, _SHORTEST * scale), _LONGEST * scale)
            blends.append(_Blend(span / 2, span / 2))
        elif link and (halves := _sidestep(link, scale)):
            runs[-1].append(halves[0])
            runs.append([halves[1]])
            span = _SPAN_OF_ONE_METRE * (scale * math.dist(halves[0][-1], halves[1][0])) ** 0.5
            blends.append(_Blend(span / 2, span / 2))
        elif link and abs(link.turn) > _OPPOSITE and abs(link.end - link.start) < 2 * radius:
            runs += [[_u_turn(link, radius)], []]
            blends += [_Blend(_SHORTEST * scale, 0.0), _Blend(0.0, _SHORTEST * scale)]
            widened = True
        else:
            runs[-1] += [graph.lanes[id].centre for id in ids]
    return [_without_jumps(runs, blends, scale)] if blends else runs[0], widened


def _link(before: Floats, after: Floats) -> _Link | None:
    ends = np.vstack([distinct(before)[-2:], distinct(after)[:2]])
    if len(ends) < 4:
        return None
    a, b, c, d = (complex(x, y) for x, y in ends)
    return _Link(b, (b - a) / abs(b - a), c, cmath.phase((d - c) / (b - a)))


def _sidestep(link: _Link, scale: float) -> tuple[Floats, Floats] | None:
    """Each of two parallel lines carried on to halfway, if they then stand side by side."""
    heading = link.heading * cmath.rect(1.0, link.turn / 2)
    gap = (link.end - link.start) / heading
    is_short = abs(link.turn) < _PARALLEL and gap.real < _LONGEST_SIDESTEP * scale
    if not is_short or abs(gap.imag) < _LEAST_SIDESTEP * scale:
        return None
    half = heading * max(gap.real, 0.0) / 2
    return _points([link.start, link.start + half]), _points([link.end - half, link.end])


def _u_turn(link: _Link, radius: float) -> Floats:
    side = math.copysign(1.0, ((link.end - link.start) / link.heading).imag)
    angles = side * (np.linspace(0.0, side * link.turn % math.tau, 33) - math.pi / 2)
    middle = (link.start + link.end) / 2
    return _points([middle + link.heading * cmath.rect(radius, angle) for angle in angles])


def _points(numbers: list[complex]) -> Floats:
    return np.array([[number.real, number.imag] for number in numbers])


def _without_jumps(runs: list[list[Floats]], blends: list[_Blend], scale: float) -> Floats:
    wholes = [joined(run, scale) for run in runs]
    lines = [evenly(each, 2 + int(lengths_along(each)[-1] / (_SPACING * scale))) for each in wholes]
    points = np.concatenate([lines[0], *(line[1:] for line in lines[1:])])
    steps = np.concatenate([np.diff(lengths_along(line)) for line in lines])
    along = np.concatenate([[0.0], steps.cumsum()])
    jumps = along[np.cumsum([len(line) - 1 for line in lines[:-1]])]
    for (old, new), at, blend in zip(pairwise(lines), jumps, blends, strict=True):
        stretch = max(at - blend.before, 0.0), min(at + blend.after, along[-1])
        share = np.interp(along, stretch, [0.0, 1.0])
        points += np.outer(share**2 * (3 - 2 * share) - (along > at), new[0] - old[-1])
    return points
