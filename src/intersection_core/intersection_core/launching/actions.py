"""Processes as `launch_ros` actions."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import TextSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from intersection_core.errors import InputError
from intersection_core.launching.discovery import check_discoverable
from intersection_core.launching.process import Process
from intersection_core.starting import require_jazzy
from launch import LaunchContext, LaunchDescription

SIM_TIME_ARGUMENT = {
    "use_sim_time": ("", "Follow a simulator's /clock. By default, as the parameter file says.")
}
_USUAL_PATIENCE = 5.0  # seconds that launch waits before each harder signal


def description(
    arguments: Mapping[str, tuple[str | None, str]],
    processes_for: Callable[[Mapping[str, str]], Sequence[Process]],
) -> LaunchDescription:
    """`arguments` have a default and a text. `processes_for` gets their values."""
    require_jazzy()

    def actions(context: LaunchContext) -> list[Node]:
        check_discoverable(processes := processes_for(context.launch_configurations))
        return [node_action(process, context.noninteractive) for process in processes]

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=about)
        for name, (default, about) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=actions)])


def node_action(process: Process, noninteractive: bool = False) -> Node:
    # Left alone, launch_ros would read a text such as "007" or "no" as YAML.
    parameters = {
        name: ParameterValue([TextSubstitution(text=value)], value_type=str)
        if isinstance(value, str)
        else value
        for name, value in process.parameters.items()
    }
    vital = process.ends_run or not (process.optional or process.restarts)
    # With no terminal, launch repeats a signal that the group has had, and a second one kills RViz.
    apart = noninteractive and not process.module and shutil.which("setpriv")
    patience = process.winding_down + _USUAL_PATIENCE
    return Node(
        prefix="setpriv --pdeathsig TERM setsid" if apart else None,
        exec_name=Path(process.executable).name,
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
        **({"sigterm_timeout": str(patience)} if process.winding_down else {}),
    )


def sim_time_in(given: Mapping[str, str]) -> bool | None:
    """None leaves it to the parameter file."""
    return flag("use_sim_time", given["use_sim_time"]) if given["use_sim_time"] else None


def flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false, not {text!r}")
    return text.lower() in ("true", "1")
