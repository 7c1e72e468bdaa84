"""The keys of `objects`, `walkers`, `crossings` and `sensor`."""

from typing import Any

import numpy as np

from intersection_core.objects import ObjectKind
from intersection_core.site import Crossing
from intersection_scenarios.format import limits
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.kinds import (
    AMOUNT,
    ANGLE,
    FLAG,
    POINT,
    POINTS,
    TEXT,
    Kind,
    list_of,
    number,
)
from intersection_scenarios.format.model import Scenario
from intersection_scenarios.format.objects import Sensing, Walkers
from intersection_scenarios.format.records import Key, record, record_of, written


def _kind_of(*kinds: ObjectKind) -> Kind:
    by_word = {kind.name.lower(): kind for kind in kinds}
    return Kind(
        lambda entry: by_word[entry.choice(by_word)],
        {"enum": list(by_word)},
        lambda kind: kind.name.lower(),
    )


def _row(entry: Entry) -> list[float]:
    if len(cells := entry.items()) != 3:
        hint = "; write decimals with a point" if len(cells) > 3 else ""
        raise entry.error(f"must be [t, x, y], not {len(cells)} values{hint}")
    return [cell.number() for cell in cells]


_KIND = _kind_of(*ObjectKind)
_SIZE, _TIME = number(0.0, 1e3), number(0.0, limits.LATEST_DEPARTURE)
_ROW = Kind(_row, {"type": "array", "items": number().schema, "minItems": 3, "maxItems": 3})
_TRACK = list_of(_ROW, "track row", limits.MAX_TRACK_ROWS)._replace(write=np.asarray)

OBJECT = {
    "id": Key(TEXT, required=True),
    "kind": Key(_KIND, required=True),
    "radius": Key(_SIZE, "Metres; by default that of its kind.", default=0.0, terse=True),
    "length": Key(_SIZE, "Metres, for a box.", default=0.0, terse=True),
    "width": Key(_SIZE, "Metres, for a box.", default=0.0, terse=True),
    "heading_deg": Key(
        ANGLE, "Of a box, until it moves.", default=0.0, terse=True, field="heading"
    ),
    "waits_at": Key(TEXT, "A crossing, at which it waits in row 2.", default="", terse=True),
    "track": Key(_TRACK, "Rows of t, x and y.", required=True),
}
RECORDED = {
    "csv": Key(TEXT, "In INTERACTION's columns; relative to this file.", required=True),
    "id": Key(TEXT, "It comes before each track's id.", default=""),
    "kinds": Key(list_of(_KIND, "kind"), "Those to replay; by default all."),
    "begin": Key(number(-1e10, 1e10), "The run's time at the file's time 0.", default=0.0),
    "shift": Key(POINT, "Metres that are added to x and y.", default=(0.0, 0.0)),
}
CROSSING = {
    "id": Key(TEXT, required=True),
    "points": Key(POINTS._replace(write=np.array), "Its two ends, on the kerbs.", required=True),
    "width": Key(number(0.01, 100.0), "Metres.", default=Crossing.width),
}
WALKERS = {
    "crossing": Key(TEXT, required=True),
    "per_hour": Key(AMOUNT, "People an hour, on average.", required=True),
    "id": Key(TEXT, "By default the crossing's."),
    "begin": Key(_TIME, "When they begin to come, in seconds.", default=Walkers.begin),
    "end": Key(_TIME, "When that ends; by default an hour later."),
    "kind": Key(_kind_of(ObjectKind.PEDESTRIAN, ObjectKind.CYCLIST), default=Walkers.kind),
    "speed": Key(number(0.1, 20.0), "In m/s, give or take a fifth; by default 1.4, or 4.5."),
    "waits": Key(FLAG, "Whether they wait for a gap.", default=Walkers.waits),
}
SENSOR = record_of(Sensing)
_EITHER = Kind(Entry.mapping, {"anyOf": [record(OBJECT).schema, record(RECORDED).schema]})
TOP = {
    "crossings": Key(list_of(record(CROSSING), most=limits.MAX_CROSSINGS)),
    "objects": Key(list_of(_EITHER, most=limits.MAX_OBJECTS)),
    "walkers": Key(list_of(record(WALKERS), most=limits.MAX_FLOWS)),
    "sensor": Key(SENSOR),
}


def written_sections(scenario: Scenario) -> dict[str, Any]:
    """Only those that it has, and walkers as their objects."""
    sections = {
        "crossings": [written(CROSSING, vars(each)) for each in scenario.crossings],
        "objects": [written(OBJECT, vars(each)) for each in scenario.objects],
        "sensor": scenario.sensing and SENSOR.write(scenario.sensing),
    }
    return {key: section for key, section in sections.items() if section}
