"""State, plan and clearance in; control out."""

import math
import time

from intersection_core import (
    Clearance,
    Control,
    Phase,
    TrackerStatus,
    VehicleState,
    Whereabouts,
    contract,
)
from intersection_core.arrays import Floats
from intersection_core.plan import Plan
from intersection_core.progress import PathFix, fix_near
from intersection_core.speed_limits import speed_for_stretches, stopping_distance, unstoppable_to
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker import guard
from nmpc_tracker.full_stop import FullStop
from nmpc_tracker.pilot import Pilot
from nmpc_tracker.settings import TrackerSettings
from nmpc_tracker.solvers.problem import Solver
from nmpc_tracker.standstill import Standstill
from nmpc_tracker.state_filter import StateFilter

_HOLDING_BRAKE = 0.1  # of max_decel
_STANDSTILL = 1e-3  # m/s
_STEERED_SHARE = 0.4  # of the way from the rear axle to the front
_LEVER_FADE = 0.2  # seconds of travel by which that is cut, as the horizon looks ahead instead
_MENDED_AT_ONCE = 1 / 3  # of the least stray: the most offset that the NMPC is shown at a crawl
_MENDED_FADE = 0.01  # seconds of travel by which that grows


def make_solver(spec: VehicleSpec, settings: TrackerSettings) -> Solver:
    """Imported late, because each costs memory that a tracker with the other should not pay."""
    if settings.solver == "slsqp":
        from nmpc_tracker.solvers.slsqp_solver import SlsqpSolver

        return SlsqpSolver(spec, settings.discretisation)
    from nmpc_tracker.solvers.acados_solver import AcadosSolver

    return AcadosSolver(spec, settings.discretisation)


