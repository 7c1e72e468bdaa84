"""The vehicle that an import queues at a junction."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from intersection_core.launching.fleet_file import FleetFile
from intersection_core.vehicle import VehicleSpec
from intersection_planner.settings import PlannerSettings
from intersection_scenarios import Noise, Scenario, scenario_from_data
from intersection_scenarios.format import keys, sections
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.load import scenario_file, scenario_tree
from intersection_scenarios.format.records import entries, keys_of, values, written

_log = logging.getLogger(__name__)

USUAL_MAX_SPEED = 13.89
# Lengths, and so also speeds and accelerations, as a model takes the same time for a turn.
_TO_SCALE = "length width wheelbase rear_overhang max_accel max_decel max_lateral_accel"
_SECTIONS = {"defaults": keys.DEFAULTS, "conflicts": sections.CONFLICTS, "noise": keys_of(Noise)}


@dataclass(frozen=True)
class Like:
    sections: Mapping[str, Mapping[str, Any]]
    """The `defaults`, `conflicts` and `noise` of a scenario."""
    file: Path | None = field(default=None, compare=False)

    @property
    def spec(self) -> VehicleSpec:
        return self._alone.trips[0].spec

    @property
    def margin(self) -> float:
        return self._alone.planner.margin

    def with_max_speed(self, max_speed: float) -> "Like":
        VehicleSpec(max_speed=max_speed)
        defaults = {**self.sections["defaults"], "max_speed": max_speed}
        return Like({**self.sections, "defaults": defaults}, self.file)

    @cached_property
    def _alone(self) -> Scenario:
        """So that the figures are checked, and filled in, just as a scenario's are."""
        length = self.sections["defaults"].get("length", VehicleSpec.length)
        path = {"paths": {"p": [[0, 0], [length, 0]]}, "vehicles": [{"id": "like", "path": "p"}]}
        return scenario_from_data({**self.sections, **path})


def usual_car(scale: float, max_speed: float = USUAL_MAX_SPEED) -> Like:
    """`max_speed` is that at full size."""
    VehicleSpec(max_speed=max_speed)
    if scale == 1:
        return Like({"defaults": {"max_speed": max_speed}})
    figures = {name: getattr(VehicleSpec, name) for name in _TO_SCALE.split()}
    figures["max_speed"] = max_speed
    return Like(
        {
            "defaults": {name: round(scale * value, 4) for name, value in figures.items()},
            "conflicts": {"margin": round(scale * PlannerSettings.margin, 4)},
        }
    )


def read_like(file_or_name: str | os.PathLike[str]) -> Like:
    """From a scenario, which may hold no more than `defaults`, or from a fleet's parameter file."""
    file = scenario_file(file_or_name)
    root = scenario_tree(file)
    parts = [entry for entry in root.mapping().values() if entry.is_mapping]
    is_fleet = any("ros__parameters" in entry.mapping() for entry in parts)
    like = Like(_of_fleet(file, root) if is_fleet else _of_scenario(root), file)
    with root.blamed():
        _ = like.spec
    return like


def _of_scenario(root: Entry) -> dict[str, dict[str, Any]]:
    top = root.record(keys.TOP)
    if "defaults" not in top or not top["defaults"].mapping():
        raise root.error("it has neither a scenario's defaults nor a fleet's ros__parameters")
    listed = [item for key in ("vehicles", "flows") if key in top for item in top[key].items()]
    figures = keys.DEFAULTS.keys() - {"at_goal"}
    if own := sum(not figures.isdisjoint(item.mapping()) for item in listed):
        _log.warning("%s", root.error(f"only defaults is taken, not {own} vehicles' own figures"))
    found = {}
    for name in (name for name in _SECTIONS if name in top):
        given = entries(_SECTIONS[name], top[name])
        own_keys = {key: _SECTIONS[name][key] for key in given}
        read = values(own_keys, given)
        found[name] = {k: key.kind.write(read[key.field or k]) for k, key in own_keys.items()}
    return found


def _of_fleet(file: Path, root: Entry) -> dict[str, dict[str, Any]]:
    from nmpc_tracker.bridge.settings import BridgeSettings

    fleet = FleetFile(file)
    names = fleet.vehicles or ["any"]
    specs = [fleet.settings(BridgeSettings, "bridge", name).spec for name in names]
    if others := sum(spec != specs[0] for spec in specs):
        _log.warning("%s", root.error(f"{names[0]} is taken; {others} of its vehicles differ"))
    spec, planner = specs[0], fleet.settings(PlannerSettings, "planner")
    derived = keys.OF_STEERED_WHEELS if spec.max_yaw_rate else ()
    figures = {k: v for k, v in written(keys.SPEC, vars(spec)).items() if k not in derived}
    figures["hardest_decel"] = keys.DEFAULTS["hardest_decel"].kind.write(spec.hardest_decel)
    noise = {each.name: getattr(spec, f"{each.name}_noise", 0.0) for each in fields(Noise)}
    return {
        "defaults": figures,
        "conflicts": written(sections.CONFLICTS, vars(planner)),
        "noise": {name: value for name, value in noise.items() if value},
    }
