"""The keys that fill the planner's settings. They follow from the settings' fields."""

from collections.abc import Mapping
from dataclasses import Field, fields, replace
from typing import Any

from intersection_planner.settings import PlannerSettings
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.kinds import Kind, number
from intersection_scenarios.format.records import Key, entries
from intersection_scenarios.format.text import folded, parse_number


def _word(entry: Entry) -> str:
    word = folded(entry.text())
    return word[:100] if parse_number(word) is None else str(entry.integer())


_COUNT = {"type": "integer", "minimum": 1, "maximum": 10**9 - 1}
_ORDERS = {"anyOf": [_COUNT, {"enum": ["all", "auto"]}]}


def _kind(field: Field[Any]) -> Kind:
    """The settings check their own ranges and choices, so this only tells editors of them."""
    if field.name == "orders":
        return Kind(_word, _ORDERS, lambda orders: int(orders) if orders.isdigit() else orders)
    if field.type is float:
        return Kind(Entry.number, number(*field.metadata["within"]).schema)
    whole = Kind(Entry.integer, {"type": "integer", "minimum": 0})
    return whole if field.type is int else Kind(_word, {"enum": list(field.metadata["choices"])})


PLANNER = {
    field.name: Key(
        _kind(field), field.metadata["description"], default=field.default, field=field.name
    )
    for field in fields(PlannerSettings)
}
# Every setting stands under `planner`, but for these.
SEED = {"seed": replace(PLANNER.pop("seed"), description="For flows, orders, noise and loss.")}
CONFLICTS = {
    "model": PLANNER.pop("conflict_model"),
    "margin": PLANNER.pop("margin"),
    "radius": PLANNER.pop("disc_radius"),
}


def read_planner(top: Mapping[str, Entry]) -> PlannerSettings:
    given = {} if top["seed"].is_blank else {"seed": top["seed"]}
    given |= entries(CONFLICTS, top["conflicts"]) | entries(PLANNER, top["planner"])
    keys, planner = SEED | CONFLICTS | PLANNER, PlannerSettings()
    # One at a time, so that an error from the settings' own checks gets the right line.
    for name, entry in given.items():
        value = keys[name].kind.read(entry)
        with entry.named("").blamed():
            planner = replace(planner, **{keys[name].field: value})
    return planner
