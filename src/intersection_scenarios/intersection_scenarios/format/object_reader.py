"""A scenario's objects, walkers, crossings and sensor, read and checked."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intersection_core.errors import InputError
from intersection_core.objects import ObjectKind
from intersection_core.site import Crossing
from intersection_core.trip import check_id
from intersection_scenarios.format import limits, object_keys
from intersection_scenarios.format.csv_tracks import read_csv_tracks
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.flows import settle_end
from intersection_scenarios.format.model import flow_of
from intersection_scenarios.format.objects import RoadObject, Walkers
from intersection_scenarios.format.records import entries, values
from intersection_scenarios.format.text import folded, quoted

_USUAL_SPEED = {ObjectKind.PEDESTRIAN: 1.4, ObjectKind.CYCLIST: 4.5}


def read_objects(top: Mapping[str, Entry], folder: Path) -> dict[str, Any]:
    """By the fields of a `Scenario`."""
    crossings = _crossings(top["crossings"])
    objects = _objects(top["objects"], crossings, folder)
    return {
        "crossings": tuple(crossings.values()),
        "objects": tuple(objects.values()),
        "walkers": _walkers(top["walkers"], crossings, objects),
        "sensor": None if top["sensor"].is_blank else object_keys.SENSOR.read(top["sensor"]),
    }


def _check_new(id: str, known: Mapping[str, object], noun: str) -> None:
    check_id(id)
    if id in known:
        raise InputError(f"another {noun} is called {quoted(id)}; give each its own id")


def _crossings(listed: Entry) -> dict[str, Crossing]:
    crossings: dict[str, Crossing] = {}
    for entry in listed.items("crossing", limits.MAX_CROSSINGS):
        given = values(object_keys.CROSSING, entries(object_keys.CROSSING, entry))
        with entry.named("").blamed():
            _check_new(given["id"], crossings, "crossing")
            crossings[given["id"]] = Crossing(**given)
    return crossings


def _objects(listed: Entry, crossings: dict[str, Crossing], folder: Path) -> dict[str, RoadObject]:
    objects: dict[str, RoadObject] = {}
    rows = 0
    for entry in listed.items("object", limits.MAX_OBJECTS):
        is_file = "csv" in map(folded, entry.mapping())
        for each in _recorded(entry, folder) if is_file else [_listed(entry, crossings)]:
            with entry.blamed():
                _check_new(each.id, objects, "object")
            objects[each.id], rows = each, rows + len(each.track)
        if rows > limits.MAX_TRACK_ROWS or len(objects) > limits.MAX_OBJECTS:
            most = f"{limits.MAX_OBJECTS} objects and {limits.MAX_TRACK_ROWS} rows of tracks"
            raise entry.error(f"the scenario passes the limit of {most}")
    return objects


def _listed(entry: Entry, crossings: dict[str, Crossing]) -> RoadObject:
    record = entries(object_keys.OBJECT, entry)
    given = values(object_keys.OBJECT, record)
    if given["waits_at"]:
        record["waits_at"].name_in(crossings, "crossing")
    with entry.named(f"object {given['id']}").blamed():
        return RoadObject(**given)


def _recorded(entry: Entry, folder: Path) -> list[RoadObject]:
    given = values(object_keys.RECORDED, entries(object_keys.RECORDED, entry))
    with entry.blamed():
        return read_csv_tracks(
            folder / given["csv"],
            prefix=given["id"],
            kinds=given.get("kinds") or tuple(ObjectKind),
            begin=given["begin"],
            shift=given["shift"],
        )


def _walkers(
    listed: Entry, crossings: dict[str, Crossing], objects: dict[str, RoadObject]
) -> tuple[Walkers, ...]:
    numbered = {flow_of(id): id for id in objects}
    flows: dict[str, Walkers] = {}
    expected = float(len(objects))
    for entry in listed.items("walkers", limits.MAX_FLOWS):
        record = entries(object_keys.WALKERS, entry)
        given = values(object_keys.WALKERS, record)
        crossing = given["crossing"] = crossings[record["crossing"].name_in(crossings, "crossing")]
        settle_end(given, record)
        given.setdefault("id", crossing.id)
        given.setdefault("speed", _USUAL_SPEED[given["kind"]])
        flow = Walkers(**given)
        with entry.blamed():
            _check_new(flow.id, flows, "flow of walkers")
            check_id(f"{flow.id}_{limits.MAX_OBJECTS}")
        if flow.id in numbered:
            raise entry.error(f"one of them could be called {quoted(numbered[flow.id])}")
        if (expected := expected + flow.expected) > limits.MAX_OBJECTS:
            raise entry.error(f"the scenario would pass the limit of {limits.MAX_OBJECTS} objects")
        flows[flow.id] = flow
    return tuple(flows.values())
