"""A scenario's vehicles, each checked alone and against the others."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from intersection_core.errors import InputError
from intersection_core.path import Path
from intersection_core.speed_limits import highest_safe_speed, speed_for_stretches
from intersection_core.topics import namespace_for
from intersection_core.trip import Trip, check_id
from intersection_core.vehicle import VehicleSpec, place
from intersection_scenarios.format import keys
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.limits import MAX_AT_START, MAX_VEHICLES, MAX_WHEELBASES
from intersection_scenarios.format.model import STEER_LAG_ON_TYRES, Noise, Vehicle
from intersection_scenarios.format.paths import GivenPath
from intersection_scenarios.format.records import entries, keys_of, values
from intersection_scenarios.format.text import quoted

CORNER_SIDES = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
_PERSONAL = {name: keys.VEHICLE[name] for name in ("id", "depart")}


class VehicleReader:
    """Checks each kind of vehicle once, so that a day of traffic loads quickly."""

    def __init__(self, defaults: Entry, paths: dict[str, GivenPath], noise: Noise) -> None:
        self._shared = defaults.record(keys.DEFAULTS)
        # Checked here too, for the defaults that every vehicle overrides.
        _check_differential(self._shared, values(keys.DEFAULTS, self._shared)["max_yaw_rate"])
        self._paths, self._noise = paths, noise
        self._kinds: dict[str, Vehicle] = {}
        self._curves: set[Path] = set()
        self._wheelbases = 0.0

    def vehicle(self, entry: Entry, record: dict[str, Entry]) -> Vehicle:
        own = {k: v.value for k, v in record.items() if k in keys.VEHICLE and k not in _PERSONAL}
        if (kind := repr(own)) not in self._kinds:
            self._kinds[kind] = _vehicle(entry, self._shared | record, self._paths, self._noise)
            _check_differential(record, self._kinds[kind].trip.spec.max_yaw_rate)
            self._count(entry, self._kinds[kind].trip)
        return self._kinds[kind].repeated(**values(_PERSONAL, record))

    def _count(self, entry: Entry, trip: Trip) -> None:
        if trip.path not in self._curves:
            self._curves.add(trip.path)
            self._wheelbases += trip.path.length / trip.spec.wheelbase
        if self._wheelbases > MAX_WHEELBASES:
            raise entry.error(f"the paths so far pass the limit of {MAX_WHEELBASES} wheelbases")


def read_vehicles(listed: Entry, reader: VehicleReader, margin: float) -> tuple[Vehicle, ...]:
    items = listed.items("vehicle")
    if len(items) > MAX_VEHICLES:
        raise listed.error(f"there must be from 1 to {MAX_VEHICLES}, not {len(items)}")
    vehicles = []
    starting: dict[Trip, Entry] = {}
    for entry in _named_by_id(items):
        vehicles.append(reader.vehicle(entry, entries(keys.VEHICLE, entry)))
        if vehicles[-1].depart == 0:
            starting[vehicles[-1].trip] = entry
        if len(starting) > MAX_AT_START:
            raise entry.error(f"more than the limit of {MAX_AT_START} vehicles depart at time 0")
    if starting:
        _check_apart(list(starting), list(starting.values()), margin)
    return tuple(vehicles)


def shortest_on_each_path(top: Mapping[str, Entry]) -> dict[str, float]:
    """Lengths, for paths, which are read first. Mistakes are left to be named in their turn."""
    shortest: dict[str, float] = {}
    with suppress(InputError):
        shared = top["defaults"].record(keys.DEFAULTS)
        for entry in (*top["vehicles"].items(), *top["flows"].items()):
            record = shared | entry.record(keys.VEHICLE | keys.FLOW, required=("path",))
            length = record["length"].number(0.0) if "length" in record else VehicleSpec.length
            name = record["path"].text()
            shortest[name] = min(length, shortest.get(name, length))
    return shortest


def _named_by_id(items: list[Entry]) -> list[Entry]:
    named = []
    by_namespace: dict[str, str] = {}
    for entry in items:
        given = entry.record(keys.VEHICLE, required=("id",))["id"].named(entry.name)
        id = given.text()
        with given.blamed():
            check_id(id)
        namespace = namespace_for(id)
        if (other := by_namespace.get(namespace)) == id:
            raise given.error(f"duplicate id {quoted(id)}")
        if other is not None:
            raise given.error(f"ids {other!r} and {id!r} would share the namespace {namespace}")
        by_namespace[namespace] = id
        named.append(entry.named(f"vehicle {id}"))
    return named


def _vehicle(
    entry: Entry, record: dict[str, Entry], paths: dict[str, GivenPath], noise: Noise
) -> Vehicle:
    name = record["path"].name_in(paths, "path")
    given, figures = values(keys.VEHICLE, record), values(keys.SPEC, record)
    id, start, goal, leaves = given["id"], given["start"], given.get("goal"), given["leaves"]
    speed, wished = given["speed"], given["max_speed"]
    points, speed_limit, stretches, _ = paths[name]
    figures["max_speed"] = min(wished, speed_limit)
    figures["hardest_decel"] = given.get("hardest_decel", 0.0)
    if given.get("tyres") and "steer_lag" not in record:
        figures["steer_lag"] = STEER_LAG_ON_TYRES
    with entry.blamed():
        spec = VehicleSpec(
            **figures, position_noise=noise.position, yaw_noise=noise.yaw, speed_noise=noise.speed
        )
        spec = spec if "hardest_decel" in given else spec.as_in_a_scenario()
        trip = Trip(id, points, spec, start=start, goal=goal, leaves=leaves, stretches=stretches)
    trip.points = points  # in place of a copy for each vehicle
    if speed > spec.max_speed:
        limit = "its max_speed" if wished == spec.max_speed else "its path's speed_limit"
        raise record["speed"].error(f"{speed:g} is above {limit} of {spec.max_speed:g}")
    if speed > 0 and speed > (safe := highest_safe_speed(trip.path, spec, start)):
        raise record["speed"].error(
            f"{speed:g} is too fast for the curves ahead, which allow {safe:.2f} at most"
        )
    if speed > (safe := speed_for_stretches(stretches, spec, start)):
        raise record["speed"].error(
            f"{speed:g} is too fast for its path's stretches, which allow {safe:.2f} at most"
        )
    if 0 < speed < spec.least_speed:
        raise record["speed"].error(f"{speed:g} is under its least_speed of {spec.least_speed:g}")
    return Vehicle(trip, name, tyres=given.get("tyres"), **values(keys_of(Vehicle), record))


def _check_differential(record: dict[str, Entry], max_yaw_rate: float) -> None:
    for name in keys.OF_STEERED_WHEELS if max_yaw_rate else ():
        if name in record:
            raise record[name].error("a differential drive, which max_yaw_rate declares, has none")


def _check_apart(trips: Sequence[Trip], items: Sequence[Entry], margin: float) -> None:
    outlines = np.array([trip.spec.outline for trip in trips])
    poses = np.array([trip.path.pose(trip.start) for trip in trips])
    reach = np.linalg.norm(outlines + margin * CORNER_SIDES, axis=2).max(axis=1)
    near = np.linalg.norm(poses[:, None, :2] - poses[:, :2], axis=2) <= reach[:, None] + reach
    if np.count_nonzero(near) == len(trips):
        return
    import shapely  # only now, as loading it takes longer than a small plan

    for growth in (0.0, margin):
        # A hair less, so that bodies exactly two margins apart pass whatever the rounding.
        bodies = shapely.polygons(place(outlines + (growth - 1e-9) * CORNER_SIDES, poses))
        for later, earlier in shapely.STRtree(bodies).query(bodies, "intersects").T:
            if earlier < later:
                grown = f" once each is grown by the margin of {margin:g} m" if growth else ""
                raise items[later].error(
                    f"overlaps vehicle {trips[earlier].id} at the start{grown}"
                )
