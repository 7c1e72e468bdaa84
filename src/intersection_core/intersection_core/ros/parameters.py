"""Fill a settings dataclass from declared, described, read-only ROS parameters."""

from dataclasses import fields
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from intersection_core.errors import InputError

Settings = TypeVar("Settings")


def read_parameters(node: Node, kind: type[Settings]) -> Settings:
    """Every field of `kind` must have been made by `intersection_core.settings.setting`."""
    values: dict[str, Any] = {}
    for field in fields(kind):  # type: ignore[arg-type]
        # Typing is dynamic so that 3 serves for 3.0, and 20 for "20".
        descriptor = ParameterDescriptor(
            description=field.metadata["description"], read_only=True, dynamic_typing=True
        )
        value = node.declare_parameter(field.name, field.default, descriptor).value
        expected = type(field.default)
        if type(value) is int and expected in (float, str):
            value = expected(value)
        if type(value) is not expected:
            raise InputError(f"parameter {field.name} must be a {expected.__name__}, not {value!r}")
        values[field.name] = value
    return kind(**values)
