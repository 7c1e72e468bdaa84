"""The sections of a scenario other than its paths and vehicles."""

from dataclasses import fields, replace
from typing import Any

from intersection_planner.settings import PlannerSettings
from intersection_scenarios.format import keys
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.model import Network, Noise
from intersection_scenarios.format.text import folded, parse_number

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
    for key in ("loss", "repeat"):
        if (share := getattr(network, key)) >= 1:
            raise record[key].error(f"must be a probability below 1, not {share:g}")
    return network


def read_noise(entry: Entry) -> Noise:
    record = entry.record([field.name for field in fields(Noise)])
    return Noise(**{key: value.number(0.0, _LARGEST) for key, value in record.items()})
