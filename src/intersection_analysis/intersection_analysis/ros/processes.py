"""How to start what watches or records a graph. None of it is needed for driving."""

import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from intersection_analysis.rviz.view import own_layout, view_of
from intersection_core.errors import InputError
from intersection_core.launching.process import Process
from intersection_core.trip import Trip


def visualiser(scenario_file: Path | None = None) -> Process:
    """Publishes /markers and /tf. The scenario only adds road and view to the picture."""
    return Process(
        package="intersection_analysis",
        executable="visualiser",
        module="intersection_analysis.ros.visualiser",
        parameters={"scenario": str(scenario_file.absolute()) if scenario_file else ""},
        optional=True,
    )


def recorder(bag: Path, simulated: bool, scenario_file: Path | None = None) -> Process:
    """Writes a rosbag to the folder `bag`, which must not exist yet."""
    if os.path.lexists(bag):
        raise InputError(f"{bag} exists; choose another place for the bag")
    return Process(
        package="intersection_analysis",
        executable="recorder",
        module="intersection_analysis.ros.recorder",
        parameters={
            "bag": str(bag.absolute()),
            "scenario": str(scenario_file.absolute()) if scenario_file else "",
            "use_sim_time": simulated,
        },
        # A full disk must not stop real vehicles in a junction.
        optional=not simulated,
    )


def viewer(simulated: bool, trips: Sequence[Trip] = ()) -> list[Process]:
    """RViz 2, fitted to the trips. Where it cannot open: nothing, and a line that says why."""
    from ament_index_python.packages import get_package_share_path

    program = shutil.which("rviz2")
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        obstacle = "there is no display"
    elif program is None:
        obstacle = "rviz2 is not installed"
    else:
        shipped = get_package_share_path("intersection_analysis") / "config" / "intersection.rviz"
        layout = own_layout(shipped, view_of(trips) if trips else None)
        return [
            Process(
                package="",
                executable=program,
                module="",
                arguments=("-d", str(layout)),
                parameters={"use_sim_time": simulated},
                optional=True,
            )
        ]
    print(f"Going on without RViz: {obstacle}.", file=sys.stderr, flush=True)
    return []


def observers(
    *,
    markers: bool,
    rviz: bool,
    bag: Path | None,
    trips: Sequence[Trip] = (),
    simulated: bool = False,
) -> list[Process]:
    """Of vehicles that have drivers of their own, and go on without any of these."""
    processes = [replace(recorder(bag, simulated), optional=True)] if bag else []
    if markers or rviz:
        drawing = visualiser()
        clock = {"use_sim_time": simulated}
        processes.append(replace(drawing, parameters=drawing.parameters | clock))
    return processes + (viewer(simulated, trips) if rviz else [])
