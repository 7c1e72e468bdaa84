"""The zones that a report or an animation draws, and the pairs whose rectangles it offers."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from intersection_analysis import scenery
from intersection_analysis.recording import Recording
from intersection_core.plan import Passing
from intersection_core.trip import Trip
from intersection_planner import PlannerSettings
from intersection_planner.conflicts import find_conflicts
from intersection_planner.ordering import PassingOrder

_MOST_ROUTES = 40
_MOST_TOGETHER = 30


class Zones(NamedTuple):
    shapes: list[scenery.Zone]
    stand_ins: dict[str, str]
    """For each vehicle, the one under whose id the shapes list its stays."""

    def occupied(self, progress: Mapping[str, float]) -> list[scenery.Zone]:
        places = [{self.stand_ins[vehicle]: value} for vehicle, value in progress.items()]
        return [zone for zone in self.shapes if any(map(zone.occupied, places))]


def zones_to_draw(recording: Recording) -> Zones:
    """Those of the first plan. That says little of a stream, whose zones come from its paths."""
    trips, plan = recording.trips, recording.plan
    if not recording.is_stream:
        shapes = scenery.zones_of(plan.passing_order if plan else (), trips)
        return Zones(shapes, {trip.id: trip.id for trip in trips})
    first_of: dict[Hashable, Trip] = {}
    stand_ins = {trip.id: first_of.setdefault(trip.kind, trip) for trip in trips}
    common = [trip for trip, _ in Counter(stand_ins.values()).most_common(_MOST_ROUTES)]
    shapes = scenery.zones_of(_meetings(common, recording.scenario.planner), common)
    return Zones(shapes, {name: trip.id for name, trip in stand_ins.items()})


def compared_trips(recording: Recording) -> list[Trip]:
    """Those among which a pair can be chosen: of a stream, some at its busiest moment."""
    if not recording.is_stream:
        return recording.trips
    present = np.zeros(recording.steps, dtype=int)
    for track in recording.tracks.values():
        present[track.first : track.end] += 1
    busiest = int(present.argmax())
    tracks = recording.tracks
    together = [t for t in recording.trips if tracks[t.id].first <= busiest < tracks[t.id].end]
    return together[:_MOST_TOGETHER]


def _meetings(trips: Sequence[Trip], settings: PlannerSettings) -> list[Passing]:
    """Every zone among these trips, in no particular order of passing."""
    conflicts = find_conflicts(trips, settings)
    return list(
        PassingOrder(conflicts, np.tile([True, False], (len(conflicts.settled), 1))).passings()
    )
