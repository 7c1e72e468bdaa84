"""The kinds of value that a key may hold."""

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.path import checked_points
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.text import folded, parse_number

Schema = dict[str, Any]


class Kind(NamedTuple):
    read: Callable[[Entry], Any]
    """Gives the checked value."""
    schema: Schema
    write: Callable[[Any], object] = lambda value: value


def number(least: float = -math.inf, most: float = math.inf) -> Kind:
    bounds = {"minimum": least, "maximum": most}
    finite = {word: bound for word, bound in bounds.items() if math.isfinite(bound)}
    return Kind(lambda entry: entry.number(least, most), {"type": "number", **finite})


def choice(words: Collection[str]) -> Kind:
    return Kind(lambda entry: entry.choice(words), {"enum": list(words)})


def in_degrees(kind: Kind) -> Kind:
    """Radians in memory."""
    return Kind(lambda entry: math.radians(kind.read(entry)), kind.schema, _degrees)


def list_of(item: Kind, noun: str = "", most: int | None = None) -> Kind:
    return Kind(
        lambda entry: tuple(map(item.read, entry.items(noun, most))),
        {"type": ["array", "null"], "items": item.schema} | ({"maxItems": most} if most else {}),
        lambda values: list(map(item.write, values)),
    )


def _probability(entry: Entry) -> float:
    if (share := entry.number(0.0)) >= 1:
        raise entry.error(f"must be a probability below 1, not {share:g}")
    return share


def _amount_or_unknown(entry: Entry) -> float:
    """Unknown is 0 in memory."""
    word = entry.value if isinstance(entry.value, str) else None
    if entry.is_blank or folded(word or "") == "unknown" or entry.is_infinite:
        return 0.0
    if word and parse_number(word) is None:
        raise entry.expected("a number or 'unknown'")
    return entry.number(0.0)


def _degrees(radians: float) -> float:
    """Degrees that convert back to the very same radians, where there are any."""
    near = math.degrees(radians)
    candidates = (round(near, 9), near, math.nextafter(near, 0), math.nextafter(near, 90))
    return next((angle for angle in candidates if math.radians(angle) == radians), near)


def _point(entry: Entry) -> tuple[float, float]:
    values = entry.items()
    if len(values) != 2:
        hint = "; write decimals with a point" if len(values) > 2 else ""
        raise entry.error(f"a point must be [x, y], not {len(values)} values{hint}")
    return values[0].number(), values[1].number()


def _points(entry: Entry) -> Floats:
    given = entry.value if isinstance(entry.value, np.ndarray) else list(map(_point, entry.items()))
    with entry.blamed():
        return checked_points(given)


def _flag(entry: Entry) -> bool:
    return entry.choice(("true", "false", "yes", "no")) in ("true", "yes")


FLAG = Kind(_flag, {"type": "boolean"})
AMOUNT = number(0.0)
POSITIVE = number(1e-3)
POSITIVE_OR_INFINITE = Kind(
    lambda entry: math.inf if entry.is_infinite else POSITIVE.read(entry), POSITIVE.schema
)
AMOUNT_OR_UNKNOWN = Kind(
    _amount_or_unknown,
    {"anyOf": [AMOUNT.schema, {"enum": ["unknown", None]}]},
    lambda amount: float(amount) or "unknown",
)
ANGLE = in_degrees(number())
DURATION = Kind(Entry.duration, AMOUNT.schema)
PROBABILITY = Kind(_probability, AMOUNT.schema | {"exclusiveMaximum": 1})
# An editor takes a bare 007 or true for a number or a flag; the loader keeps it as text.
TEXT = Kind(Entry.text, {"type": ["string", "number", "boolean"]})
POINT = Kind(_point, {"type": "array", "items": number().schema, "minItems": 2, "maxItems": 2})
POINTS = Kind(_points, {"type": "array", "items": POINT.schema, "minItems": 2})
