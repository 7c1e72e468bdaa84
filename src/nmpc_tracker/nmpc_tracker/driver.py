"""The tracker's step: from what the pilot knows, through the NMPC and the last check."""

import math
import time
from dataclasses import asdict
from typing import Final

import numpy as np

from intersection_core import (
    Control,
    Phase,
    TrackerStatus,
    VehicleState,
    Whereabouts,
    contract,
)
from intersection_core.arrays import Floats
from intersection_core.extremes import most
from intersection_core.progress import PathFix, fix_near
from intersection_core.reasons import NO_WAIT
from intersection_core.speed_limits import speed_for_stretches, stopping_distance, unstoppable_to
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker import guard
from nmpc_tracker.full_stop import FullStop
from nmpc_tracker.momentum import momentum_of
from nmpc_tracker.pilot import Pilot
from nmpc_tracker.reference import room_as_good_as
from nmpc_tracker.settings import TrackerSettings
from nmpc_tracker.solvers.problem import Solver
from nmpc_tracker.standstill import Standstill
from nmpc_tracker.steering.helm import Helm, Problem
from nmpc_tracker.steering.rail_helm import NextSpeed, RailHelm
from nmpc_tracker.steering.slow_helm import SlowHelm

_HOLDING_BRAKE: Final = 0.1  # of max_decel
_STANDSTILL: Final = 1e-3  # m/s


def make_solver(spec: VehicleSpec, settings: TrackerSettings) -> Solver:
    """Imported late, because each costs memory that a tracker with the other should not pay."""
    if settings.solver == "slsqp":
        from nmpc_tracker.solvers.slsqp_solver import SlsqpSolver

        return SlsqpSolver(spec, settings.discretisation)
    from nmpc_tracker.solvers.acados_solver import AcadosSolver

    return AcadosSolver(spec, settings.discretisation)


