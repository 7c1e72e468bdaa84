"""A scenario as YAML."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from statistics import mode
from typing import TYPE_CHECKING, Any

import numpy as np
import yaml

from intersection_core.arrays import Floats
from intersection_core.stretch import Stretch
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.format import keys
from intersection_scenarios.format.model import Fault, Scenario
from intersection_scenarios.format.text import parse_number

if TYPE_CHECKING or not yaml.__with_libyaml__:
    from yaml import SafeDumper as _FastestDumper
else:
    from yaml import CSafeDumper as _FastestDumper


def scenario_text(scenario: Scenario) -> str:
    """As run: every default filled in, every path as points, and flows as their vehicles."""
    settings = asdict(scenario.planner)
    orders = settings["orders"]
    settings["orders"] = int(orders) if orders.isdigit() else orders
    figures = [_figures(trip) for trip in scenario.trips]
    defaults = {key: mode(own[key] for own in figures) for key in keys.DEFAULTS}
    vehicles = [
        {
            "id": vehicle.trip.id,
            "path": vehicle.path,
            "start": vehicle.trip.start,
            "goal": vehicle.trip.goal,
            "speed": vehicle.speed,
            "depart": vehicle.depart,
            **{key: value for key, value in own.items() if value != defaults[key]},
        }
        for vehicle, own in zip(scenario.vehicles, figures, strict=True)
    ]
    stretches = {vehicle.path: vehicle.trip.stretches for vehicle in scenario.vehicles}
    stretches |= {fault.path: fault.trip.stretches for fault in scenario.faults if fault.trip}
    network = asdict(scenario.network)
    paths = {
        name: path_data(points, stretches=stretches.get(name, ()))
        for name, points in scenario.paths.items()
    }
    return yaml_text(
        {
            "version": keys.VERSION,
            "name": scenario.name,
            "seed": scenario.seed,
            "conflicts": {key: settings[field] for key, field in keys.CONFLICTS.items()},
            "planner": {key: settings[field] for key, field in keys.PLANNER.items()},
            "defaults": defaults,
            "vehicles": vehicles,
            "faults": [_fault(fault) for fault in scenario.faults],
            "network": {k: v for k, v in network.items() if v or k in ("delay", "loss")},
            "noise": asdict(scenario.noise),
            "paths": paths,
            "lanes": list(scenario.lanes),
        }
    )


def yaml_text(data: Mapping[str, object]) -> str:
    """Plain scenario data as YAML, with each vehicle and each array on a line of its own."""
    return yaml.dump(
        dict(data),
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=2**30,
    )


def path_data(
    points: Floats, speed_limit: float = math.inf, stretches: Sequence[Stretch] = ()
) -> object:
    limits: dict[str, object] = {}
    if speed_limit < math.inf:
        limits["speed_limit"] = round(speed_limit, 4)
    if stretches:
        limits["stretches"] = [stretch._asdict() for stretch in stretches]
    return limits | {"points": points} if limits else points


def spec_data(spec: VehicleSpec) -> dict[str, float]:
    figures = {key: getattr(spec, field) for key, field in keys.SPEC.items()}
    return figures | {"max_steer_deg": _degrees(spec.max_steer)}


def _figures(trip: Trip) -> dict[str, object]:
    return {**spec_data(trip.spec), "at_goal": "leave" if trip.leaves else "stop"}


def _degrees(radians: float) -> float:
    """Degrees that convert back to the very same radians, where there are any."""
    near = math.degrees(radians)
    candidates = (round(near, 9), near, math.nextafter(near, 0), math.nextafter(near, 90))
    return next((angle for angle in candidates if math.radians(angle) == radians), near)


def _fault(fault: Fault) -> dict[str, object]:
    trip = fault.trip
    figures = vars(fault) | ({"goal": trip.goal, "max_speed": trip.spec.max_speed} if trip else {})
    wanted = dict.fromkeys(("kind", *keys.FAULTS[fault.kind].keys[:1], *keys.FAULT))
    return {key: figures[key] for key in (*wanted, *keys.FAULTS[fault.kind].keys)}


class _Dumper(_FastestDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_array(self, array: Any) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", array.tolist(), flow_style=True)

    def represent_text(self, text: str) -> yaml.Node:
        # PyYAML would leave 1e3 and 008 bare, which YAML 1.2 readers take for numbers.
        style = None if parse_number(text) is None else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(np.ndarray, _Dumper.represent_array)
_Dumper.add_representer(np.float64, lambda dumper, value: dumper.represent_float(float(value)))
