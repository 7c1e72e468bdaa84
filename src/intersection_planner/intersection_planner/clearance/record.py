"""What the planner knows of one vehicle, and what it has promised it."""

import math

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus, VehicleState, Whereabouts
from intersection_core.pose_watch import PoseWatch, Verdict
from intersection_core.progress import ProgressMeter, meter_for_new_path
from intersection_core.speed_limits import unstoppable_to
from intersection_core.trip import Trip
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.reports import Reports
from intersection_planner.clearance.sightings import Sightings
from intersection_planner.clearance.stages import GRANTED, STOPPING, TRANSITIONS, Event, Stage

_SILENCE = round(2.0 / CONTROL_PERIOD)
_TRIPS_KEPT = 4
_PLACED = (Whereabouts.ON_ROAD, Whereabouts.OUTSIDE)


class Record:
    """`since` is the sequence of the newest clearance. Statuses from before then say nothing.

    A `newcomer` is announced outside after this planner began, so no other can have let it in.
    """

    def __init__(self, trip: Trip, margin: float, rank: int, since: int, newcomer: bool) -> None:
        self.rank, self._margin = rank, margin
        self.stage = Stage.UNHEARD
        self.trip = trip
        """The newest that was announced."""
        self.claim = Claim(trip, margin)
        """On the trip that its tracker drives."""
        self.offer: Claim | None = None
        """On a proposed trip. It is reserved too once it is in the order."""
        self.state: VehicleState | None = None
        self.sightings = Sightings(margin)
        self.reports = Reports(since)
        self.visit: int | None = None
        """The one to which grants go: its tracker has the vehicle where the planner does."""
        self.doubled = False
        self.silent_steps = 0
        self.recall_wanted = False
        """Set this to have the grant handed back once."""
        self.awaits_reordering = self.needs_timing = False
        self.why_held = ""
        self._newcomer = newcomer
        self._trips = {trip.checksum: trip}
        self._watch = PoseWatch()
        self._passed_over: VehicleState | None = None
        self._recalled_from = self._sequence = since
        self._beyond_claim = self._steers_blind = self._taken_back = False

    @property
    def time(self) -> float:
        return self.state.time if self.state else 0.0

    @property
    def outside(self) -> bool:
        return self.state.outside if self.state else self._newcomer

    @property
    def at_rest(self) -> bool:
        return self.claim.speed <= self.trip.spec.rest_speed

    @property
    def silent(self) -> bool:
        return self.silent_steps > _SILENCE and self.stage != Stage.LEFT

    @property
    def in_doubt(self) -> bool:
        return self._watch.in_doubt or self.doubled

    @property
    def proposes(self) -> bool:
        return self.offer is not None or self.trip.checksum != self.claim.trip.checksum

    @property
    def stands_on_offer(self) -> bool:
        """Its tracker has taken the new trip at a standstill, and that has no place yet."""
        return self.offer is not None and self.offer.granted > -math.inf and not self.offer.in_order

    @property
    def ordered_claim(self) -> Claim:
        """The one that has, or is next to get, the vehicle's place in the order."""
        return self.offer if self.offer and self.offer.in_order else self.claim

    @property
    def claims(self) -> list[Claim]:
        """Those that reserve ground."""
        claim = self.claim
        if claim.granted == -math.inf and not claim.in_order:
            gone = self.outside or (self.state is not None and self.state.left)
            if gone or claim.astray or self.stage != Stage.UNHEARD:
                return []
        return [claim, self.offer] if self.offer and self.offer.in_order else [claim]

    @property
    def must_answer(self) -> bool:
        """Whether it may hold an unknown grant. One that waits outside may have an old one."""
        return self.stage == Stage.UNHEARD and not (self._newcomer and self.outside)

    @property
    def may_be_anywhere(self) -> bool:
        """It was found moving with no grant, perhaps along a path that nobody remembers."""
        return self._steers_blind and not self.at_rest

    @property
    def recalled(self) -> bool:
        if self.stage == Stage.UNHEARD:
            status = self.reports.newest
            return status is not None and status.trip not in self._trips
        return self.stage in STOPPING

    def fire(self, event: Event) -> None:
        before, self.stage = self.stage, TRANSITIONS[self.stage].get(event, self.stage)
        if self.stage in STOPPING and before not in STOPPING:
            self._recalled_from, self._taken_back = self._sequence + 1, False

    def announce(self, trip: Trip) -> None:
        self.trip = trip
        self._trips.pop(trip.checksum, None)
        self._trips[trip.checksum] = trip
        if len(self._trips) > _TRIPS_KEPT:
            del self._trips[next(iter(self._trips))]
        if self.stage in (Stage.UNHEARD, Stage.OUTSIDE):
            self._claim_afresh(trip)

    def observe(self, state: VehicleState) -> None:
        watch, spec = self._watch, self.trip.spec
        verdict = watch.judge(state, self.trip, self._margin)
        if verdict is Verdict.OLD or watch.reckoned is None:
            self._passed_over = state
            return
        self.state, self.silent_steps = watch.reckoned, 0
        if state.left:
            return
        if self.stage == Stage.LEFT or (self.stage == Stage.OUTSIDE and not state.outside):
            self._turn_up()
        if verdict is Verdict.DOUBTFUL:
            self.claim.speed = max(state.speed, 0.0)
            self.sightings.note(spec, *(() if state.outside else (state, watch.reckoned)))
            return
        self.needs_timing |= verdict is Verdict.AFRESH
        if watch.abandoned:
            self.sightings.abandon(spec, watch.abandoned, state)
        self.sightings.follow(spec, state)
        for claim in filter(None, (self.claim, self.offer)):
            claim.measure(state)
        status = self.reports.newest
        old = status is not None and status.visit == self.visit and state.time < status.time
        reserved = [each for each in self.claims if not each.astray]
        self._beyond_claim = not any(each.covers(each.measured, old) for each in reserved)
        if verdict is Verdict.AFRESH or (status and status.visit != self.visit):
            self._beyond_claim |= all(each.lies_ahead_of(each.measured) for each in reserved)
        self.sightings.note(spec, *([state] if self._beyond_claim and not state.outside else ()))

    def review(self, sequence: int) -> None:
        """Make the transitions that the news calls for. `sequence` is the newest clearance's."""
        self._sequence = sequence
        self.silent_steps += 1
        state, status = self.state, self.reports.newest
        self._sight_old_state(status)
        if state is None or self._has_left(state, status) or status is None:
            return
        if self.stage == Stage.UNHEARD:
            self._take_answer(state, status)
        if self.stage in (Stage.UNHEARD, Stage.LEFT):
            return
        self._follow_proposal(state, status)
        misplaced = not self._recognise(status)
        if self.stage == Stage.OUTSIDE:
            return
        if self.recalled and status.handed_back and status.sequence >= self._recalled_from:
            misplaced = not self._take_back(status)
        self._free_ground(status)
        self._decide(status, misplaced)

    def place(self, claim: Claim, trip: Trip, start: float, granted: float) -> None:
        """An order that holds this claim has come into force."""
        self.ordered_claim.in_order = False
        if self.stands_on_offer and claim is self.offer:
            self._take_offer(claim)
        claim.trip, claim.in_order = trip, True
        claim.progress, claim.granted = max(claim.progress, start), max(claim.granted, granted)
        self.why_held, self._beyond_claim = "", False
        self.resume()

    def resume(self) -> None:
        self.awaits_reordering = False
        self._settle()

    def unplace(self) -> None:
        self.ordered_claim.in_order = False
        self.awaits_reordering = False
        self._settle()

    def leave(self) -> None:
        self._claim_afresh(self.trip)
        self.sightings = Sightings(self._margin)
        self.why_held, self._steers_blind = "", False
        self.fire(Event.LEAVES)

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
        self._claim_afresh(self.trip)

    def _claim_afresh(self, trip: Trip, near: float | None = None) -> Claim:
        for claim in filter(None, (self.claim, self.offer)):
            claim.in_order = False
        self.claim, self.offer = Claim(trip, self._margin, ProgressMeter(trip, near)), None
        self.awaits_reordering = self._beyond_claim = False
        if self.state and not self.state.left:
            self.claim.measure(self.state)
        return self.claim

    def _take_answer(self, state: VehicleState, status: TrackerStatus) -> None:
        """The first word of a tracker to this planner: what it holds, and where."""
        if status.whereabouts in (Whereabouts.LEFT, Whereabouts.LAP_UNKNOWN):
            return
        holds_grant = -math.inf < status.clearance < math.inf
        outside = status.whereabouts == Whereabouts.OUTSIDE if status.visit else state.outside
        if status.clearance == math.inf or outside != state.outside:
            return
        if outside and not holds_grant:
            self._claim_afresh(self.trip)
            self.fire(Event.IS_OUTSIDE)
            return
        trip, claim = self._trips.get(status.trip), self.claim
        if trip is None:
            if status.handed_back and self.at_rest:
                self._claim_afresh(self.trip)
                self.fire(Event.ANSWERS)
            return
        agrees = claim.agrees_with(status) if status.visit else state.time >= status.time - 0.15
        if not holds_grant and (agrees is None or not (agrees or status.visit)):
            # With no grant it brakes, so only a state from that time bounds where it gets to.
            return
        if trip.checksum != claim.trip.checksum or (status.visit and not agrees):
            claim = self._claim_afresh(trip, status.progress if status.visit else None)
        self._reserve(claim, status)
        at_start = trip.is_at_start(state, trip.spec.pose_tolerance(self._margin))
        self._steers_blind = not (holds_grant or at_start)
        self.fire(Event.ANSWERS)

    def _reserve(self, claim: Claim, status: TrackerStatus) -> None:
        """Take the claim's two ends from a tracker that obeys no other planner."""
        spec = claim.trip.spec
        if status.passed > -math.inf and status.visit:
            claim.progress = max(claim.progress, status.passed)
        elif claim.astray:
            return
        else:
            claim.progress = claim.start
        place = max(status.progress if status.visit else -math.inf, claim.measured)
        reach = unstoppable = unstoppable_to(spec, place, claim.speed)
        if status.clearance > -math.inf:
            # One that parks stops at its goal if it can, however far its grant reaches.
            furthest = math.inf if claim.trip.leaves else max(claim.trip.goal, unstoppable)
            reach = min(status.clearance, furthest)
        claim.granted = max(reach, claim.progress)

    def _follow_proposal(self, state: VehicleState, status: TrackerStatus) -> None:
        offer = self.offer
        if offer and offer.in_order:
            took_it = status.clearance > -math.inf and not status.handed_back
            if status.trip == offer.trip.checksum and status.visit == self.visit and took_it:
                self._take_offer(offer)
        elif self.trip.checksum == self.claim.trip.checksum:
            self.offer = None
            if self.claim.in_order:
                self.why_held = ""
        elif not (offer and offer.trip.checksum == self.trip.checksum):
            meter = meter_for_new_path(self.trip, state, self.claim.measured)
            self.offer = Claim(self.trip, self._margin, meter)
            self.offer.measure(state)

    def _recognise(self, status: TrackerStatus) -> bool:
        """Take up a new visit if it finds the vehicle within its claim. False if it does not."""
        if status.clearance > -math.inf and not status.handed_back:
            self._steers_blind = False
        claims = (self.claim, self.offer)
        claim = next((c for c in claims if c and c.trip.checksum == status.trip), None)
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

    def _take_back(self, status: TrackerStatus) -> bool:
        """Cut the claim down to where the vehicle stands. False if that place is not certain."""
        if self.in_doubt or status.whereabouts not in _PLACED:
            return False
        claim, trip = self.claim, self._trips.get(status.trip)
        if status.clearance == -math.inf:
            if self.outside:
                self._claim_afresh(self.trip)
                self.recall_wanted = False
                self.fire(Event.IS_OUTSIDE)
            return self.outside
        if trip is None:
            return False
        offer = self.offer
        if offer and self._stands_within(offer, status) and offer.in_order:
            claim, offer = self._take_offer(offer), None
        if offer and self._stands_within(offer, status) and claim.in_order and not claim.astray:
            # It keeps its old place until the new trip has one, so that no gridlock can form.
            self._reserve(offer, status)
            reach = claim.measured + trip.spec.allowance
        else:
            if not (self._stands_within(claim, status) or self._find_anew(trip, status)):
                return False
            claim, offer, reach = self.claim, self.offer, status.clearance
            if (
                offer
                and offer.in_order
                and (offer.astray or offer.trip.checksum != status.proposed)
            ):
                offer.in_order, self.offer = False, None
            if claim.granted == -math.inf:
                self._reserve(claim, status)
        claim.granted = min(claim.granted, max(reach, claim.progress))
        self.awaits_reordering |= self.ordered_claim.in_order and not self._taken_back
        self.recall_wanted, self._taken_back = False, True
        return True

    def _stands_within(self, claim: Claim, status: TrackerStatus) -> bool:
        if status.trip != claim.trip.checksum or status.visit != self.visit:
            return False
        if not status.visit:
            return claim.covers(claim.measured)
        return claim.covers(status.progress) and claim.agrees_with(status) is not False

    def _find_anew(self, trip: Trip, status: TrackerStatus) -> bool:
        """Give up the old claim, if the states have the vehicle where its tracker says it stands."""
        found = Claim(trip, self._margin, ProgressMeter(trip, status.progress))
        if self.state:
            found.measure(self.state)
        if found.astray or (status.visit and not found.agrees_with(status)):
            return False
        self._claim_afresh(trip, found.measured)
        self._begin_visit(status)
        return True

    def _take_offer(self, offer: Claim) -> Claim:
        self.claim, self.offer = offer, None
        return offer

    def _free_ground(self, status: TrackerStatus) -> None:
        claim = self.claim
        if self.in_doubt or status.visit != self.visit or status.trip != claim.trip.checksum:
            return
        if status.visit:
            claim.advance(status)
        elif not (claim.astray or self._beyond_claim):
            claim.progress = max(claim.progress, claim.measured - claim.trip.spec.allowance)

    def _decide(self, status: TrackerStatus, misplaced: bool) -> None:
        astray = all(claim.astray for claim in self.claims)
        # A new trip that it could not take on the move is taken, or not, from a standstill.
        changes_trip = self.proposes and (self.at_rest or self.outside)
        if self.stage == Stage.OUTSIDE:
            return
        if self.in_doubt or astray:
            self.fire(Event.DOUBT)
        elif misplaced or self._beyond_claim or self.recall_wanted or changes_trip:
            self.fire(Event.RECALL)
        else:
            self.fire(Event.ALL_CLEAR)
        self._settle()

    def _settle(self) -> None:
        if not self.ordered_claim.in_order:
            self.fire(Event.UNPLACED)
        elif not self.awaits_reordering:
            self.fire(Event.PLACED)
        if self.stage in GRANTED and not self.outside:
            self.fire(Event.ENTERS)
