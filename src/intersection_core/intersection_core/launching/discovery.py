"""How many processes of one computer can find each other."""

import os
from collections.abc import Sized

from intersection_core.errors import InputError

_ON_LOCALHOST, _ON_SUBNET = 32, 100  # the ports that Fast DDS calls on, and that it tries to open
_SPARE = 10  # for the simulator, RViz, a recorder, drivers and the user's own tools
ROOM_ON_LOCALHOST = _ON_LOCALHOST - _SPARE


def _is_localhost() -> bool:
    chosen = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE")
    return chosen == "LOCALHOST" or os.environ.get("ROS_LOCALHOST_ONLY") == "1"


def is_crowded(processes: Sized) -> bool:
    """Whether these leave too little room for others."""
    return len(processes) > (_ON_LOCALHOST if _is_localhost() else _ON_SUBNET) - _SPARE


def check_discoverable(processes: Sized) -> None:
    most, where = (_ON_LOCALHOST, "localhost") if _is_localhost() else (_ON_SUBNET, "a subnet")
    if len(processes) > most:
        wider = ", or set ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET" if _is_localhost() else ""
        raise InputError(
            f"that makes {len(processes)} processes on this computer, and with discovery on "
            f"{where} only {most} find each other. Each bridge needs one of its own: start some "
            f"on other computers{wider}"
        )