class Tracker:
    """Drives one vehicle. Without a plan and a clearance, or in any doubt, it brakes."""

    def __init__(self, trip: Trip, settings: TrackerSettings | None = None) -> None:
        self._settings = settings or TrackerSettings()
        self._solver, self._solver_spec = make_solver(trip.spec, self._settings), trip.spec
        self._pilot = Pilot(trip)
        self._control = Control(-math.inf, 0.0, 0.0)
        self._previous = (0.0, 0.0)
        self._filter = StateFilter()
        self._full_stop = FullStop()
        self._standstill = Standstill()
        self._most_accel = 0.0
        self._lagging_accel = 0.0
        self._turned_for = 0.0
        self._solved_at: tuple[float, float] | None = None

    @property
    def trip(self) -> Trip:
        """The one that it drives. A proposed trip replaces it only once that is safe."""
        return self._pilot.course.trip

    def propose(self, trip: Trip) -> None:
        """A new path or goal. Give the planner the same trip. The old one withdraws a proposal."""
        self._pilot.propose(trip)

    def receive_plan(self, plan: Plan) -> None:
        self._pilot.receive_plan(plan)

    def receive_clearance(self, clearance: Clearance) -> None:
        self._pilot.receive_clearance(clearance)

    def step(self, state: VehicleState, stale: bool = False) -> tuple[Control, TrackerStatus]:
        """Answer one state. The same state may be answered again, with what has come in since."""
        control, status = self._answer(state, stale)
        self._standstill.observe(state, self.trip, status.progress, control.accel)
        wait = self._standstill.explain(status, self._pilot.authority.newest, state.outside)
        if wait.reason:
            status = status._replace(reason=wait.reason, waits_for=wait.waits_for)
        return control, status

    def prediction(self) -> Floats | None:
        """The rear axle's positions (n, 2) that the last step predicted, if it solved anything."""
        if self._solved_at is None:
            return None
        return self._solver.prediction()[:, :2] + self._solved_at

    def _answer(self, state: VehicleState, stale: bool) -> tuple[Control, TrackerStatus]:
        pilot, self._solved_at = self._pilot, None
        trusted = None if stale or state.defect() else pilot.observe(state)
        if trusted is None:
            return self._refuse()
        state, spec = trusted, self.trip.spec
        if spec != self._solver_spec:
            self._solver, self._solver_spec = make_solver(spec, self._settings), spec
        if state.time != self._control.time:
            self._remember_control(state)
        if state.outside:
            self._previous, self._lagging_accel = (0.0, 0.0), 0.0
        accel = self._lagging_accel if spec.actuator_lag else self._previous[0]
        smooth = self._filter.update(spec, state, accel, self._most_accel)
        phase = self._phase(state, smooth)
        if state.left or (state.outside and phase != Phase.DRIVING):
            return self._stand(state, phase)
        if not pilot.may_steer and state.speed > spec.rest_speed:
            return self._leave_to_stop()._replace(steer_rate=0.0), self._status(state.time, phase)
        return self._drive(state, smooth, phase)

    def _drive(
        self, state: VehicleState, smooth: VehicleState, phase: Phase
    ) -> tuple[Control, TrackerStatus]:
        """The NMPC drives by the smoothed state. The last check goes by the measured one."""
        pilot, trip, spec = self._pilot, self.trip, self.trip.spec
        progress, reference = pilot.course.fix.progress, pilot.course.reference
        fix = pilot.course.fix if smooth is state else fix_near(trip, smooth, progress)
        last_stop = min(pilot.authority.hold, math.inf if trip.leaves else trip.goal)
        stop = min(pilot.stop, last_stop) if phase == Phase.DRIVING else -math.inf
        at_rest = self._has_wholly_stopped(state)
        easing = self._full_stop.accel(spec, stop, at_rest, state.time != self._control.time)
        if easing is not None:
            self._control = self._stand(state, phase)[0]._replace(accel=easing)
            return self._control, self._status(state.time, phase)
        standing = state.speed <= spec.rest_speed
        may_be_creeping = spec.speed_noise and standing and not at_rest and stop > -math.inf
        in_hand = spec.allowance + spec.actuator_lag * self._filter.fastest
        lagging = spec.actuator_lag * self._lagging_accel
        short = in_hand + contract.STOP_TOLERANCE / 2
        places, speeds = reference.speeds(
            state.time,
            fix.progress,
            max(smooth.speed + lagging, 0.0),
            stop - short,
            last_stop - short,
        )
        if standing and max(speeds[1:]) < _STANDSTILL:
            if may_be_creeping:
                self._full_stop.begin(stop)
            return self._stand(state, phase)
        if turn := self._turn_on_the_spot(state, fix):
            return self._stand(state, phase, turn)

        began = time.perf_counter()
        wanted = self._solve(smooth, fix, places, speeds)
        solve_time = time.perf_counter() - began
        if wanted is None:
            phase, wanted = Phase.SOLVER_FAILED, (-spec.max_decel, self._steer_home(state, fix))
        fastest = max(state.speed + lagging, state.speed, 0.0)
        limit = speed_for_stretches(trip.stretches, spec, progress)
        accel = guard.accel_within_limits(
            spec, fastest, state.steer, wanted[0], self._previous, limit
        )
        steer_rate = self._safe_steer_rate(smooth, fix, max(lagging, 0.0), accel, wanted[1])
        bound = max(self._filter.fastest + lagging, 0.0)
        safe = guard.within_room(spec, bound, stop - in_hand - progress, accel, self._previous[0])
        if safe < accel and may_be_creeping:
            self._full_stop.begin(stop)
            safe = -spec.max_decel
        distance = stopping_distance(fastest, spec, 2 * contract.CONTROL_LIFETIME)
        self._control = Control(
            state.time, safe, steer_rate, *reference.stop_steering(fix.progress, distance)
        )
        guarded = safe < accel and stop > -math.inf
        return self._control, self._status(state.time, phase, speeds[1], solve_time, guarded)

    def _safe_steer_rate(
        self, smooth: VehicleState, fix: PathFix, lagging: float, accel: float, rate: float
    ) -> float:
        """It goes by the smoothed speed, as steering that jitters against a limit runs wide."""
        trip, spec, speed = self.trip, self.trip.spec, max(smooth.speed, 0.0)
        along = trip.path.steer(fix.progress + speed * contract.CONTROL_LIFETIME, spec.wheelbase)
        margin = self._pilot.authority.margin
        rate = guard.sparing_the_tail(trip, fix, along, smooth.steer, rate, margin)
        widest = guard.widest_steer(spec, speed + lagging, accel, self._previous[0], along)
        return guard.steer_rate_within(spec, smooth.steer, rate, self._previous[1], widest)

    def _turn_on_the_spot(self, state: VehicleState, fix: PathFix) -> float:
        """For no longer than from lock to lock, as some wheels turn only while they roll."""
        spec, margin = self.trip.spec, self._pilot.authority.margin
        turn = 0.0
        if state.speed <= spec.rest_speed and not state.outside:
            turn = guard.turn_before_driving_off(self.trip, fix, state.steer, margin)
        if not turn:
            self._turned_for = 0.0
        elif state.time != self._control.time:
            self._turned_for += contract.CONTROL_PERIOD
        return turn if self._turned_for <= 2 * spec.max_steer / spec.max_steer_rate else 0.0

    def _stand(
        self, state: VehicleState, phase: Phase, steer_rate: float = 0.0
    ) -> tuple[Control, TrackerStatus]:
        """One that has wholly stopped is held lightly, so that lagging brakes let go soon."""
        self._solver.reset()
        share = _HOLDING_BRAKE if self._has_wholly_stopped(state) else 1.0
        self._control = Control(state.time, -share * self.trip.spec.max_decel, steer_rate)
        return self._control, self._status(state.time, phase)

    def _has_wholly_stopped(self, state: VehicleState) -> bool:
        speed = self._filter.fastest if self.trip.spec.speed_noise else abs(state.speed)
        return max(speed, self._lagging_accel, self._previous[0]) == 0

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
        if parked and progress >= trip.goal - spec.allowance - contract.STOP_TOLERANCE:
            return Phase.ARRIVED
        if not pilot.course.reference.has_plan or authority.granted == -math.inf:
            return Phase.WAITING
        if state.outside and pilot.stop < unstoppable_to(spec, progress, state.speed):
            return Phase.WAITING
        return Phase.DRIVING

    def _solve(
        self, state: VehicleState, fix: PathFix, places: list[float], speeds: list[float]
    ) -> tuple[float, float] | None:
        spec = self.trip.spec
        reference = self._pilot.course.reference.states(places, speeds, state.x, state.y)
        steer = max(min(state.steer, spec.max_steer), -spec.max_steer)
        # Brakes that hold a standing vehicle are no input to carry on from.
        accel = self._previous[0] if speeds[0] > spec.rest_speed else max(self._previous[0], 0.0)
        # The cost is of the rear axle, so at a low speed it would swing the front out to mend a few
        # centimetres there. The error to the side is therefore taken further forward.
        lever = max(_STEERED_SHARE * spec.front - _LEVER_FADE * speeds[0], 0.0)
        aside, along = lever * math.sin(fix.heading_error), reference[0, 2]
        # Mending a large offset at once would swing the front out on the other side.
        most = _MENDED_AT_ONCE * spec.least_stray + _MENDED_FADE * speeds[0]
        aside += max(min(fix.lateral_error, most), -most) - fix.lateral_error
        x, y = -aside * math.sin(along), aside * math.cos(along)
        solution = self._solver.solve(
            (x, y, along + fix.heading_error, speeds[0], steer, accel, self._previous[1]), reference
        )
        if solution:
            self._solved_at = state.x - x, state.y - y
        return solution

    def _steer_home(self, state: VehicleState, fix: PathFix) -> float:
        """Without a solution, the path's own steering angle is the best guess."""
        ahead = fix.progress + state.speed * contract.CONTROL_PERIOD
        steer = self.trip.path.steer(ahead, self.trip.spec.wheelbase)
        return (steer - state.steer) / contract.CONTROL_PERIOD

    def _remember_control(self, state: VehicleState) -> None:
        spec, elapsed = self.trip.spec, state.time - self._control.time
        in_force = 0 < elapsed < contract.CONTROL_LIFETIME + contract.CONTROL_PERIOD / 2
        before, self._previous = self._previous, self._control[1:3] if in_force else (0.0, 0.0)
        self._most_accel = max(before[0], self._previous[0])
        if spec.actuator_lag:
            lagged = self._lagging_accel
            # An upper bound: if the last command was lost, the one before it acted instead.
            acted, kept = (
                max(before[0], self._previous[0]),
                math.exp(-max(elapsed, 0.0) / spec.actuator_lag),
            )
            self._lagging_accel = kept * self._lagging_accel + (1 - kept) * acted
            self._most_accel = max(lagged, self._lagging_accel)
            if state.speed <= 0:
                self._lagging_accel = max(self._lagging_accel, 0.0)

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
        return TrackerStatus(
            time=stamp,
            phase=phase,
            epoch=authority.epoch,
            sequence=authority.sequence,
            trip=course.trip.checksum,
            clearance=authority.granted,
            halted=authority.halted,
            handed_back=authority.handed_back,
            progress=course.fix.progress,
            reference_speed=reference_speed,
            lateral_error=course.fix.lateral_error,
            solve_time=solve_time,
            guarded=guarded,
            planner=authority.planner,
            visit=authority.visit,
            proposed=pilot.proposal.trip.checksum if pilot.proposal else 0,
            whereabouts=pilot.whereabouts,
            passed=course.passed,
        )
