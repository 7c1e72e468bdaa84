"""What must be settled before a process loads anything heavy."""

import os
import signal

from intersection_core.errors import InputError

LAUNCHED = "INTERSECTION_LAUNCHED"
"""Our launchers set this variable for each node."""

_TOO_OLD = ("dashing", "eloquent", "foxy", "galactic", "humble", "iron")


def ending_signals() -> list[int]:
    """A closed terminal ends a node as Ctrl-C does, unless it runs under nohup."""
    ignores_hang_up = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *([] if ignores_hang_up else [signal.SIGHUP])]


def end_quietly_if_launched() -> None:
    """A node takes seconds to load. Until it spins, a signal leaves nothing to clean up."""
    if os.environ.pop(LAUNCHED, ""):
        for number in ending_signals():
            signal.signal(number, lambda *_: os._exit(0))


def require_jazzy() -> None:
    if (distro := os.environ.get("ROS_DISTRO", "")) in _TOO_OLD:
        raise InputError(f"ROS 2 Jazzy is needed, and the one that is sourced is {distro}")
