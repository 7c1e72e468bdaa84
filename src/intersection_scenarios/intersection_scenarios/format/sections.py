"""The keys that fill the planner's settings. They follow from the settings' fields."""

from collections.abc import Mapping
from dataclasses import fields, replace

from intersection_planner import settings
from intersection_planner.settings import PlannerSettings
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.kinds import AMOUNT, Kind
from intersection_scenarios.format.records import Key, entries
from intersection_scenarios.format.text import folded, parse_number


def _word(entry: Entry) -> str:
    word = folded(entry.text())
    return word[:100] if parse_number(word) is None else str(entry.integer())


# The settings check their own ranges and choices, so these only tell editors of them.
_KIND_BY_TYPE: dict[object, Kind] = {
    float: Kind(Entry.number, AMOUNT.schema),
    int: Kind(Entry.integer, {"type": "integer", "minimum": 0}),
    str: Kind(_word, {"type": "string"}),
}
_COUNT = {"type": "integer", "minimum": 1, "maximum": 10**9 - 1}
_ORDERS = {"anyOf": [_COUNT, {"enum": ["all", "auto"]}]}
_KIND_BY_FIELD = {
    "conflict_model": Kind(_word, {"enum": list(settings.CONFLICT_MODELS)}),
    "algorithm": Kind(_word, {"enum": list(settings.ALGORITHMS)}),
    "objective": Kind(_word, {"enum": list(settings.OBJECTIVES)}),
    "timing": Kind(_word, {"enum": list(settings.TIMINGS)}),
    "orders": Kind(_word, _ORDERS, lambda orders: int(orders) if orders.isdigit() else orders),
}

PLANNER = {
    field.name: Key(
        _KIND_BY_FIELD.get(field.name) or _KIND_BY_TYPE[field.type],
        field.metadata["description"],
        default=field.default,
        field=field.name,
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
