"""One vehicle's way through one junction of ours, and the tracker that drives it."""

import math
from array import array

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import Phase, TrackerStatus, VehicleState
from intersection_core.reasons import NO_WAIT
from nmpc_tracker import Tracker
from scenario_sim.sumo.network import Lane
from scenario_sim.sumo.trips import Layout, Make, trip_along
from scenario_sim.sumo.way import Way


class Passage:
    def __init__(
        self, id: str, vehicle: str, make: Make, way: Way, layout: Layout, place: float, lag: float
    ) -> None:
        """Its places are `lag` seconds old."""
        self.vehicle, self.make, self.group, self.lag = vehicle, make, way.group, lag
        self.way, self.layout = way, layout
        self.progress = self.layout.begins[way.lanes[0]] + place
        self.trip = trip_along(self.layout, make, id, self.progress)
        self.tracker = Tracker(self.trip)
        self.has_begun = way.entry == 0
        """Until then it is outside for the planner, and SUMO drives it."""
        self.is_over = False
        self.wait = NO_WAIT
        self.steps_without_plan = 0
        self.speed = math.inf
        """The one that its tracker asks for next."""
        self.first_time = math.nan
        self.motion = array("d")
        """Progress and speed at each step since it began."""
        self.time_lost = 0.0
        """By SUMO's count, once it is over."""

    def step(
        self, time: float, lane: Lane, place: float, speed: float
    ) -> tuple[VehicleState, TrackerStatus]:
        if lane in self.layout.begins:
            self.progress = max(self.layout.begins[lane] + place, self.progress)
        else:
            self.progress += speed * CONTROL_PERIOD
        x, y, yaw = self.trip.path.curve.pose(self.progress)
        state = VehicleState(time, x, y, yaw, speed, 0.0, False, not self.has_begun)
        control, status = self.tracker.step(state)
        self.has_begun = self.has_begun or status.phase == Phase.DRIVING
        if self.has_begun:
            self.speed = max(speed + control.accel * CONTROL_PERIOD, 0.0)
            self.first_time = self.first_time if self.motion else time
            self.motion.append(self.progress)
            self.motion.append(speed)
        return state, status
