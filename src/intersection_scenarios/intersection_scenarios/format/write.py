"""A scenario as YAML."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import yaml

from intersection_core.arrays import Floats
from intersection_core.stretch import Stretch
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.format import keys, object_keys, sections
from intersection_scenarios.format.model import Fault, Scenario, Vehicle
from intersection_scenarios.format.recorded import cleaned, may_be_rough, usual_tolerance
from intersection_scenarios.format.records import written
from intersection_scenarios.format.text import parse_number

if TYPE_CHECKING or not yaml.__with_libyaml__:
    from yaml import SafeDumper as _FastestDumper
else:
    from yaml import CSafeDumper as _FastestDumper


def scenario_text(scenario: Scenario) -> str:
    """As run: every default filled in, every path as points, and flows as their vehicles."""
    figures = [_figures(vehicle) for vehicle in scenario.vehicles]
    shared = [key for key in keys.DEFAULTS if all(key in own for own in figures)]
    defaults = {key: _commonest([own[key] for own in figures]) for key in shared}
    vehicles = [
        written(keys.OWN, vars(vehicle.trip) | vars(vehicle))
        | {key: value for key, value in own.items() if value != defaults.get(key)}
        for vehicle, own in zip(scenario.vehicles, figures, strict=True)
    ]
    stretches = {vehicle.path: vehicle.trip.stretches for vehicle in scenario.vehicles}
    stretches |= {fault.path: fault.trip.stretches for fault in scenario.faults if fault.trip}
    lengths = {vehicle.trip.spec.length for vehicle in scenario.vehicles}
    paths = {
        name: path_data(points, stretches=stretches.get(name, ()), lengths=lengths)
        for name, points in scenario.paths.items()
    }
    return yaml_text(
        {
            "version": keys.VERSION,
            "name": scenario.name,
            "seed": scenario.seed,
            "conflicts": written(sections.CONFLICTS, vars(scenario.planner)),
            "planner": written(sections.PLANNER, vars(scenario.planner)),
            "defaults": defaults,
            "vehicles": vehicles,
            "faults": [_fault(fault) for fault in scenario.faults],
            **written(keys.SECTIONS, vars(scenario)),
            **object_keys.written_sections(scenario),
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
    points: Floats,
    speed_limit: float = math.inf,
    stretches: Sequence[Stretch] = (),
    lengths: Collection[float] = (VehicleSpec.length,),
) -> object:
    """So that vehicles of these `lengths` get exactly these points when it is loaded."""
    limits: dict[str, object] = {}
    tolerances = map(usual_tolerance, lengths) if may_be_rough(np.asarray(points)) else ()
    if any(cleaned(np.asarray(points), each, is_file=False).account for each in set(tolerances)):
        limits["tolerance"] = 0
    if speed_limit < math.inf:
        limits["speed_limit"] = round(speed_limit, 4)
    if stretches:
        limits["stretches"] = [stretch._asdict() for stretch in stretches]
    return limits | {"points": points} if limits else points


def _figures(vehicle: Vehicle) -> dict[str, Any]:
    spec = vehicle.trip.spec
    figures = written(keys.DEFAULTS, vars(spec) | vars(vehicle.trip) | vars(vehicle))
    if vehicle.tyres:
        figures["steer_lag"] = spec.steer_lag
    if spec.hardest_decel == spec.max_decel:
        del figures["hardest_decel"]  # so that it still follows max_decel if the file is edited
    derived = keys.OF_STEERED_WHEELS if spec.max_yaw_rate else ()
    return {key: value for key, value in figures.items() if key not in derived}


def _commonest(values: list[Any]) -> Any:
    texts = list(map(repr, values))
    return values[texts.index(Counter(texts).most_common(1)[0][0])]


def _fault(fault: Fault) -> dict[str, object]:
    trip = fault.trip
    figures = vars(fault) | ({"goal": trip.goal, "max_speed": trip.spec.max_speed} if trip else {})
    return written(keys.FAULTS[fault.kind], figures)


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
