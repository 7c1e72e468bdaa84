"""What passes between vehicle, tracker and planner at every control step.

Each class mirrors the ROS message of the same role, where its fields are described.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from intersection_core.contract import CONTROL_PERIOD, FRAME
from intersection_core.reasons import Reason, Wait


class VehicleState(NamedTuple):
    time: float
    x: float
    y: float
    yaw: float
    speed: float
    steer: float
    left: bool = False
    outside: bool = False
    frame: str = FRAME
    speed_lead: float = 0.0
    steer_lead: float = 0.0
    queued_behind: int = 0

    @property
    def fastest(self) -> float:
        """Its speed, or the higher one that it has been told to reach since."""
        return max(self.speed, self.speed + self.speed_lead, 0.0)

    def defect(self) -> str:
        """Why this state cannot be used, or nothing."""
        time, x, y, yaw, speed, steer, _, _, frame, speed_lead, steer_lead, _ = self
        if frame != FRAME:
            return f"it is in frame {frame!r}, not {FRAME!r}"
        if not math.isfinite(time + x + y + yaw + speed + steer + speed_lead + steer_lead):
            return "it holds a value that is not finite"
        return ""


class Control(NamedTuple):
    time: float
    accel: float
    steer_rate: float
    stop_steer: tuple[float, ...] = ()
    stop_spacing: float = 0.0

    @property
    def is_finite(self) -> bool:
        return math.isfinite(sum(self[:3]) + sum(self.stop_steer) + self.stop_spacing)

    def stop_steer_rate(self, travelled: float, speed: float, steer: float) -> float:
        """How a vehicle that brakes keeps to its path, `travelled` metres after this control."""
        if not self.stop_steer or self.stop_spacing <= 0:
            return 0.0
        sample = (travelled + speed * CONTROL_PERIOD) / self.stop_spacing
        wanted = np.interp(sample, np.arange(len(self.stop_steer)), self.stop_steer)
        return float(wanted - steer) / CONTROL_PERIOD


class Clearance(NamedTuple):
    time: float
    epoch: int
    sequence: int
    trip: int
    progress: float
    hold: float = math.inf
    margin: float = 0.0
    recall: bool = False
    planner: int = 0
    visit: int = 0
    proposed: int = 0
    offered: bool = False
    passed: float = -math.inf
    reason: Reason = Reason.NONE
    waits_for: str = ""
    opens_after: tuple[float, ...] = ()
    opens_to: tuple[float, ...] = ()
    hold_lasts: float = 0.0
    stand_by: float = 0.0
    wait_at: tuple[float, ...] = ()


class Phase(IntEnum):
    WAITING = 0
    DRIVING = 1
    ARRIVED = 2
    SOLVER_FAILED = 3
    ASTRAY = 4
    BAD_STATE = 5


TROUBLE_REASONS = {
    Phase.SOLVER_FAILED: Reason.SOLVER_FAILED,
    Phase.ASTRAY: Reason.ASTRAY,
    Phase.BAD_STATE: Reason.BAD_STATE,
}


class Whereabouts(IntEnum):
    ON_ROAD = 0
    OUTSIDE = 1
    LEFT = 2
    IN_DOUBT = 3
    LAP_UNKNOWN = 4


class TrackerStatus(NamedTuple):
    time: float
    phase: Phase
    epoch: int
    sequence: int
    trip: int
    clearance: float
    halted: bool = False
    handed_back: bool = False
    progress: float = 0.0
    reference_speed: float = 0.0
    lateral_error: float = 0.0
    solve_time: float = 0.0
    guarded: bool = False
    planner: int = 0
    visit: int = 0
    proposed: int = 0
    whereabouts: Whereabouts = Whereabouts.ON_ROAD
    passed: float = -math.inf
    reason: Reason = Reason.NONE
    waits_for: str = ""
    way_back: tuple[float, ...] = ()
    sure_speed: float = 0.0
    counts_on_momentum: bool = False
    slowed_too_hard: bool = False

    @property
    def wait(self) -> Wait:
        return Wait(self.reason, self.waits_for)
