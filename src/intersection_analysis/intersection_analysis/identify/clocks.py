"""Put odometry and commands on one clock: that of the odometry's stamps."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from intersection_analysis.identify.messages import Topic
from intersection_core.arrays import Floats
from intersection_core.errors import InputError

_AGES = (-0.005, 1.0)  # seconds; any other age is a difference between clocks
_SENDING = (-0.005, 0.1)  # seconds from a command's stamp to its receipt
_RESET = 1.0  # seconds; a stamp that goes back by less is only out of order
_SMOOTHED = 25  # messages


class Timing(NamedTuple):
    measured: Floats
    commanded: Floats
    ages: Floats | None
    warnings: list[str]


def on_simulated_time(topic: Topic, clock: Topic) -> Topic:
    """With receipts as the simulator's clock read then, for as long as that was running."""
    _check_no_reset(clock)
    clock = clock.only(clock.stamps > 0)
    if not len(clock.stamps):
        raise InputError(f"{clock.name!r} stays at zero")
    if _recorded_by(clock, topic):
        return topic.only(topic.receipts > 0)
    topic = topic.only(
        (clock.receipts[0] <= topic.receipts) & (topic.receipts <= clock.receipts[-1])
    )
    return replace(topic, receipts=np.interp(topic.receipts, clock.receipts, clock.stamps))


def timing(odometry: Topic, commands: Topic) -> Timing:
    sent = commands.stamps if _are_stamped(commands) else commands.receipts
    if np.ptp(odometry.stamps) == 0:
        problem = "The odometry has no stamps, and the bridge will refuse it."
        return Timing(odometry.receipts, sent, None, [problem])
    _check_no_reset(odometry)
    ages = odometry.receipts - odometry.stamps
    if _AGES[0] <= np.median(ages) <= _AGES[1]:
        return Timing(odometry.stamps, sent, ages, [])
    # The odometry is then the only clock that there is, and its age counts as delay.
    offsets = uniform_filter1d(ages - ages[0], _SMOOTHED, mode="nearest") + ages[0]
    problem = (
        f"The odometry's stamps are {np.median(ages):.3f} s behind the recorder's clock, so its "
        "age is counted in the delays. Synchronise the clocks, or record /clock in a simulator."
    )
    sent = commands.receipts - np.interp(commands.receipts, odometry.receipts, offsets)
    return Timing(odometry.stamps, sent, None, [problem])


def _recorded_by(clock: Topic, topic: Topic) -> bool:
    """Whether the recorder itself ran on that clock, so that receipts are among its readings."""
    return bool(np.isin(topic.receipts.round(5), clock.stamps.round(5)).mean() > 0.9)


def _are_stamped(commands: Topic) -> bool:
    """A joystick's stamp may be that of the last button, and a script's that of its start."""
    low, high = np.quantile(commands.receipts - commands.stamps, (0.0, 0.99))
    in_order = np.all(np.diff(commands.stamps) >= 0)
    return bool(in_order and commands.stamps[0] > 0 and _SENDING[0] <= low and high <= _SENDING[1])


def _check_no_reset(topic: Topic) -> None:
    if len(back := np.flatnonzero(np.diff(topic.stamps) < -_RESET)):
        when = topic.receipts[back[0]] - topic.receipts[0]
        raise InputError(
            f"the time on {topic.name!r} goes back after {when:.1f} s; record one drive, "
            "with no reset and one publisher on the topic"
        )
