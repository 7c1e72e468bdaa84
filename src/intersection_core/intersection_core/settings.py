"""Helpers for settings dataclasses, whose fields double as ROS parameters."""

import math
from collections.abc import Collection
from dataclasses import field, fields
from typing import Any, TypeVar

from intersection_core.errors import InputError

Value = TypeVar("Value", bool, int, float, str)


def setting(
    default: Value, description: str, *within: float, choices: Collection[str] = ()
) -> Value:
    """`within` are the least value and, if there is one, the largest."""
    about = {"description": description, "within": within, "choices": choices}
    return field(default=default, metadata=about)


class Settings:
    def __post_init__(self: Any) -> None:
        for each in fields(self):
            if choices := each.metadata["choices"]:
                check_choice(each.name, getattr(self, each.name), choices)
            if within := each.metadata["within"]:
                check_range(each.name, getattr(self, each.name), *within)


def typed(name: str, value: Any, default: object) -> Any:
    """A parameter's value in the type of its default. 3 serves for 3.0, and 20 for "20"."""
    expected: type[Any] = type(default)
    if type(value) is not expected and not (type(value) is int and expected in (float, str)):
        wanted = {str: "text in quotes", bool: "true or false", int: "a whole number"}
        raise InputError(f"{name} must be {wanted.get(expected, 'a number')}, not {value!r:.60}")
    return expected(value) if type(value) is int else value


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_range(name: str, value: float, least: float, most: float = math.inf) -> None:
    if not (least <= value <= most and abs(value) != math.inf):
        wanted = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {wanted}, not {value}")
