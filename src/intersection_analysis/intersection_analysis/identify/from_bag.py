"""From a bag to a drive that can be fitted."""

import math
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from intersection_analysis.identify.clocks import on_simulated_time, timing
from intersection_analysis.identify.drive import Commands, Drive, Motion, Request
from intersection_analysis.identify.messages import Topic, read_messages
from intersection_core.arrays import Floats
from intersection_core.errors import InputError, naming

_SHORTEST, _LONGEST = 5.0, 600.0  # seconds
_LEAST_RATE = 5.0  # Hz
_LEAST_ODOMETRY = round(_SHORTEST * _LEAST_RATE)
_LEAST_COMMANDS = 2
_COARSE_TICK = 0.021  # seconds


def read_drive(bag: Path, request: Request) -> Drive:
    odometry, commands, clock = read_messages(bag, request)
    with naming(str(bag)):
        warnings: list[str] = []
        unit = np.abs(np.linalg.norm(odometry.values[:, 2:6], axis=1) - 1) < 0.1
        stamped = (odometry.stamps > 0) | ~odometry.stamps.any()
        odometry = _sound(odometry, unit & stamped, "no stamp, a bad quaternion or ", warnings)
        commands = _sound(commands, np.ones(len(commands.stamps), bool), "", warnings)
        if clock:
            odometry, commands = (on_simulated_time(topic, clock) for topic in (odometry, commands))
            if len(ticks := np.diff(np.unique(clock.stamps))) and np.median(ticks) > _COARSE_TICK:
                warnings.append(
                    f"{clock.name!r} ticks every {np.median(ticks):.2g} s, so that delays and "
                    "odometry_age may be out by as much."
                )
        _check_count(odometry, _LEAST_ODOMETRY, warnings)
        _check_count(commands, _LEAST_COMMANDS, warnings)
        return _drive(odometry, commands, request, warnings)


def _sound(topic: Topic, usable: np.ndarray, defects: str, warnings: list[str]) -> Topic:
    usable = usable & np.isfinite(topic.values).all(axis=1)
    if passed_over := np.count_nonzero(~usable):
        warnings.append(
            f"Passed over {passed_over} messages on {topic.name!r} "
            f"with {defects}a value that is not finite."
        )
    return topic.only(usable)


def _check_count(topic: Topic, least: int, warnings: list[str]) -> None:
    if (count := len(topic.stamps)) < least:
        raise InputError(" ".join([f"{topic.name!r} has only {count} usable messages.", *warnings]))


def _drive(odometry: Topic, commands: Topic, request: Request, warnings: list[str]) -> Drive:
    measured, commanded, ages, problems = timing(odometry, commands)
    measured, commanded = measured - measured.min(), commanded - measured.min()
    begin, end = request.between or (0.0, math.inf)
    # Sorted, and each stamp once, as the bridge takes them.
    rows = np.unique(measured, return_index=True)[1]
    rows = rows[(begin <= measured[rows]) & (measured[rows] <= end)]
    _check_span(odometry.name, measured[rows], commanded)
    motion = _motion(
        odometry.only(rows), measured[rows], None if ages is None else ages[rows], request
    )
    times = np.maximum.accumulate(commanded)
    return Drive(
        motion,
        Commands(commands.name, commands.kind, times, *commands.values.T),
        warnings + problems,
    )


def _check_span(topic: str, measured: Floats, commanded: Floats) -> None:
    shared = measured[measured >= commanded[0]]
    span = np.ptp(shared) if len(shared) and commanded[-1] > measured[0] else 0.0
    if span < _SHORTEST:
        raise InputError(
            f"odometry and commands share only {span:.1f} s; it takes {_SHORTEST:g} s at least"
        )
    if np.ptp(measured) > _LONGEST:
        raise InputError(
            f"the drive lasts {np.ptp(measured):.0f} s; choose up to {_LONGEST:g} with --between"
        )
    if (rate := (len(shared) - 1) / span) < _LEAST_RATE:
        raise InputError(f"{topic!r} comes at {rate:.1f} Hz; the bridge needs 10 Hz at least")


def _motion(odometry: Topic, times: Floats, ages: Floats | None, request: Request) -> Motion:
    turned = math.radians(request.pose_yaw_deg)
    noses = Rotation.from_quat(odometry.values[:, [3, 4, 5, 2]]).apply([1.0, 0.0, 0.0])
    headings = np.unwrap(np.arctan2(noses[:, 1], noses[:, 0])) - turned
    forward, leftward, yaw_rates = odometry.values[:, 6:].T
    # As the bridge reckons it.
    if not yaw_rates.any():
        yaw_rates = np.diff(headings, prepend=headings[0]) / np.diff(times, prepend=-np.inf)
    speeds = forward * math.cos(turned) - leftward * math.sin(turned) + yaw_rates * request.pose_y
    beside = request.pose_y * np.c_[-np.sin(headings), np.cos(headings)]
    positions = odometry.values[:, :2] - odometry.values[0, :2] - beside
    return Motion(odometry.name, times, positions, headings, speeds, ages)
