"""State, plan and clearance in; control out."""

import math
import time

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats
from intersection_core.messages import Clearance, Control, Phase, TrackerStatus, VehicleState
from intersection_core.plan import Plan
from intersection_core.progress import PathFix, ProgressMeter
from intersection_core.speed_limits import speed_for_stretches, stopping_distance
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.authority import Authority
from nmpc_tracker.guard import within_limits, within_room
from nmpc_tracker.problem import Solver
from nmpc_tracker.reference import Reference
from nmpc_tracker.settings import TrackerSettings

_HOLDING_BRAKE = 0.1  # of max_decel
_STANDSTILL = 1e-3  # m/s


def make_solver(spec: VehicleSpec, settings: TrackerSettings) -> Solver:
    """Imported late, because each costs memory that a tracker with the other should not pay."""
    if settings.solver == "slsqp":
        from nmpc_tracker.slsqp_solver import SlsqpSolver

        return SlsqpSolver(spec, settings.discretisation)
    from nmpc_tracker.acados_solver import AcadosSolver

    return AcadosSolver(spec, settings.discretisation)


class Tracker:
    """Drives one trip. Without a plan and a clearance, or in any doubt, it brakes."""

    def __init__(self, trip: Trip, settings: TrackerSettings | None = None) -> None:
        self.trip = trip
        self._solver = make_solver(trip.spec, settings or TrackerSettings())
        self._reference = Reference(trip)
        self._authority = Authority(trip)
        self._meter = ProgressMeter(trip)
        self._plan_number = (-1, -1)
        self._control = Control(-math.inf, 0.0, 0.0)
        self._previous = (0.0, 0.0)
        self._lagging_accel = 0.0
        self._solved_at: tuple[float, float] | None = None

    def receive_plan(self, plan: Plan) -> None:
        ours = (self.trip.id, self.trip.checksum)
        for column, entry in enumerate(zip(plan.vehicles, plan.trips, strict=True)):
            if entry == ours and (plan.epoch, plan.revision) > self._plan_number:
                times, progress = plan.schedule(column)
                if len(times) and np.isfinite(times + progress).all():
                    self._plan_number = plan.epoch, plan.revision
                    self._reference.follow(times, progress)

    def receive_clearance(self, clearance: Clearance) -> None:
        self._authority.receive(clearance)

    def step(self, state: VehicleState, stale: bool = False) -> tuple[Control, TrackerStatus]:
        """Answer one state. The same state may be answered again, with what has come in since."""
        if stale or state.defect() or state.time < self._control.time:
            return self._refuse(state)
        if state.time > self._control.time:
            self._remember_control(state)
        if state.outside:
            self._previous, self._lagging_accel = (0.0, 0.0), 0.0
        trip, spec, authority = self.trip, self.trip.spec, self._authority
        fix = self._meter.measure(state)
        authority.observe(state, fix.progress)
        phase = self._phase(state, fix)
        self._solved_at = None
        if state.left or (state.outside and phase != Phase.DRIVING):
            return self._stand(state, fix, phase)

        last_stop = min(authority.hold, math.inf if trip.leaves else trip.goal)
        stop = min(authority.stop, last_stop) if phase == Phase.DRIVING else -math.inf
        in_hand = spec.allowance + spec.actuator_lag * max(state.speed, 0.0)
        speed = max(state.speed + spec.actuator_lag * self._lagging_accel, 0.0)
        short = in_hand + contract.STOP_TOLERANCE / 2
        places, speeds = self._reference.speeds(
            state.time, fix.progress, speed, stop - short, last_stop - short
        )
        if state.speed <= spec.rest_speed and max(speeds[1:]) < _STANDSTILL:
            return self._stand(state, fix, phase)

        began = time.perf_counter()
        wanted = self._solve(state, fix, places, speeds)
        solve_time = time.perf_counter() - began
        if wanted is None:
            phase, wanted = Phase.SOLVER_FAILED, (-spec.max_decel, self._steer_home(state, fix))
        fastest = max(speed, state.speed)
        limit = speed_for_stretches(trip.stretches, spec, fix.progress)
        accel, steer_rate = within_limits(spec, fastest, state.steer, wanted, self._previous, limit)
        safe = within_room(spec, speed, stop - in_hand - fix.progress, accel, self._previous[0])
        distance = stopping_distance(fastest, spec, 2 * contract.CONTROL_LIFETIME)
        self._control = Control(
            state.time, safe, steer_rate, *self._reference.stop_steering(fix.progress, distance)
        )
        guarded = safe < accel and stop > -math.inf
        details = (fix.progress, speeds[1], fix.lateral_error, solve_time, guarded)
        return self._control, TrackerStatus(*self._status_head(state.time, phase), *details)

    def _stand(
        self, state: VehicleState, fix: PathFix, phase: Phase
    ) -> tuple[Control, TrackerStatus]:
        """One that has wholly stopped is held lightly, so that lagging brakes let go soon."""
        self._solver.reset()
        stopped = max(abs(state.speed), self._lagging_accel, self._previous[0]) == 0
        share = _HOLDING_BRAKE if stopped else 1.0
        self._control = Control(state.time, -share * self.trip.spec.max_decel, 0.0)
        head = self._status_head(state.time, phase)
        return self._control, TrackerStatus(*head, fix.progress, 0.0, fix.lateral_error)

    def prediction(self) -> Floats | None:
        """The rear axle's positions (n, 2) that the last step predicted, if it solved anything."""
        if self._solved_at is None:
            return None
        return self._solver.prediction()[:, :2] + self._solved_at

    def _phase(self, state: VehicleState, fix: PathFix) -> Phase:
        trip, authority = self.trip, self._authority
        if state.left:
            return Phase.ARRIVED
        if not (self._reference.has_plan and authority.has_answer):
            return Phase.WAITING
        if state.outside:
            braking = stopping_distance(max(state.speed, 0.0), trip.spec, contract.CONTROL_LIFETIME)
            if authority.stop < fix.progress + trip.spec.allowance + braking:
                return Phase.WAITING
        if trip.spec.is_astray(fix.lateral_error, fix.heading_error, authority.margin):
            return Phase.ASTRAY
        parked = not trip.leaves and state.speed <= trip.spec.rest_speed
        if parked and fix.progress >= trip.goal - trip.spec.allowance - contract.STOP_TOLERANCE:
            return Phase.ARRIVED
        return Phase.DRIVING

    def _solve(
        self, state: VehicleState, fix: PathFix, places: list[float], speeds: list[float]
    ) -> tuple[float, float] | None:
        spec = self.trip.spec
        reference = self._reference.states(places, speeds, state.x, state.y)
        steer = max(min(state.steer, spec.max_steer), -spec.max_steer)
        # Brakes that hold a standing vehicle are no input to carry on from.
        accel = self._previous[0] if speeds[0] > spec.rest_speed else max(self._previous[0], 0.0)
        yaw = reference[0, 2] + fix.heading_error
        solution = self._solver.solve(
            (0, 0, yaw, speeds[0], steer, accel, self._previous[1]), reference
        )
        if solution:
            self._solved_at = state.x, state.y
        return solution

    def _steer_home(self, state: VehicleState, fix: PathFix) -> float:
        """Without a solution, the path's own steering angle is the best guess."""
        ahead = fix.progress + state.speed * contract.CONTROL_PERIOD
        steer = self.trip.path.steer(ahead, self.trip.spec.wheelbase)
        return (steer - state.steer) / contract.CONTROL_PERIOD

    def _remember_control(self, state: VehicleState) -> None:
        spec, elapsed = self.trip.spec, state.time - self._control.time
        in_force = elapsed < contract.CONTROL_LIFETIME + contract.CONTROL_PERIOD / 2
        before, self._previous = self._previous, self._control[1:3] if in_force else (0.0, 0.0)
        if spec.actuator_lag:
            # An upper bound: if the last command was lost, the one before it acted instead.
            acted, kept = max(before[0], self._previous[0]), math.exp(-elapsed / spec.actuator_lag)
            self._lagging_accel = kept * self._lagging_accel + (1 - kept) * acted
            if state.speed <= 0:
                self._lagging_accel = max(self._lagging_accel, 0.0)

    def _refuse(self, state: VehicleState) -> tuple[Control, TrackerStatus]:
        """Brake under the last good stamp, so that the last good steering plan still applies."""
        self._solved_at = None
        stamp = max(self._control.time, 0.0)
        control = self._control._replace(time=stamp, accel=-self.trip.spec.max_decel)
        return control, TrackerStatus(*self._status_head(stamp, Phase.BAD_STATE))

    def _status_head(
        self, stamp: float, phase: Phase
    ) -> tuple[float, Phase, int, int, int, float, bool, bool]:
        authority = self._authority
        return (
            *(stamp, phase, authority.epoch, authority.sequence, self.trip.checksum),
            *(authority.granted, authority.hold == -math.inf, authority.handed_back),
        )
