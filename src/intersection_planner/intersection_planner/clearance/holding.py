"""One vehicle's claim, and the second one that it has while it changes trips."""

import math
from typing import Final

from intersection_core.messages import Phase, TrackerStatus, VehicleState
from intersection_core.progress import ProgressMeter, meter_for_new_path
from intersection_core.trip import Trip
from intersection_planner.clearance.claim import Claim

_TRIPS_KEPT: Final = 4


class Holding:
    """Where a method takes `recognised`, that says whether the status is of the granted visit."""

    def __init__(self, trip: Trip, margin: float) -> None:
        self._margin = margin
        self.trip = trip
        """The newest that was announced."""
        self.claim = Claim(trip, margin)
        """On the trip that its tracker drives."""
        self.offer: Claim | None = None
        """On a proposed trip. It is reserved too once it is in the order."""
        self._trips = {trip.checksum: trip}

    @property
    def proposes(self) -> bool:
        return self.offer is not None or self.trip.checksum != self.claim.trip.checksum

    @property
    def stands_on_offer(self) -> bool:
        """Its tracker has taken the new trip at a standstill, and that has no place yet."""
        return self.offer is not None and self.offer.granted > -math.inf and not self.offer.in_order

    @property
    def ordered(self) -> Claim:
        """The one that has, or is next to get, the vehicle's place in the order."""
        return self.offer if self.offer and self.offer.in_order else self.claim

    def announce(self, trip: Trip) -> None:
        self.trip = trip
        self._trips.pop(trip.checksum, None)
        self._trips[trip.checksum] = trip
        if len(self._trips) > _TRIPS_KEPT:
            del self._trips[next(iter(self._trips))]

    def claim_on(self, checksum: int) -> Claim | None:
        claims = filter(None, (self.claim, self.offer))
        return next((claim for claim in claims if claim.trip.checksum == checksum), None)

    def trip_with(self, checksum: int) -> Trip | None:
        claim = self.claim_on(checksum)
        return self._trips.get(checksum) or (claim.trip if claim else None)

    def measure(self, state: VehicleState) -> None:
        for claim in filter(None, (self.claim, self.offer)):
            claim.measure(state)

    def begin_afresh(
        self, state: VehicleState | None, trip: Trip | None = None, near: float | None = None
    ) -> None:
        """Give up all that was claimed, and the place in the order."""
        self.ordered.in_order, trip = False, trip or self.trip
        self.claim, self.offer = Claim(trip, self._margin, ProgressMeter(trip, near)), None
        if state and not state.left:
            self.claim.measure(state)

    def place(self, claim: Claim, trip: Trip, start: float, granted: float) -> None:
        """An order that holds this claim has come into force."""
        self.ordered.in_order = False
        if self.stands_on_offer and claim is self.offer:
            self.claim, self.offer = claim, None
        claim.trip, claim.in_order = trip, True
        claim.progress, claim.granted = max(claim.progress, start), max(claim.granted, granted)

    def follow_proposal(self, state: VehicleState, status: TrackerStatus, recognised: bool) -> None:
        offer = self.offer
        if offer and offer.in_order:
            took_it = status.clearance > -math.inf and not status.handed_back
            if recognised and took_it and status.trip == offer.trip.checksum:
                self.claim, self.offer = offer, None
        elif self.trip.checksum == self.claim.trip.checksum:
            self.offer = None
        elif not (offer and offer.trip.checksum == self.trip.checksum):
            meter = meter_for_new_path(self.trip, state, self.claim.measured)
            self.offer = Claim(self.trip, self._margin, meter)
            self.offer.measure(state)

    def take_back(self, state: VehicleState, status: TrackerStatus, recognised: bool) -> bool:
        """Cut the claim down to where the vehicle stands. False if that place is not certain."""
        claim, offer = self.claim, self.offer
        if offer and recognised and offer.holds(status):
            # A restarted tracker names the new trip even if the vehicle never got onto it.
            on_it = not offer.astray and status.phase != Phase.ASTRAY
            # It may have driven past the offered grant under its old one.
            if offer.in_order and on_it and status.clearance <= offer.granted:
                self.claim, self.offer = offer, None
            elif claim.in_order and not claim.astray:
                # It keeps its old place until the new trip has one, so that no gridlock can form.
                offer.reserve(status)
                claim.cut_to(claim.measured + claim.trip.spec.allowance)
                return True
        if not ((recognised and self.claim.holds(status)) or self._find_anew(state, status)):
            return False
        offer = self.offer
        if offer and offer.in_order and (offer.astray or offer.trip.checksum != status.proposed):
            offer.in_order, self.offer = False, None
        if self.claim.granted == -math.inf:
            self.claim.reserve(status)
        self.claim.cut_to(status.clearance)
        return True

    def _find_anew(self, state: VehicleState, status: TrackerStatus) -> bool:
        """Give up the old claim, if the states have the vehicle where its tracker does."""
        trip = self.trip_with(status.trip)
        # One noisy pose may seem on the path. The tracker goes by an average.
        if trip is None or status.phase == Phase.ASTRAY:
            return False
        found = Claim(trip, self._margin, ProgressMeter(trip, status.progress))
        found.measure(state)
        if found.astray or (status.visit and not found.agrees_with(status)):
            return False
        self.begin_afresh(state, trip, found.measured)
        return True
