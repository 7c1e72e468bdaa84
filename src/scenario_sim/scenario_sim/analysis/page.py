"""The report: one HTML file that holds its own style, script and data."""

import html
import json
import math
from dataclasses import asdict
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from intersection_core.bicycle import lateral_accel
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.trip import Trip
from scenario_sim import scenery
from scenario_sim.analysis.figures import account, conflicting_pairs, verdict, with_delays
from scenario_sim.analysis.recording import Recording

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("top_view.js", "chart.js", "report.js")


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
    scenario, plan, trips = recording.scenario, recording.plan, recording.scenario.trips
    zones = scenery.zones_of(plan.passing_order if plan else (), trips)
    driven = np.vstack([track.states[:, :2] for track in recording.tracks.values()])
    whole = scenery.bounds(trips)
    whole = np.array([np.minimum(whole[0], driven.min(0)), np.maximum(whole[1], driven.max(0))])
    return {
        "verdict": verdict(recording.summary),
        "account": account(recording.summary),
        "summary": with_delays(recording),
        "notes": recording.notes,
        "period": CONTROL_PERIOD,
        "steps": recording.steps,
        "colours": scenery.COLOURS,
        "road": [
            _list(ring) for ring in scenery.rings(scenery.road_surface(trips, scenario.lanes))
        ],
        "lanes": [_list(lane) for lane in scenario.lanes],
        "views": {
            "junction": _list(scenery.bounds(trips, zones) if zones else whole),
            "whole": _list(whole),
        },
        "zones": [
            {"outline": _list(zone.outline), "stays": list(zone.stays.items())} for zone in zones
        ],
        "vehicles": [_vehicle(recording, trip, k) for k, trip in enumerate(trips)],
        "pairs": [
            {"first": pair.first, "second": pair.second, "rectangles": _list(pair.rectangles)}
            for pair in conflicting_pairs(scenario)
        ],
    }


def _vehicle(recording: Recording, trip: Trip, number: int) -> dict[str, Any]:
    track, plan = recording.tracks[trip.id], recording.plan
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
    lines = [scenery.stop_line(trip, clearance) for clearance in track.clearance.tolist()]
    planned = None
    if plan and trip.id in plan.vehicles:
        planned = _list(plan.progress[:, plan.vehicles.index(trip.id)])
    return {
        "id": trip.id,
        "colour": scenery.vehicle_colour(number),
        "spec": asdict(trip.spec),
        "start": trip.start,
        "goal": trip.goal,
        "path": _list(scenery.centre_line(trip, trip.start, trip.goal)),
        "first": track.first,
        "stays": not trip.leaves,
        "planned": planned,
        "stop_lines": [None if line is None else _list(line) for line in lines],
        **{name: _list(values) for name, values in series.items()},
    }


def _list(values: ArrayLike) -> Any:
    """To a thousandth, with null for what JSON has no number for."""
    rounded = np.round(np.asarray(values, dtype=float), 3)
    if rounded.ndim > 1:
        return np.nan_to_num(rounded).tolist()
    return [value if math.isfinite(value) else None for value in rounded.tolist()]
