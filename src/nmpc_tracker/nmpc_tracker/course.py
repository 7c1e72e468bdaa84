"""One trip as a tracker follows it: where the vehicle is on it, and its part of the plan."""

import math
from typing import Final

import numpy as np

from intersection_core.messages import VehicleState
from intersection_core.plan import Plan
from intersection_core.progress import PathFix, ProgressMeter, StrayWatch, fix_near
from intersection_core.speed_limits import speed_for_stretches, top_speed, unstoppable_to
from intersection_core.trip import Trip
from intersection_core.vehicle import place
from nmpc_tracker.guard import stray_in_joining
from nmpc_tracker.reference import Reference

_AGREEMENT: Final = 1 / 3  # of the least stray: how near two paths must be to count as one
_OVERSPEED: Final = 0.15  # m/s above the planned limit at which a car may still take a new path
_SWERVE: Final = 0.2  # of the lateral limit: the sideways jolt with which it may do so
# of the margin: how far out the tail may be on a path taken up from a standstill
_TAKE_UP: Final = 0.9


class Course:
    def __init__(self, trip: Trip) -> None:
        self.trip = trip
        self.reference = Reference(trip)
        self.plan_number = (-1, -1, -1)
        self.place_with(ProgressMeter(trip))

    def place_with(self, meter: ProgressMeter) -> None:
        """Forget where the vehicle was."""
        self._meter, self._strays = meter, StrayWatch(self.trip.spec)
        self.fix = PathFix(self.trip.start, 0.0, 0.0)
        self.passed = -math.inf
        """How far it has surely come."""
        self.astray = False

    def measure(self, state: VehicleState, margin: float, trusted: bool) -> None:
        self.fix = self._meter.measure(state)
        if trusted:
            self.astray = self._strays.is_astray(self.fix, margin)
            if not self.astray:
                self.passed = max(self.passed, self.fix.progress - self.trip.spec.allowance)

    def is_surely_on_path(self, margin: float) -> bool:
        return not self.astray and self._strays.is_surely_within(margin)

    def can_be_taken_up(self, margin: float) -> bool:
        """From a standstill. The front can be steered in at once, but the tail first swings out."""
        spec, (_, lateral, heading) = self.trip.spec, self.fix
        tail = abs(lateral - spec.rear_overhang * math.sin(heading))
        return self.is_surely_on_path(margin) and tail <= _TAKE_UP * max(margin, spec.least_stray)

    def least_astray(self, reckoned: VehicleState, reported: VehicleState) -> VehicleState:
        """Either may be the wrong one: the last pose that was believed may have been a little off.

        The vehicle was keeping to its path, so it is steered as if by the smaller errors.
        """
        progress, lateral, heading = self.fix
        other = fix_near(self.trip, reported, progress)
        if abs(other.progress - progress) < self.trip.spec.length:
            lateral = min(lateral, other.lateral_error, key=abs)
            heading = min(heading, other.heading_error, key=abs)
        self.fix = PathFix(progress, lateral, heading)
        x, y, yaw = self.trip.path.pose(progress)
        return reckoned._replace(
            x=x - lateral * math.sin(yaw), y=y + lateral * math.cos(yaw), yaw=yaw + heading
        )

    def is_behind(self, passed: float, margin: float) -> bool:
        spec = self.trip.spec
        progress = self.fix.progress
        return (
            progress < passed
            and progress + spec.pose_tolerance(margin) < passed
            and not self.astray
        )

    def receive_plan(self, plan: Plan, visit: int) -> None:
        number, ours = (plan.epoch, plan.planner, plan.revision), (self.trip.id, self.trip.checksum)
        if number <= self.plan_number:
            return
        for column, entry in enumerate(zip(plan.vehicles, plan.trips, strict=True)):
            if entry == ours and (not plan.visits or plan.visits[column] in (0, visit)):
                times, progress = plan.schedule(column)
                if len(times) and np.isfinite(times + progress).all():
                    self.plan_number = number
                    self.reference.follow((times, progress))

    def can_be_joined(self, state: VehicleState, grant: float, margin: float) -> bool:
        """Whether a vehicle that has followed another path can keep to this one, and the grant."""
        trip, spec, fix = self.trip, self.trip.spec, self.fix
        speed = state.fastest if state.fastest > spec.rest_speed else 0.0
        # Noise gets no benefit of the doubt here: it can wait for a better pose.
        if stray_in_joining(trip, fix, speed, state.steer) > max(margin / 2, spec.least_stray):
            return False
        if not speed:
            return fix.progress <= grant
        limit = float(np.interp(fix.progress, trip.path.progress, trip.speed_limits))
        turn = abs(trip.path.steer(fix.progress, spec.wheelbase) - state.steer)
        return (
            state.speed <= limit + _OVERSPEED * math.sqrt(spec.scale) + spec.rest_speed
            and state.speed <= top_speed(spec, speed_for_stretches(trip.stretches, spec, fix[0]))
            and turn * state.speed**2 / spec.wheelbase <= _SWERVE * spec.max_lateral_accel
            and unstoppable_to(spec, fix.progress, speed) <= grant
        )

    def fork(self, other: "Course") -> float:
        """The progress here up to which the other course drives the same."""
        path, here = self.trip.path, self.fix.progress
        shift = other.fix.progress - here
        along = np.append(here, path.progress[path.progress > here])
        ends = np.array([[0.0, 0.0], [self.trip.spec.front, 0.0]])
        apart = place(ends, path.poses(along)) - place(ends, other.trip.path.poses(along + shift))
        parted = np.hypot(*apart.T).max(axis=0) > _AGREEMENT * self.trip.spec.least_stray
        fork = float(along[max(parted.argmax() - 1, 0)]) if parted.any() else math.inf
        return fork if other.trip.leaves else min(fork, other.trip.goal - shift)
