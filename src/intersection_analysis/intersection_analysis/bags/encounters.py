"""How near the vehicles came to measured objects, and how long those waited at crossings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from intersection_analysis.recording import Ground, Surroundings, Track, Trail
from intersection_analysis.verdict.summary import Summary
from intersection_core.arrays import Floats, Ints
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import ObjectKind
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec

_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
_STANDING = 0.5  # m/s, below which somebody waits
_WINDOW = 5  # steps to each side over which that speed is taken, as single places are noisy
_KERB = 2.0  # metres around a crossing


class _Samples:
    """The rows of all trails, in the order of their steps."""

    def __init__(self, trails: Sequence[Trail]) -> None:
        steps = np.concatenate([np.arange(trail.first, trail.end) for trail in trails])
        order = np.argsort(steps, kind="stable")
        self._steps, self.rows = steps[order], np.vstack([trail.rows for trail in trails])[order]
        self.trail = np.repeat(np.arange(len(trails)), [len(t.rows) for t in trails])[order]

    def beside(self, spec: VehicleSpec, track: Track) -> tuple[Ints, Floats, Floats]:
        """The samples while a vehicle is there, its states, and their centres' gaps to its body."""
        during = np.arange(*np.searchsorted(self._steps, [track.first, track.end]))
        states = track.states[self._steps[during] - track.first]
        seen = _from_middle(spec, states, self.rows[during])
        beyond = np.abs([seen.real, seen.imag]) - [[spec.length / 2], [spec.width / 2]]
        return during, states, np.hypot(*beyond.clip(0))

    def time(self, sample: int) -> float:
        return round(float(self._steps[sample]) * CONTROL_PERIOD, 6)


def without_vehicles(
    trails: Sequence[Trail], trips: Sequence[Trip], tracks: Mapping[str, Track]
) -> list[Trail]:
    """Sensors see the coordinated vehicles too: as things that mostly lie within their bodies."""
    if not trails:
        return []
    samples, within = _Samples(trails), np.zeros(len(trails))
    last = max(trail.end for trail in trails)
    for trip in trips:
        during, _, gaps = samples.beside(trip.spec, tracks[trip.id].parked_until(last))
        np.add.at(within, samples.trail[during[gaps == 0]], 1)
    return [
        trail
        for trail, count in zip(trails, within, strict=True)
        if trail.kind not in (ObjectKind.VEHICLE, ObjectKind.UNKNOWN)
        or count <= len(trail.rows) / 2
    ]


def object_figures(
    around: Surroundings, trips: Sequence[Trip], tracks: Mapping[str, Track]
) -> Summary:
    """As in a run's summary, but contacts have a key of their own, since nobody ruled on them.

    It marks in each trail when it waits.
    """
    gaps, contacts = _least_gaps(around.objects, trips, tracks)
    objects: dict[str, dict[str, Any]] = {}
    for trail, gap in zip(around.objects, gaps.tolist(), strict=True):
        figures = objects.setdefault(
            trail.id,
            {
                "kind": trail.kind.name.lower(),
                "least_gap_m": None,
                "crossing": None,
                "wait_s": None,
            },
        )
        if gap < (np.inf if figures["least_gap_m"] is None else figures["least_gap_m"]):
            figures["least_gap_m"] = round(gap, 4)
        for crossing in around.crossings:
            if wait := _mark_waiting(trail, crossing):
                figures.update(
                    crossing=crossing.id, wait_s=round(wait + (figures["wait_s"] or 0), 1)
                )

    def known(key: str) -> list[float]:
        return [figures[key] for figures in objects.values() if figures[key] is not None]

    return {
        "objects": objects,
        "least_object_gap_m": min(known("least_gap_m"), default=None),
        "longest_wait_s": max(known("wait_s"), default=None),
        "measured_contacts": contacts,
    }


def _least_gaps(
    trails: Sequence[Trail], trips: Sequence[Trip], tracks: Mapping[str, Track]
) -> tuple[Floats, list[dict[str, Any]]]:
    """Of each trail to any vehicle that moves, and the first contact of each pair."""
    least, contacts = np.full(len(trails), np.inf), dict[tuple[str, str], dict[str, Any]]()
    if not trails:
        return least, []
    samples = _Samples(trails)
    for trip in trips:
        spec = trip.spec
        during, states, gaps = samples.beside(spec, tracks[trip.id])
        moving = np.abs(states[:, 3]) > spec.rest_speed + spec.speed_doubt
        during, states = during[moving], states[moving]
        rows, owners = samples.rows[during], samples.trail[during]
        gaps = (gaps[moving] - rows[:, 3]).clip(0)
        # A box is nearer than its centre, by at most half its diagonal.
        np.minimum.at(least, owners, gaps)
        slack = np.hypot(rows[:, 4], rows[:, 5]) / 2
        if (boxes := (slack > 0) & (gaps - slack <= least[owners])).any():
            gaps[boxes] = _box_gaps(spec, states[boxes], rows[boxes])
            np.minimum.at(least, owners, gaps)
        for k in np.flatnonzero(gaps == 0).tolist():
            name = trails[owners[k]].id
            contact = {
                "object": name,
                "vehicle": trip.id,
                "time": samples.time(during[k]),
                "speed": round(abs(float(states[k, 3])), 4),
                "verdict": "measured",
            }
            contacts.setdefault((name, trip.id), contact)
    return least, sorted(contacts.values(), key=lambda contact: contact["time"])


def _from_middle(spec: VehicleSpec, states: Floats, rows: Floats) -> Any:
    """Each object's centre as a complex number: ahead of the body's middle, and to its left."""
    apart = rows[:, 0] - states[:, 0] + 1j * (rows[:, 1] - states[:, 1])
    return apart * np.exp(-1j * states[:, 2]) - (spec.front - spec.length / 2)


def _box_gaps(spec: VehicleSpec, states: Floats, rows: Floats) -> Floats:
    corners = (_CORNERS.real * rows[:, 4:5] + 1j * _CORNERS.imag * rows[:, 5:6]) / 2
    corners *= np.exp(1j * (rows[:, 2:3] - states[:, 2:3]))
    corners += _from_middle(spec, states, rows)[:, None]
    boxes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    body = shapely.box(-spec.length / 2, -spec.width / 2, spec.length / 2, spec.width / 2)
    return np.asarray((shapely.distance(body, boxes) - rows[:, 3]).clip(0))


def _mark_waiting(trail: Trail, crossing: Ground) -> float:
    """The seconds for which it stood at this crossing while that was closed."""
    if trail.kind in (ObjectKind.VEHICLE, ObjectKind.OBSTACLE):
        return 0.0
    places, index = trail.rows[:, :2], np.arange(len(trail.rows))
    before, after = (index - _WINDOW).clip(0), (index + _WINDOW).clip(0, len(index) - 1)
    moved = np.hypot(*(places[after] - places[before]).T)
    waits = moved < _STANDING * (after - before) * CONTROL_PERIOD
    waits &= crossing.is_marked(trail.first + index)
    if waits.any():
        ground = shapely.Polygon(crossing.corners)
        waits[waits] = shapely.distance(ground, shapely.points(places[waits])) < _KERB
        trail.rows[waits, 6] = 1.0
    return float(waits.sum() * CONTROL_PERIOD)
