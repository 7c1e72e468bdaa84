"""Helpers for settings dataclasses, whose fields double as ROS parameters."""

import math
from collections.abc import Collection
from dataclasses import field
from typing import TypeVar

from intersection_core.errors import InputError

Value = TypeVar("Value", bool, int, float, str)


def setting(default: Value, description: str) -> Value:
    return field(default=default, metadata={"description": description})


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_range(name: str, value: float, least: float, most: float = math.inf) -> None:
    if not (least <= value <= most and abs(value) != math.inf):
        wanted = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {wanted}, not {value}")
