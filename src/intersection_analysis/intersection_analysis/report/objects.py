"""What the page holds of objects. Its size is bounded, however many there are."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from intersection_analysis import scenery
from intersection_analysis.recording import Ground, Recording, Trail
from intersection_analysis.verdict.summary import Summary
from intersection_core.contract import CONTROL_PERIOD

_MOST_SAMPLES = 40_000  # of objects, and as many of reaches; each adds about 30 bytes
_MOST_TRAILS = 10_000
_MOST_ROWS = 200  # of a table


def object_data(recording: Recording, notes: list[str]) -> dict[str, Any]:
    """Times are in control steps, whatever the page's own period."""
    around, summary = recording.surroundings, recording.summary
    figures = summary.get("objects", {})
    contacts = [*summary.get("contacts", ()), *summary.get("measured_contacts", ())]
    first_seen = {trail.id: trail.first for trail in reversed(around.objects)}
    return {
        "period": CONTROL_PERIOD,
        "objects": _thinned(around.objects, "objects", notes),
        "reaches": _thinned(around.reaches, "reaches", notes),
        "crossings": [
            _ground(each) | {"stripes": np.round(scenery.stripes(each.corners), 3).tolist()}
            for each in around.crossings
        ],
        "unwatched": [_ground(each) for each in around.unwatched],
        "count": len(figures),
        "rows": [
            figures[id] | {"id": id, "first": first_seen.get(id)} for id in _most_telling(figures)
        ],
        "waits": _waits_by_crossing(figures),
        "contact_count": len(contacts),
        "contacts": sorted(contacts, key=_gravity)[:_MOST_ROWS],
    }


def _gravity(contact: dict[str, Any]) -> tuple[bool, bool]:
    return contact["verdict"] == "standing", contact["verdict"] == "not_covered"


def _ground(ground: Ground) -> dict[str, Any]:
    return {
        "id": ground.id,
        "corners": ground.corners.round(3).tolist(),
        "spells": ground.spells.tolist(),
    }


def _most_telling(figures: Summary) -> list[str]:
    """By turns those that waited longest and those that vehicles came nearest to."""
    by_gap = sorted(figures, key=lambda id: _or(figures[id]["least_gap_m"], math.inf))
    by_wait = sorted(by_gap, key=lambda id: -_or(figures[id]["wait_s"], -1.0))
    chosen = dict.fromkeys(id for pair in zip(by_wait, by_gap, strict=True) for id in pair)
    shown = set(list(chosen)[:_MOST_ROWS])
    return [id for id in by_wait if id in shown]


def _or(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value


def _waits_by_crossing(figures: Summary) -> list[str]:
    waits: dict[str, list[float]] = {}
    for each in figures.values():
        if each["crossing"] is not None and each["wait_s"] is not None:
            waits.setdefault(each["crossing"], []).append(each["wait_s"])
    return [
        f"At {crossing}, {len(times)} waited {np.mean(times):.1f} s on average and "
        f"{max(times):.1f} s at most."
        if len(times) > 1
        else f"At {crossing}, one waited {times[0]:.1f} s."
        for crossing, times in sorted(waits.items())
    ]


def _thinned(trails: Sequence[Trail], noun: str, notes: list[str]) -> list[dict[str, Any]]:
    """Every so many rows of each, and its last. The page draws straight lines between them."""
    if len(trails) > _MOST_TRAILS:
        notes.append(
            f"Of {len(trails)} tracks of {noun}, the top view has the {_MOST_TRAILS} longest."
        )
        trails = sorted(trails, key=lambda trail: -len(trail.rows))[:_MOST_TRAILS]
    every = math.ceil(sum(len(trail.rows) for trail in trails) / _MOST_SAMPLES)
    if every > 1:
        notes.append(
            f"The top view has {noun} every {every * CONTROL_PERIOD:.1f} s, and moves them "
            "straight in between."
        )
    return [
        {
            "id": trail.id,
            "first": trail.first,
            "last": trail.end - 1,
            "every": every,
            "columns": [
                column[0] if len(set(column)) == 1 else column
                for column in np.vstack([trail.rows[:-1:every], trail.rows[-1]]).round(2).T.tolist()
            ],
        }
        for trail in trails
    ]
