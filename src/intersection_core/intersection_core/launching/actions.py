"""Processes as `launch_ros` actions."""

from launch.actions import Shutdown
from launch.substitutions import TextSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from intersection_core.errors import InputError
from intersection_core.launching.process import Process


def node_action(process: Process) -> Node:
    # Left alone, launch_ros would read a text such as "007" or "no" as YAML.
    parameters = {
        name: ParameterValue([TextSubstitution(text=value)], value_type=str)
        if isinstance(value, str)
        else value
        for name, value in process.parameters.items()
    }
    vital = process.ends_run or not (process.optional or process.restarts)
    return Node(
        package=process.package or None,
        executable=process.executable,
        namespace=process.namespace or None,
        arguments=list(process.arguments),
        parameters=[parameters],
        remappings=list(process.remappings.items()),
        additional_env=process.environment,
        output="screen",
        respawn=process.restarts > 0,
        respawn_max_retries=process.restarts,
        on_exit=[Shutdown(reason=f"{process.label} has ended")] if vital else None,
    )


def flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false, not {text!r}")
    return text.lower() in ("true", "1")