class Driver:
    def __init__(self, pilot: Pilot, settings: TrackerSettings) -> None:
        self._pilot, self._settings = pilot, settings
        self._equip(self.trip.spec)
        self._control = Control(-math.inf, 0.0, 0.0)
        self._previous = (0.0, 0.0)
        self._full_stop = FullStop()
        self._standstill = Standstill()
        self._turned_for = 0.0
        self._predicted: Problem | None = None
        self._cruises = False

    @property
    def trip(self) -> Trip:
        return self._pilot.course.trip

    def step(self, state: VehicleState, stale: bool, age: float) -> tuple[Control, TrackerStatus]:
        control, status = self._answer(state, stale, age)
        self._standstill.observe(state, self.trip, status.progress, control.accel)
        wait = self._standstill.explain(status, self._pilot.authority.newest, state.outside)
        if wait is not NO_WAIT and wait.reason:
            status = status._replace(reason=wait.reason, waits_for=wait.waits_for)
        return control, status

    def prediction(self) -> Floats | None:
        if (problem := self._predicted) is None:
            return None
        states = (
            np.reshape(problem.reference, (-1, 5)) if self._cruises else self.solver.prediction()
        )
        return np.asarray(states[:, :2] + problem.origin)

    def _equip(self, spec: VehicleSpec) -> None:
        on_rail, self._momentum = self.trip.on_rail, momentum_of(spec)
        self.solver: Solver = NextSpeed() if on_rail else make_solver(spec, self._settings)
        self._helm: Helm = (
            RailHelm(spec) if on_rail else SlowHelm(spec) if spec.steers_slowly else Helm(spec)
        )

    def _answer(
        self, state: VehicleState, stale: bool, age: float
    ) -> tuple[Control, TrackerStatus]:
        pilot, self._predicted = self._pilot, None
        trusted = None if stale or state.defect() else pilot.observe(state, age)
        if trusted is None:
            pilot.miss_state()
            return self._refuse()
        state, spec = trusted, self.trip.spec
        if spec is not self._momentum.spec and spec != self._momentum.spec:
            self._refit(spec)
        if state.time != self._control.time:
            self._remember_control(state)
        if state.outside:
            self._previous = (0.0, 0.0)
        sure = pilot.whereabouts != Whereabouts.IN_DOUBT
        smooth = self._helm.observe(state, self._momentum.observe(state), sure)
        phase = self._phase(state, smooth)
        if state.left or (state.outside and phase != Phase.DRIVING):
            return self._stand(state, phase)
        if not pilot.may_steer and state.speed > spec.rest_speed:
            return self._leave_to_stop()._replace(steer_rate=0.0), self._status(state.time, phase)
        return self._drive(state, smooth, phase)

    def _refit(self, spec: VehicleSpec) -> None:
        """A new trip has other figures. The commands that are under way still act."""
        momentum, helm, old = self._momentum, self._helm, self._momentum.spec
        self._equip(spec)
        if type(momentum) is type(self._momentum) and old.odometry_age == spec.odometry_age:
            self._momentum, momentum.spec = momentum, spec
        if asdict(spec) | {"max_speed": old.max_speed} == asdict(old):
            self._helm = helm

    def _drive(
        self, state: VehicleState, smooth: VehicleState, phase: Phase
    ) -> tuple[Control, TrackerStatus]:
        """The NMPC drives by the smoothed state. The last check goes by the measured one."""
        pilot, trip, spec, momentum = self._pilot, self.trip, self.trip.spec, self._momentum
        course, margin, helm = pilot.course, pilot.authority.margin, self._helm
        progress, lagging = course.fix.progress, momentum.lagging
        fix = course.fix if smooth is state else fix_near(trip, smooth, progress)
        last_stop = min(pilot.authority.hold, math.inf if trip.leaves else trip.goal)
        stop = min(pilot.stop, last_stop) if phase == Phase.DRIVING else -math.inf
        at_rest = momentum.has_wholly_stopped(state)
        easing = self._full_stop.accel(spec, stop, at_rest, state.time != self._control.time)
        if easing is not None:
            self._control = self._stand(state, phase)[0]._replace(accel=easing)
            return self._control, self._status(state.time, phase)
        standing, doubtful = state.speed <= spec.rest_speed, momentum.doubts_a_crawl
        may_be_creeping = (
            spec.speed_noise and doubtful and standing and not at_rest and stop > -math.inf
        )
        short = momentum.in_hand + contract.STOP_TOLERANCE * spec.scale / 2
        settling = max(smooth.speed + lagging, 0.0)
        course.reference.slow_for(helm.mistiming(), pilot.homing.highest_speed)
        authority = pilot.authority
        barriers, first_stop = authority.openings.barriers(progress + momentum.in_hand), stop
        if authority.hold_moves and stop > -math.inf:
            last_stop = min(authority.wait_at, math.inf if trip.leaves else trip.goal)
            first_stop = min(pilot.fixed_stop, last_stop)
            highest = guard.speed_to_stand_in(spec, authority.time_to_stand) - spec.speed_doubt
            course.reference.heed(authority.hold - short, authority.wait_at - short, highest)
        else:
            course.reference.heed(math.inf, math.inf, math.inf)
        if barriers:
            room = room_as_good_as(barriers, spec, settling)
            first_stop = min(first_stop, progress + short + room)
        places, speeds = course.reference.speeds(
            state.time, fix.progress, settling, lagging, first_stop - short, last_stop - short
        )
        if standing and max(speeds[1:]) < _STANDSTILL:
            if may_be_creeping:
                self._full_stop.begin(stop)
            return self._stand(state, phase)
        aim = helm.aim(course, smooth, fix, speeds)
        if turn := self._turn_on_the_spot(state, fix, aim.set_point):
            return self._stand(state, phase, turn)

        problem = helm.problem(course, aim, places, speeds, self._previous)
        wanted, solve_time = self._solve(problem)
        if wanted is None:
            phase, wanted = Phase.SOLVER_FAILED, (-spec.max_decel, helm.home(course, aim))
        else:
            self._predicted = problem
        fastest = most(state.speed + lagging, state.speed, 0.0)
        limit = speed_for_stretches(trip.stretches, spec, progress)
        # Under its creep speed, only the brakes slow it.
        accel = -spec.max_decel if speeds[1] < spec.creep_speed else wanted[0]
        accel = guard.accel_within_limits(spec, fastest, state.steer, accel, self._previous, limit)
        steer_rate = helm.safe_rate(
            course, aim, margin, max(lagging, 0.0), (accel, wanted[1]), self._previous
        )
        room = stop - momentum.in_hand - progress
        safe = guard.within_room(spec, momentum.bound, room, accel, self._previous[0], barriers)
        if authority.time_to_stand != math.inf:
            seconds = authority.time_to_stand
            safe = guard.within_time(spec, momentum.bound, seconds, safe, self._previous[0])
        if safe < accel and may_be_creeping:
            self._full_stop.begin(stop)
            safe = -spec.max_decel
        distance = stopping_distance(fastest, spec, 2 * contract.CONTROL_LIFETIME)
        angles, spacing = helm.stop_steering(course, fix, aim, distance)
        self._control = Control(state.time, safe, steer_rate, angles, spacing)
        guarded = safe < accel and stop > -math.inf
        return self._control, self._status(state.time, phase, speeds[1], solve_time, guarded)

    def _solve(self, problem: Problem) -> tuple[tuple[float, float] | None, float]:
        """The first input, and the seconds that the solver took."""
        self._cruises = self._helm.only_cruises(problem)
        if self._cruises:
            self.solver.reset()
            return (0.0, 0.0), 0.0
        began = time.perf_counter()
        return self.solver.solve(problem.start, problem.reference), time.perf_counter() - began

    def _turn_on_the_spot(self, state: VehicleState, fix: PathFix, steer: float) -> float:
        """For no longer than from lock to lock, as some wheels turn only while they roll."""
        spec, margin = self.trip.spec, self._pilot.authority.margin
        turn = 0.0
        if state.speed <= spec.rest_speed and not state.outside:
            turn = guard.turn_before_driving_off(self.trip, fix, steer, margin)
        if not turn:
            self._turned_for = 0.0
        elif state.time != self._control.time:
            self._turned_for += contract.CONTROL_PERIOD
        return turn if self._turned_for <= 2 * spec.max_steer / spec.max_steer_rate else 0.0

    def _stand(
        self, state: VehicleState, phase: Phase, steer_rate: float = 0.0
    ) -> tuple[Control, TrackerStatus]:
        """One that has wholly stopped is held lightly, so that lagging brakes let go soon."""
        self.solver.reset()
        share = _HOLDING_BRAKE if self._momentum.has_wholly_stopped(state) else 1.0
        self._control = Control(state.time, -share * self.trip.spec.max_decel, steer_rate)
        return self._control, self._status(state.time, phase)

    def _phase(self, state: VehicleState, smooth: VehicleState) -> Phase:
        pilot, trip, spec = self._pilot, self.trip, self.trip.spec
        authority, progress = pilot.authority, pilot.course.fix.progress
        if state.left:
            return Phase.ARRIVED
        if pilot.whereabouts == Whereabouts.IN_DOUBT:
            return Phase.BAD_STATE
        if not authority.newest or pilot.whereabouts == Whereabouts.LAP_UNKNOWN:
            return Phase.WAITING
        if pilot.course.astray:
            return Phase.ASTRAY
        parked = not (trip.leaves or state.outside) and smooth.speed <= spec.rest_speed
        if parked and progress >= trip.goal - spec.allowance - spec.stop_tolerance:
            return Phase.ARRIVED
        if not pilot.course.reference.has_plan or authority.granted == -math.inf:
            return Phase.WAITING
        if state.outside and not self._may_enter(progress, state.speed):
            return Phase.WAITING
        return Phase.DRIVING

    def _may_enter(self, progress: float, speed: float) -> bool:
        pilot, spec = self._pilot, self.trip.spec
        if pilot.stop < unstoppable_to(spec, progress, speed):
            return False
        fastest = max(speed, 0.0) + spec.speed_doubt
        if not fastest <= guard.speed_to_stand_in(spec, pilot.authority.time_to_stand):
            return False
        unseen = spec.allowance + fastest * (spec.actuator_lag + spec.odometry_age)
        barriers = pilot.authority.openings.barriers(progress + unseen)
        return guard.stops_within(spec, fastest, math.inf, (0.0, 0.0), barriers)

    def _remember_control(self, state: VehicleState) -> None:
        last = self._control
        elapsed = state.time - last.time
        in_force = 0 < elapsed < contract.CONTROL_LIFETIME + contract.CONTROL_PERIOD / 2
        before, self._previous = (
            self._previous,
            (last.accel, last.steer_rate) if in_force else (0.0, 0.0),
        )
        self._momentum.remember(before[0], self._previous[0], elapsed, state.speed)

    def _leave_to_stop(self) -> Control:
        """Under the last good stamp, so that the vehicle keeps the steering of its last control."""
        stamp = self._control.time if self._control.time > -math.inf else 0.0
        return self._control._replace(time=stamp, accel=-self.trip.spec.max_decel)

    def _refuse(self) -> tuple[Control, TrackerStatus]:
        control = self._leave_to_stop()
        status = self._status(control.time, Phase.BAD_STATE)
        return control, status._replace(whereabouts=Whereabouts.IN_DOUBT)

    def _status(
        self,
        stamp: float,
        phase: Phase,
        reference_speed: float = 0.0,
        solve_time: float = 0.0,
        guarded: bool = False,
    ) -> TrackerStatus:
        pilot = self._pilot
        authority, course = pilot.authority, pilot.course
        # In the order of the fields: by name, this would take a tenth of the step.
        return TrackerStatus(
            stamp,
            phase,
            authority.epoch,
            authority.sequence,
            course.trip.checksum,
            authority.granted,
            authority.halted,
            authority.handed_back,
            course.fix.progress,
            reference_speed,
            course.fix.lateral_error,
            solve_time,
            guarded,
            authority.planner,
            authority.visit,
            pilot.proposal.trip.checksum if pilot.proposal else 0,
            pilot.whereabouts,
            course.passed,
            NO_WAIT.reason,
            NO_WAIT.waits_for,
            pilot.homing.departure,
            pilot.sure_speed,
            authority.openings.open_to < authority.granted,
            pilot.braking.slowed_too_hard,
        )
