"""The tracker's side of the protocol: which trip it drives, where it is, and how far it may go."""

import math
from typing import Final

from intersection_core.contract import CONTROL_LIFETIME
from intersection_core.messages import Clearance, VehicleState, Whereabouts
from intersection_core.plan import Plan
from intersection_core.pose_watch import PoseWatch, Verdict
from intersection_core.progress import ProgressMeter, candidates, fix_near, meter_for_new_path
from intersection_core.trip import Trip
from nmpc_tracker.authority import Authority
from nmpc_tracker.braking_watch import BrakingWatch
from nmpc_tracker.course import Course
from nmpc_tracker.homing import Homing

# of the margin: a side doubt with which no single pose leaves it by chance
_CLEAR_NOISE: Final = 0.4


class Pilot:
    def __init__(self, trip: Trip) -> None:
        self.course = Course(trip)
        self.proposal: Course | None = None
        self.authority = Authority()
        self.homing = Homing(trip)
        self.whereabouts = Whereabouts.LAP_UNKNOWN
        self.braking = BrakingWatch()
        self.sure_speed = 0.0
        """The least that it had in the last state, if others may count on that."""
        self._course_is_claimed = False
        self._watch = PoseWatch(unbraked=CONTROL_LIFETIME)
        self._knows_lap = False
        self._fork: float | None = None

    @property
    def stop(self) -> float:
        """The progress that the vehicle may not pass."""
        return min(self.authority.stop, math.inf if self._fork is None else self._fork)

    @property
    def fixed_stop(self) -> float:
        """The end of its grant, or the place where a proposed path parts from this one."""
        return min(self.authority.granted, math.inf if self._fork is None else self._fork)

    @property
    def may_steer(self) -> bool:
        """Only along a path that is claimed for the vehicle, and knowing where it is on that."""
        return self._course_is_claimed and not self._watch.missed_states

    @property
    def _margin(self) -> float:
        return self.authority.margin if self.authority.newest else 0.0

    def propose(self, trip: Trip) -> None:
        if trip.checksum != self.homing.announced.checksum:
            self.homing.announce(trip)
            self._want(trip)

    def _want(self, trip: Trip) -> None:
        if trip.checksum == self.course.trip.checksum:
            self.proposal, self._fork = None, None
        elif not self.proposal or self.proposal.trip.checksum != trip.checksum:
            self.proposal, self._fork = Course(trip), None

    def receive_plan(self, plan: Plan) -> None:
        for course in filter(None, (self.course, self.proposal)):
            course.receive_plan(plan, self.authority.visit)

    def receive_clearance(self, clearance: Clearance) -> None:
        proposed = self.proposal.trip.checksum if self.proposal else None
        announced = self.homing.announced.checksum
        self.authority.receive(clearance, self.course.trip.checksum, {proposed, announced})

    def observe(self, state: VehicleState, age: float) -> VehicleState | None:
        """The state to steer by: with a cautious pose while in doubt, and None if it is old."""
        watch, authority = self._watch, self.authority
        verdict = watch.judge(state, self.homing.announced, self._margin)
        if verdict is Verdict.OLD or watch.reckoned is None:
            return None
        reported, state, trusted = state, watch.reckoned, verdict is not Verdict.DOUBTFUL
        if verdict is Verdict.AFRESH:
            self._begin_visit(state, watch.moved)
        if not self._knows_lap and trusted:
            self._find_lap(state)
        self.course.measure(state, authority.margin, trusted and self._knows_lap)
        if trusted and not state.left and self.course.is_behind(self.course.passed, self._margin):
            self._begin_visit(state, moved=True)
            self.course.measure(state, authority.margin, trusted)
        if trusted and self._knows_lap:
            if self.proposal and not state.left:
                self._consider(self.proposal, state)
            if authority.waiting:
                self._check_first_grant(authority.waiting, state)
            authority.observe(state, self.course.trip.spec, self.course.fix.progress)
        self._course_is_claimed |= authority.has_grant
        if trusted and self.course.astray:
            self.homing.note_astray(state)
        # Only a planner that names visits can follow a way back.
        if not authority.has_grant and authority.planner and trusted and self._knows_lap:
            self._look_for_way_back(state)
        else:
            self.homing.wait_afresh()
        self.whereabouts = self._whereabouts(state, trusted)
        authority.openings.advance(state.time, age)
        authority.check_hold(state.time)
        self._vouch_for_speed(state)
        return state if trusted else self.course.least_astray(state, reported)

    def miss_state(self) -> None:
        """The newest was stale, unusable or out of order."""
        self.braking.forget()
        self.sure_speed = 0.0

    def _vouch_for_speed(self, state: VehicleState) -> None:
        course, spec = self.course, self.course.trip.spec
        self.braking.observe(spec, state)
        on_course = self.whereabouts == Whereabouts.ON_ROAD and not (course.astray or self.proposal)
        if on_course and self.authority.has_grant and not self.braking.slowed_too_hard:
            self.sure_speed = max(state.speed - spec.speed_doubt, 0.0)
        else:
            self.sure_speed = 0.0

    def _look_for_way_back(self, state: VehicleState) -> None:
        """For a vehicle with no grant. One that is found is proposed like any new trip."""
        wanted, spec = self.proposal or self.course, self.course.trip.spec
        if self.proposal:
            is_off = not wanted.can_be_taken_up(self._margin)
        else:
            is_off = wanted.astray or not self._may_take_up(wanted, state)
        # One that has not strayed from this path is not sent across to it from another lane.
        strayed = self.course.trip.leads_to or (self._course_is_claimed and self.course.astray)
        reach = math.inf if strayed else spec.width
        near = wanted.fix.progress + self.homing.announced.goal - wanted.trip.goal
        if trip := self.homing.observe(state, is_off, near, reach):
            self._want(trip)

    def _may_take_up(self, course: Course, state: VehicleState) -> bool:
        """It may be just off its path, and noise may hide that.

        One that is known to have come along it, or is at its start, gets the benefit of the doubt
        if it cannot wait for better poses, or if they would hardly be better.
        """
        spec, margin = course.trip.spec, self._margin
        known = self._course_is_claimed or course.trip.is_at_start(state, spec.length)
        unclear = state.speed > spec.rest_speed or spec.side_doubt > _CLEAR_NOISE * margin
        return (known and unclear) or course.is_surely_on_path(margin)

    def _whereabouts(self, state: VehicleState, trusted: bool) -> Whereabouts:
        if state.left:
            return Whereabouts.LEFT
        if not trusted:
            return Whereabouts.IN_DOUBT
        if not self._knows_lap:
            return Whereabouts.LAP_UNKNOWN
        return Whereabouts.OUTSIDE if state.outside else Whereabouts.ON_ROAD

    def _begin_visit(self, state: VehicleState, moved: bool) -> None:
        self.authority.begin_visit()
        self.braking.forget()
        course = self.course
        course.passed = -math.inf
        for each in filter(None, (course, self.proposal)):
            each.reference.follow(None)
            if not self.authority.planner:
                # Such a planner cannot name a visit, and may send the same plan again.
                each.plan_number = (-1, -1, -1)
        if moved and self.homing.departure:
            # The way back began somewhere else.
            self.homing.announce(self.homing.announced)
            self._switch_to(course := Course(self.homing.announced))
            self.proposal, self._course_is_claimed = None, False
        if moved:
            at_start = course.trip.is_at_start(state, course.trip.spec.length)
            course.place_with(ProgressMeter(course.trip, None if at_start else course.fix.progress))
            self._fork, self._knows_lap = None, True

    def _find_lap(self, state: VehicleState) -> None:
        """From the planner if that knows. If nobody does, any lap is safe for one that stands."""
        trip, heard = self.course.trip, self.authority.newest
        found = candidates(trip, state)
        if len(found) == 1 or state.outside or state.left:
            self._knows_lap = True
        elif (lap := self._planners_lap(trip, state)) is not None:
            self.course.place_with(ProgressMeter(trip, lap))
            self._knows_lap = True
        elif heard:
            at_start = trip.is_at_start(state, trip.spec.pose_tolerance(heard.margin))
            if at_start or state.speed <= trip.spec.rest_speed:
                self.course.place_with(meter_for_new_path(trip, state, heard.passed))
                self._knows_lap = True

    def _planners_lap(self, trip: Trip, state: VehicleState) -> float | None:
        """The vehicle's progress on this trip, if the planner knows how far it has come on it."""
        heard = self.authority.newest
        if not (
            heard and heard.planner and heard.trip == trip.checksum and heard.passed > -math.inf
        ):
            return None
        found = candidates(trip, state)
        least = heard.passed - trip.spec.pose_tolerance(heard.margin)
        return next((each for each in found if each >= least), found[-1])

    def _meter_for(self, proposed: Trip, state: VehicleState) -> ProgressMeter:
        """A new tracker may be sent back to the trip that the planner has known all along."""
        lap = self._planners_lap(proposed, state)
        if lap is not None:
            _, lateral_error, heading_error = fix_near(proposed, state, lap)
            if not proposed.spec.is_astray(lateral_error, heading_error, self._margin):
                return ProgressMeter(proposed, lap)
        return meter_for_new_path(proposed, state, self.course.fix.progress)

    def _consider(self, proposal: Course, state: VehicleState) -> None:
        """A vehicle that stands on the new path with no grant just takes it, and so does one
        outside. Any other waits for the planner's offer, short of where the two paths part."""
        authority = self.authority
        if self._fork is None:
            proposal.place_with(self._meter_for(proposal.trip, state))
        proposal.measure(state, authority.margin, trusted=True)
        if self._fork is None:
            self._fork = self.course.fork(proposal)
        idle = not authority.has_grant and state.fastest <= proposal.trip.spec.rest_speed
        if state.outside or (idle and proposal.can_be_taken_up(authority.margin)):
            self._switch_to(proposal)
            self._course_is_claimed = False
            authority.begin_visit()

    def _check_first_grant(self, clearance: Clearance, state: VehicleState) -> None:
        new_trip = clearance.trip != self.course.trip.checksum
        course = self.proposal if new_trip else self.course
        if course is None or course.trip.checksum != clearance.trip or course.astray:
            return
        if not self._may_take_up(course, state):
            return
        if clearance.planner and course.is_behind(clearance.passed, clearance.margin):
            return
        if new_trip and not course.reference.has_plan:
            return
        if new_trip or clearance.offered:
            if not course.can_be_joined(state, clearance.progress, clearance.margin):
                return
            self._switch_to(course)
        self.authority.take(clearance, new_trip)

    def _switch_to(self, course: Course) -> None:
        self.course, self._fork = course, None
        if course is self.proposal:
            self.proposal = None
