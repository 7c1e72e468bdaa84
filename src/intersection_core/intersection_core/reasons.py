"""Why a vehicle stands. This is for people to read: nothing drives by it."""

from enum import IntEnum
from typing import NamedTuple

from intersection_core.vehicle import VehicleSpec


class Reason(IntEnum):
    NONE = 0
    GIVES_WAY = 1
    OBSTRUCTED = 2
    NO_PLACE = 3
    NO_PLAN = 4
    PLANNER_WAITS = 5
    NO_PLANNER = 6
    EMERGENCY_STOP = 7
    RECALLED = 8
    NEW_PATH = 9
    BY_PLAN = 10
    STALLED = 11
    SILENT = 12
    BAD_STATE = 13
    ASTRAY = 14
    DOUBLED = 15
    SOLVER_FAILED = 16
    OBJECT = 17
    SENSOR_SILENT = 18


FAULTS = frozenset(
    {Reason.NO_PLAN, Reason.NO_PLANNER, Reason.EMERGENCY_STOP, Reason.NEW_PATH}
    | {reason for reason in Reason if reason >= Reason.STALLED and reason != Reason.OBJECT}
)
"""Those that somebody may have to see to. The others pass as the traffic moves."""

# Each with the word that leads to the id of whom it waits for.
_WORDS = {
    Reason.NONE: ("", ""),
    Reason.GIVES_WAY: ("gives way", "to"),
    Reason.OBSTRUCTED: ("is blocked", "by"),
    Reason.NO_PLACE: ("waits for a place in the order", "behind"),
    Reason.NO_PLAN: ("has no plan", "past"),
    Reason.PLANNER_WAITS: ("waits for the planner", "to hear"),
    Reason.NO_PLANNER: ("hears no planner", ""),
    Reason.EMERGENCY_STOP: ("emergency stop", ""),
    Reason.RECALLED: ("hands back its grant", ""),
    Reason.NEW_PATH: ("cannot take its new path", "because of"),
    Reason.BY_PLAN: ("waits for its time in the plan", ""),
    Reason.STALLED: ("stalled", ""),
    Reason.SILENT: ("silent", ""),
    Reason.BAD_STATE: ("bad state", ""),
    Reason.ASTRAY: ("astray", ""),
    Reason.DOUBLED: ("shares its id", ""),
    Reason.SOLVER_FAILED: ("solver failed", ""),
    Reason.OBJECT: ("waits", "for"),
    Reason.SENSOR_SILENT: ("waits for a silent sensor", "named"),
}


def all_but_stands(speed: float, spec: VehicleSpec) -> bool:
    """To somebody who watches, one that crawls stands too."""
    return abs(speed) <= spec.rest_speed + 0.015 * spec.max_speed


class Wait(NamedTuple):
    reason: Reason = Reason.NONE
    waits_for: str = ""

    def __str__(self) -> str:
        words, link = _WORDS[self.reason]
        return f"{words} {link} {self.waits_for}" if link and self.waits_for else words


NO_WAIT = Wait()
