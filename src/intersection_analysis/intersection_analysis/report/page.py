"""The report: one HTML file that holds its own style, script and data."""

import html
import json
import math
from collections.abc import Hashable
from dataclasses import asdict
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from intersection_analysis import scenery
from intersection_analysis.recording import Recording
from intersection_analysis.report.figures import conflicting_pairs, with_delays
from intersection_analysis.report.objects import object_data
from intersection_analysis.report.traffic import traffic_over_time
from intersection_analysis.report.zones import compared_trips, zones_to_draw
from intersection_analysis.verdict.stops import Stop, in_words
from intersection_analysis.verdict.summary import account, verdict
from intersection_core.bicycle import lateral_accel
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.reasons import FAULTS, Reason
from intersection_core.trip import Trip

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("objects.js", "top_view.js", "chart.js", "traffic.js", "report.js")
_MOST_SAMPLES = 100_000  # of all vehicles together; each adds about 90 bytes to the page
_BOUNDLESS = ("objects", "contacts", "measured_contacts")  # `object_data` chooses among them


def report_page(recording: Recording) -> str:
    data = json.dumps(_data(recording), separators=(",", ":"))
    return Template(_asset("report.html")).substitute(
        title=html.escape(recording.scenario.name),
        style=_asset("report.css"),
        # No id or name can then close the element that holds the data.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _data(recording: Recording) -> dict[str, Any]:
    scenario, trips = recording.scenario, recording.trips
    zones, stand_ins = zones_to_draw(recording)
    summary = with_delays(recording)
    stride = math.ceil(sum(len(t.states) for t in recording.tracks.values()) / _MOST_SAMPLES)
    notes = list(recording.notes)
    if stride > 1:
        notes.append(
            f"To keep the page small, the top view and the vehicles' plots have one sample every "
            f"{stride * CONTROL_PERIOD:.1f} s. The verdict and all figures use every step."
        )
    numbers = {trip.id: k for k, trip in enumerate(trips)}
    compared = compared_trips(recording)
    routes: dict[Hashable, tuple[int, Trip]] = {}
    for trip in trips:
        routes.setdefault((trip.kind, trip.start), (len(routes), trip))
    driven = np.vstack([track.states[:, :2] for track in recording.tracks.values()])
    whole = scenery.bounds(trips)
    whole = np.array([np.minimum(whole[0], driven.min(0)), np.maximum(whole[1], driven.max(0))])
    crossings = [crossing.corners for crossing in recording.surroundings.crossings]
    around = object_data(recording, notes)
    return {
        "verdict": verdict(recording.summary),
        "account": account(recording.summary),
        "summary": {key: value for key, value in summary.items() if key not in _BOUNDLESS},
        "around": around,
        "notes": notes,
        "period": stride * CONTROL_PERIOD,
        "steps": math.ceil(recording.steps / stride),
        "stream": recording.is_stream,
        "traffic": {
            name: _list(values) if np.ndim(values) else values
            for name, values in traffic_over_time(recording, summary)._asdict().items()
        },
        "colours": scenery.COLOURS,
        "road": [
            _list(ring) for ring in scenery.rings(scenery.road_surface(trips, scenario.lanes))
        ],
        "lanes": [_list(lane) for lane in scenario.lanes],
        "views": {
            "junction": _list(
                scenery.widened(scenery.bounds(trips, zones) if zones else whole, crossings)
            ),
            "whole": _list(scenery.widened(whole, crossings)),
        },
        "zones": [
            {"outline": _list(zone.outline), "stays": list(zone.stays.items())} for zone in zones
        ],
        "stops": [
            _stop(stop) | {"id": name}
            for name, figures in summary["vehicles"].items()
            for stop in figures.get("stops", ())
        ],
        "routes": [_route(trip) for _, trip in routes.values()],
        "vehicles": [
            {
                "id": trip.id,
                "colour": scenery.vehicle_colour(k),
                "route": routes[trip.kind, trip.start][0],
                "stand_in": stand_ins[trip.id],
                **_motion(recording, trip, stride),
            }
            for k, trip in enumerate(trips)
        ],
        "pairs": [
            {
                "first": numbers[compared[pair.first].id],
                "second": numbers[compared[pair.second].id],
                "rectangles": _list(pair.rectangles),
            }
            for pair in conflicting_pairs(compared, scenario.planner)
        ],
    }


def _stop(stop: Stop) -> Stop:
    return stop | {"why": in_words(stop), "fault": Reason[stop["reason"].upper()] in FAULTS}


def _route(trip: Trip) -> dict[str, Any]:
    """What many vehicles of a stream have in common."""
    path = scenery.centre_line(trip, trip.start, trip.goal)
    return {"spec": asdict(trip.spec), "path": _list(path)}


def _motion(recording: Recording, trip: Trip, stride: int) -> dict[str, Any]:
    """At every step of the run that is a multiple of `stride`."""
    track, plan = recording.tracks[trip.id], recording.plan
    kept = slice(min(-track.first % stride, len(track.states) - 1), None, stride)
    x, y, yaw, speed, steer = track.states.T
    series = {
        "x": x,
        "y": y,
        "yaw": yaw,
        "speed": speed,
        "steer": steer,
        "accel": track.inputs[:, 0],
        "steer_rate": track.inputs[:, 1],
        "lateral_accel": lateral_accel(speed, steer, trip.spec.wheelbase, np),
        "progress": track.progress,
        "reference_speed": track.reference_speed,
    }
    lines = [scenery.stop_line(trip, clearance) for clearance in track.clearance[kept].tolist()]
    planned = None
    if plan and trip.id in plan.vehicles:
        planned = _list(plan.progress[:, plan.vehicles.index(trip.id)])
    return {
        "first": math.ceil(track.first / stride),
        "stays": track.stays,
        "planned": planned,
        "stop_lines": [None if line is None else _list(line) for line in lines],
        **{name: _list(values[kept]) for name, values in series.items()},
    }


def _list(values: ArrayLike) -> Any:
    """To a thousandth, with null for what JSON has no number for."""
    rounded = np.round(np.asarray(values, dtype=float), 3)
    if rounded.ndim > 1:
        return np.nan_to_num(rounded).tolist()
    return [value if math.isfinite(value) else None for value in rounded.tolist()]
