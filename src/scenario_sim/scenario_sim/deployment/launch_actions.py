"""Turn a deployment into `launch_ros` actions. The launch files are thin wrappers of this."""

import atexit
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intersection_core.errors import InputError
from intersection_core.launching.actions import description, flag
from intersection_core.launching.process import Process
from intersection_scenarios import load_scenario
from intersection_scenarios.format.model import PLANNER_OVERRIDES, overridden
from launch import LaunchDescription
from nmpc_tracker.settings import TrackerSettings
from scenario_sim.deployment import simulation

_NUMBERS = {"time_budget": float, "seed": int}
_FLAGS = {
    "lockstep": ("false", "Step when every control is in, not in real time."),
    "overwrite": ("false", "Replace a run that is already in the folder."),
    "record": ("false", "Write a rosbag to the run folder's bag/."),
    "markers": ("true", "Publish /markers and /tf. Without them RViz does not open."),
    "rviz": ("true", "Open RViz 2, if it is installed and there is a display."),
}


def scenario_launch(scenario: str | None = None) -> LaunchDescription:
    """A simulated run. Without a default `scenario`, the user must give one."""
    usual = TrackerSettings()
    arguments = [
        ("scenario", scenario, "A scenario file, or the name of a shipped one."),
        *((name, "", "Overrides the scenario file.") for name in PLANNER_OVERRIDES),
        ("solver", usual.solver, "The trackers' solver."),
        ("discretisation", usual.discretisation, "Of the NMPC's model."),
        ("out", "", "The run folder to write; none if empty."),
        *((name, default, about) for name, (default, about) in _FLAGS.items()),
    ]
    return description({name: (default, about) for name, default, about in arguments}, _processes)


def _processes(given: Mapping[str, str]) -> list[Process]:
    overrides = {name: _value(name, given[name]) for name in PLANNER_OVERRIDES if given[name]}
    scratch = Path(tempfile.mkdtemp(prefix="intersection-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return simulation(
        overridden(load_scenario(given["scenario"]), overrides),
        scratch,
        tracking=TrackerSettings(solver=given["solver"], discretisation=given["discretisation"]),
        out=Path(given["out"]).expanduser() if given["out"] else None,
        **{name: flag(name, given[name]) for name in _FLAGS},
    )


def _value(name: str, text: str) -> Any:
    try:
        return _NUMBERS.get(name, str)(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not {text!r}") from None
