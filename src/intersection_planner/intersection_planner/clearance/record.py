"""What the planner knows of one vehicle, and what it has promised it."""

import math
from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus, VehicleState, Whereabouts
from intersection_core.pose_watch import SETTLING_TIME, PoseWatch, Verdict
from intersection_core.trip import Trip
from intersection_core.way_back import wanted_trip
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.holding import Holding
from intersection_planner.clearance.reports import Reports
from intersection_planner.clearance.sightings import Sightings
from intersection_planner.clearance.stages import GRANTED, STOPPING, TRANSITIONS, Event, Stage
from intersection_planner.clearance.sure_way import SureWay

_SILENCE: Final = round(2.0 / CONTROL_PERIOD)
_LONG_SURE: Final = round(SETTLING_TIME / 2 / CONTROL_PERIOD)
_WAY_KEPT: Final = round(
    (SETTLING_TIME + 5.0) / CONTROL_PERIOD
)  # it outlasts the doubt after a leap
_PLACED = (Whereabouts.ON_ROAD, Whereabouts.OUTSIDE)


class Record:
    """`since` is the sequence of the newest clearance. Statuses from before then say nothing.

    A `newcomer` is announced outside after this planner began, so no other can have let it in.
    """

    def __init__(self, trip: Trip, margin: float, rank: int, since: int, newcomer: bool) -> None:
        self.rank, self._margin = rank, margin
        self.stage = Stage.UNHEARD
        self.announced = trip
        """The newest from the vehicle. `trip` may be its tracker's way back to that."""
        self.holding = Holding(trip, margin)
        self.state: VehicleState | None = None
        self.sightings = Sightings(margin)
        self.reports = Reports(since)
        self.visit: int | None = None
        """The one to which grants go: its tracker has the vehicle where the planner does."""
        self.doubled = self.slowed_too_hard = False
        self.silent_steps = 0
        self.recall_wanted = False
        """Set this to have the grant handed back once."""
        self.awaits_reordering = self.needs_timing = False
        self.why_held = ""
        self.refusal_stands = False
        """It has been refused a place, and has nothing to hand back that might change that."""
        self._newcomer = newcomer
        self._watch = PoseWatch()
        self._passed_over: VehicleState | None = None
        self._recalled_from = self._sequence = self._tracker_sure_since = since
        self._unplaced_since = since
        self._beyond_claim = self._steers_blind = self._taken_back = False

    @property
    def trip(self) -> Trip:
        return self.holding.trip

    @property
    def claim(self) -> Claim:
        return self.holding.claim

    @property
    def time(self) -> float:
        return self.state.time if self.state else 0.0

    @property
    def outside(self) -> bool:
        return self.state.outside if self.state else self._newcomer

    @property
    def queue(self) -> int:
        """How many wait outside with it, itself included."""
        return 1 + self.state.queued_behind if self.state and self.state.outside else 0

    @property
    def _off_road(self) -> bool:
        return self.outside or (self.state is not None and self.state.left)

    @property
    def at_rest(self) -> bool:
        return self.claim.speed <= self.trip.spec.rest_speed

    @property
    def has_momentum(self) -> bool:
        return bool(self.trip.spec.hardest_decel) and not self.at_rest

    @property
    def silent(self) -> bool:
        return self.silent_steps > _SILENCE and self.stage != Stage.LEFT

    @property
    def in_doubt(self) -> bool:
        return self._watch.in_doubt or self.doubled

    @property
    def claims(self) -> list[Claim]:
        """Those that reserve ground."""
        claim = self.claim
        holds_nothing = claim.granted == -math.inf and not claim.in_order
        if holds_nothing and (self._off_road or claim.astray or self.stage != Stage.UNHEARD):
            return []
        ordered = self.holding.ordered
        return [claim] if ordered is claim else [claim, ordered]

    @property
    def must_answer(self) -> bool:
        """Whether it may hold an unknown grant. One that waits outside may have an old one."""
        return self.stage == Stage.UNHEARD and not (self._newcomer and self.outside)

    @property
    def counts_on_old_planner(self) -> bool:
        """Its claim may meet another's until the rest of its grant has opened."""
        status = self.reports.newest
        return self.stage == Stage.UNHEARD and status is not None and status.counts_on_momentum

    @property
    def may_be_anywhere(self) -> bool:
        """It was found moving with no grant, perhaps along a path that nobody remembers."""
        return self._steers_blind and not self.at_rest

    @property
    def lately_unplaced(self) -> bool:
        """Whether the trip that it drives has only briefly had no place in the order."""
        return self._needs_place and self._sequence - self._unplaced_since < _WAY_KEPT

    @property
    def _needs_place(self) -> bool:
        if self.claim.in_order or self._off_road or self.doubled:
            return False
        return self.drives_unknown_trip or not self.claim.astray

    @property
    def drives_unknown_trip(self) -> bool:
        """A new planner hears only the newest trip, which the tracker may not have taken."""
        status = self.reports.newest
        return status is not None and self.holding.trip_with(status.trip) is None

    @property
    def recalled(self) -> bool:
        return self.drives_unknown_trip if self.stage == Stage.UNHEARD else self.stage in STOPPING

    def fire(self, event: Event) -> None:
        before, self.stage = self.stage, TRANSITIONS[self.stage].get(event, self.stage)
        if self.stage in STOPPING and before not in STOPPING:
            self._recalled_from, self._taken_back = self._sequence + 1, False

    def announce(self, trip: Trip) -> None:
        self.announced = trip
        self._want(trip)

    def _want(self, trip: Trip) -> None:
        self.holding.announce(trip)
        if self.stage in (Stage.UNHEARD, Stage.OUTSIDE):
            self._claim_afresh(trip)

    def observe(self, state: VehicleState) -> None:
        watch, spec = self._watch, self.trip.spec
        verdict = watch.judge(state, self.announced, self._margin)
        if verdict is Verdict.OLD or watch.reckoned is None:
            self._passed_over = state
            return
        self.state, self.silent_steps = watch.reckoned, 0
        if state.left:
            self.sightings.note(spec)
            return
        if self.stage == Stage.LEFT or (self.stage == Stage.OUTSIDE and not state.outside):
            self._turn_up()
        if verdict is Verdict.DOUBTFUL:
            self.claim.speed, self.claim.fastest = max(state.speed, 0.0), state.fastest
            self.sightings.note(spec, *(() if state.outside else (state, watch.reckoned)))
            return
        self.needs_timing |= verdict is Verdict.AFRESH
        # If the tracker has long been sure of the new place, the old one was the wrong pose.
        if watch.abandoned and self._sequence - self._tracker_sure_since < _LONG_SURE:
            self.sightings.abandon(spec, watch.abandoned, state)
        self.sightings.follow(spec, state)
        self.holding.measure(state)
        self._sight_if_beyond_claim(state, afresh=verdict is Verdict.AFRESH)

    def review(self, sequence: int) -> None:
        """Make the transitions that the news calls for. `sequence` is the newest clearance's."""
        self._sequence = sequence
        self.silent_steps += 1
        if self.stage == Stage.UNHEARD or not self._needs_place:
            self._unplaced_since, self.refusal_stands = sequence, False
        state, status = self.state, self.reports.newest
        self._sight_old_state(status)
        sure = status and status.visit and status.whereabouts in _PLACED
        if not sure or sequence - self.reports.heard_at > _SILENCE:
            self._tracker_sure_since = sequence
        if state is None or self._has_left(state, status) or status is None:
            return
        if status.slowed_too_hard and not self.slowed_too_hard:
            self.slowed_too_hard, self.claim.sure_way = True, SureWay()
        wanted = wanted_trip(self.announced, status.way_back)
        if wanted.checksum != self.trip.checksum:
            self._want(wanted)
        if self.stage == Stage.UNHEARD:
            self._take_answer(state, status)
        if self.stage in (Stage.UNHEARD, Stage.LEFT):
            return
        held = self.claim
        self.holding.follow_proposal(state, status, status.visit == self.visit)
        if self.claim.in_order and not self.holding.proposes:
            self.why_held = ""
        misplaced = not self._recognise(status)
        if self.stage == Stage.OUTSIDE:
            return
        if self.recalled and status.handed_back and status.sequence >= self._recalled_from:
            misplaced = not self._take_back(state, status)
        if self.claim is not held and self.claim.astray and not self.in_doubt:
            # The claim that covered it is gone, and grants may grow before the next state.
            self._sight_if_beyond_claim(state, afresh=False)
        self._free_ground(status)
        self._decide(misplaced)

    def place(self, claim: Claim, trip: Trip, start: float, granted: float) -> None:
        self.holding.place(claim, trip, start, granted)
        self.why_held, self._beyond_claim = "", False
        self.resume()

    def refuse(self, reason: str, has_ground_to_spare: bool) -> None:
        self.why_held, self.refusal_stands = reason, not has_ground_to_spare
        self.recall_wanted |= has_ground_to_spare

    def resume(self) -> None:
        self.awaits_reordering = False
        self._settle()

    def unplace(self) -> None:
        self.holding.ordered.in_order = False
        self.awaits_reordering = False
        self._settle()

    def leave(self) -> None:
        self.holding.announce(self.announced)
        self._claim_afresh()
        self.sightings = Sightings(self._margin)
        self.why_held, self._steers_blind = "", False
        self.fire(Event.LEAVES)

    def _sight_if_beyond_claim(
        self, state: VehicleState, afresh: bool, answer: bool = False
    ) -> None:
        status = self.reports.newest
        known = status is not None and (answer or status.visit == self.visit)
        # A state that is older than the status may well lie behind what that has freed.
        old = bool(known and status and status.whereabouts in _PLACED and state.time < status.time)
        reserved = [each for each in self.claims if not each.astray]
        self._beyond_claim = not any(each.covers(each.measured, old) for each in reserved)
        if afresh or (status and not known):
            self._beyond_claim |= all(each.lies_ahead_of(each.measured) for each in reserved)
        sighted = self._beyond_claim and not state.outside
        self.sightings.note(self.trip.spec, *([state] if sighted else ()))

    def _sight_old_state(self, status: TrackerStatus | None) -> None:
        """An old stamp is only a late message, unless the tracker has had such a one too."""
        state, self._passed_over = self._passed_over, None
        troubled = self.doubled or (status and status.whereabouts == Whereabouts.IN_DOUBT)
        if state and troubled and not (state.outside or state.left):
            self.sightings.note(self.trip.spec, state)

    def _has_left(self, state: VehicleState, status: TrackerStatus | None) -> bool:
        """A state alone may be of an earlier visit, so it counts only once the tracker is gone."""
        whereabouts = status.whereabouts if status and status.visit else None
        if self.stage == Stage.LEFT:
            if whereabouts in _PLACED and status and status.sequence > self._recalled_from:
                self._turn_up()
        elif state.left and not self.doubled:
            gone = self._sequence - self.reports.heard_at > _SILENCE and self.silent_steps <= 1
            if gone or (status and whereabouts in (None, Whereabouts.LEFT)):
                self.leave()
                self._recalled_from = self._sequence
        return state.left or self.stage == Stage.LEFT

    def _turn_up(self) -> None:
        self.fire(Event.TURNS_UP)
        self.reports, self.visit, self._newcomer = Reports(self._sequence), None, True
        self._claim_afresh()

    def _claim_afresh(self, trip: Trip | None = None, near: float | None = None) -> None:
        self.holding.begin_afresh(self.state, trip, near)
        self.awaits_reordering = self._beyond_claim = False

    def _take_answer(self, state: VehicleState, status: TrackerStatus) -> None:
        """The first word of a tracker to this planner: what it holds, and where."""
        if status.whereabouts in (Whereabouts.LEFT, Whereabouts.LAP_UNKNOWN):
            return
        if status.counts_on_momentum:
            # Only the planner that gave this grant knew who was to go first.
            return
        holds_grant = -math.inf < status.clearance < math.inf
        outside = status.whereabouts == Whereabouts.OUTSIDE if status.visit else state.outside
        if status.clearance == math.inf or outside != state.outside:
            return
        if outside and not holds_grant:
            self._claim_afresh()
            self.fire(Event.IS_OUTSIDE)
            return
        trip, claim = self.holding.trip_with(status.trip), self.claim
        if trip is None:
            if status.handed_back and self.at_rest:
                self._claim_afresh()
                self.fire(Event.ANSWERS)
                self._sight_if_beyond_claim(state, afresh=False, answer=True)
            return
        agrees = claim.agrees_with(status) if status.visit else state.time >= status.time - 0.15
        if not holds_grant and (agrees is None or not (agrees or status.visit)):
            # With no grant it brakes, so only a state from that time bounds where it gets to.
            return
        if trip.checksum != claim.trip.checksum or (status.visit and not agrees):
            self._claim_afresh(trip, status.progress if status.visit else None)
        self.claim.reserve(status)
        at_start = trip.is_at_start(state, trip.spec.pose_tolerance(self._margin))
        self._steers_blind = not (holds_grant or at_start)
        self.fire(Event.ANSWERS)
        self._sight_if_beyond_claim(state, afresh=False, answer=True)

    def _recognise(self, status: TrackerStatus) -> bool:
        """Take up a new visit if it finds the vehicle within its claim. False if it does not."""
        if status.clearance > -math.inf and not status.handed_back:
            self._steers_blind = False
        claim = self.holding.claim_on(status.trip)
        if claim is None or self.in_doubt or status.whereabouts not in _PLACED:
            return claim is not None
        if status.visit != self.visit:
            agrees = claim.agrees_with(status) if status.visit else True
            beyond = self._beyond_claim or claim.lies_ahead_of(claim.measured)
            if not agrees or (beyond and self.stage != Stage.OUTSIDE):
                return agrees is None
            self._begin_visit(status)
        return True

    def _begin_visit(self, status: TrackerStatus) -> None:
        self.needs_timing |= self.visit is not None
        self.visit = status.visit

    def _take_back(self, state: VehicleState, status: TrackerStatus) -> bool:
        """The tracker has handed its grant back. False if it is not certain where."""
        if self.in_doubt or status.whereabouts not in _PLACED:
            return False
        if status.clearance == -math.inf:
            if self.outside:
                self._claim_afresh()
                self.recall_wanted, self.why_held = False, ""
                self.fire(Event.IS_OUTSIDE)
            return self.outside
        before = self.claim, self.holding.offer
        if not self.holding.take_back(state, status, status.visit == self.visit):
            return False
        if self.claim not in before:
            self.awaits_reordering = self._beyond_claim = False
            self._begin_visit(status)
        self.awaits_reordering |= self.holding.ordered.in_order and not self._taken_back
        self.recall_wanted, self._taken_back = False, True
        return True

    def _free_ground(self, status: TrackerStatus) -> None:
        claim = self.claim
        if self.in_doubt or status.visit != self.visit or status.trip != claim.trip.checksum:
            return
        if status.visit:
            claim.advance(status)
            if not (self.slowed_too_hard or self.holding.proposes or claim.astray):
                claim.sure_way.note(claim.trip, status, self._margin)
        elif not (claim.astray or self._beyond_claim):
            claim.progress = max(claim.progress, claim.measured - claim.trip.spec.allowance)

    def _decide(self, misplaced: bool) -> None:
        astray = all(claim.astray for claim in self.claims)
        # A new trip that it could not take on the move is taken, or not, from a standstill.
        changes_trip = self.holding.proposes and (self.at_rest or self.outside)
        # One that is still outside need not stand in anybody's way while it waits for a place.
        waits_outside = self.outside and not self.holding.ordered.in_order
        if self.stage == Stage.OUTSIDE:
            return
        if self.in_doubt or astray:
            self.fire(Event.DOUBT)
        elif misplaced or self._beyond_claim or self.recall_wanted or changes_trip or waits_outside:
            self.fire(Event.RECALL)
        else:
            self.fire(Event.ALL_CLEAR)
        self._settle()

    def _settle(self) -> None:
        if not self.holding.ordered.in_order:
            self.fire(Event.UNPLACED)
        elif not self.awaits_reordering:
            self.fire(Event.PLACED)
        if self.stage in GRANTED and not self.outside:
            self.fire(Event.ENTERS)
