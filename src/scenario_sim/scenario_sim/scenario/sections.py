"""The sections of a scenario other than its paths and vehicles."""

from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

from intersection_planner.settings import PlannerSettings
from scenario_sim.scenario import keys
from scenario_sim.scenario.entry import Entry, suggestion
from scenario_sim.scenario.model import FAULT_KINDS, Fault, Network, Noise
from scenario_sim.scenario.text import folded, parse_number, quoted

_LARGEST = 1e3


def read_planner(seed: Entry, conflicts: Entry, planner: Entry) -> PlannerSettings:
    given = {} if seed.is_blank else {"seed": seed}
    for section, names in ((conflicts, keys.CONFLICTS), (planner, keys.PLANNER)):
        given |= {names[key]: entry for key, entry in section.record(names).items()}
    settings = PlannerSettings()
    # One at a time, so that an error from the settings' own checks gets the right line.
    for field, entry in given.items():
        value = _like(getattr(settings, field), entry)
        with entry.named("").blamed():
            settings = replace(settings, **{field: value})
    return settings


def _like(default: object, entry: Entry) -> Any:
    if isinstance(default, float):
        return entry.number()
    if isinstance(default, int):
        return entry.integer()
    word = folded(entry.text())
    return word[:100] if parse_number(word) is None else str(entry.integer())


def read_network(entry: Entry) -> Network:
    record = entry.record([field.name for field in fields(Network)])
    network = Network(**{key: value.number(0.0, _LARGEST) for key, value in record.items()})
    if network.loss >= 1:
        raise record["loss"].error(f"must be a probability below 1, not {network.loss:g}")
    return network


def read_noise(entry: Entry) -> Noise:
    record = entry.record([field.name for field in fields(Noise)])
    return Noise(**{key: value.number(0.0, _LARGEST) for key, value in record.items()})


def read_fault(entry: Entry, ids: Collection[str]) -> Fault:
    record = entry.record([*keys.FAULT, *keys.FAULT_FIGURE.values()], required=("kind", "vehicle"))
    kind, vehicle = record["kind"].choice(FAULT_KINDS), record["vehicle"].text()
    if vehicle not in ids:
        hint = suggestion(vehicle, ids)
        raise record["vehicle"].error(f"there is no vehicle {quoted(vehicle)}{hint}")
    for owner, key in keys.FAULT_FIGURE.items():
        if kind == owner and key not in record:
            raise entry.error(f"a {kind} fault needs the key {key!r}")
        if kind != owner and key in record:
            raise record[key].error(f"belongs to a {owner} fault, not to a {kind}")
    figures: dict[str, float] = {
        key: value.number(0.0) for key, value in record.items() if key in ("at", "speed")
    }
    if "steer_rate" in record:
        figures["steer_rate"] = record["steer_rate"].number(-_LARGEST, _LARGEST)
    if "duration" in record:
        figures["duration"] = record["duration"].duration()
    return Fault(kind=kind, vehicle=vehicle, **figures)
