"""Fill a settings dataclass from declared, described, read-only ROS parameters."""

from dataclasses import fields
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from intersection_core.settings import typed

Settings = TypeVar("Settings")


def read_parameters(node: Node, kind: type[Settings]) -> Settings:
    """Every field of `kind` must have been made by `intersection_core.settings.setting`."""
    values: dict[str, Any] = {}
    for field in fields(kind):  # type: ignore[arg-type]
        descriptor = ParameterDescriptor(
            description=field.metadata["description"],
            additional_constraints=", ".join(field.metadata["choices"]),
            read_only=True,
            dynamic_typing=True,
        )
        value = node.declare_parameter(field.name, field.default, descriptor).value
        values[field.name] = typed(f"parameter {field.name}", value, field.default)
    return kind(**values)
