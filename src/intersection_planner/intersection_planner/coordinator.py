"""Paths and states in; plan and clearances out."""

import math
from concurrent.futures import Executor
from itertools import count

from intersection_core.errors import InputError, IntersectionError
from intersection_core.messages import Clearance, TrackerStatus, VehicleState
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_planner.record import Record
from intersection_planner.scheduler import Scheduler
from intersection_planner.settings import PlannerSettings
from intersection_planner.strays import stray_holds


class Coordinator:
    """Call `step` once a control period. Nothing is planned before `vehicle_count` have a state.

    With an `executor`, planning runs there and clearances go on meanwhile. `epoch` must be larger
    than that of any earlier planner; if a tracker shows that it is not, it is raised.
    """

    def __init__(
        self,
        settings: PlannerSettings | None = None,
        *,
        vehicle_count: int = 0,
        epoch: int = 1,
        executor: Executor | None = None,
    ) -> None:
        self.settings = settings or PlannerSettings()
        self.halted = False
        """Set this for an emergency stop, and clear it to release the vehicles."""
        self.unheard = ""
        """Set this to what is missing, in words, while an unknown vehicle may be on the road.
        Meanwhile nothing is planned and no grant grows."""
        self.epoch = epoch
        self.records: dict[str, Record] = {}
        self._vehicle_count = vehicle_count
        self._scheduler = Scheduler(self.settings, executor)
        self._ranks = count()
        self._sequence = 0

    @property
    def plan(self) -> Plan | None:
        """A new object whenever it has changed."""
        return self._scheduler.plan

    @property
    def error(self) -> IntersectionError | None:
        """Why there is no plan, if planning failed."""
        return self._scheduler.error

    def add_trip(self, trip: Trip, rank: int | None = None, *, outside: bool = False) -> None:
        """A new or changed trip. Vehicles are planned by `rank`, or else as they were added.

        One that is `outside` waits off the road until it is cleared. For any other, no grant grows
        until there is a plan that includes it.
        """
        known = self.records.get(trip.id)
        if known is None or known.trip.checksum != trip.checksum:
            rank = known.rank if known else next(self._ranks) if rank is None else rank
            # Before the first plan, an earlier planner may have let it in.
            trusted = outside and known is None and self._scheduler.has_order
            self.records[trip.id] = Record(trip, self.settings.margin, rank, trusted)

    def withdraw(self, vehicle: str) -> None:
        """The vehicle says that it is off the road. It may be announced again."""
        if record := self.records.pop(vehicle, None):
            record.leave()

    def receive_state(self, vehicle: str, state: VehicleState) -> None:
        """Raises InputError for an unusable state; the vehicle then keeps its last place."""
        if defect := state.defect():
            raise InputError(f"the state of vehicle {vehicle}: {defect}")
        if record := self.records.get(vehicle):
            record.observe(state)

    def receive_status(self, vehicle: str, status: TrackerStatus) -> None:
        record = self.records.get(vehicle)
        if status.epoch > self.epoch:
            self._start_epoch(status.epoch + 1)
        elif record and status.epoch == self.epoch and status.trip == record.trip.checksum:
            self.halted |= status.halted and not record.answered and not record.outside
            record.hear(status, self._sequence)

    def step(self) -> dict[str, Clearance]:
        """A clearance for each vehicle that has a state."""
        self._sequence += 1
        on_road = [record for record in self.records.values() if record.needs_place]
        complete = not self.unheard and len(self.records) >= self._vehicle_count
        answered = not (self.unheard or any(r.must_answer for r in self.records.values()))
        self._scheduler.step(
            self.records,
            self.epoch,
            self._sequence,
            may_plan=complete and all(record.state for record in on_road),
            may_revise=answered and not self.halted,
        )
        if self._scheduler.has_order:
            # From here on, vehicles may withdraw.
            self._vehicle_count = 0
        granting = answered and self._scheduler.has_order
        for record, limit in self._scheduler.limits() if granting else ():
            record.grant(limit)
        heard = [record for record in self.records.values() if record.state]
        clearances = {}
        for record, hold in zip(heard, stray_holds(heard, self.settings.margin), strict=True):
            record.silent_steps += 1
            if self.error and record.answered and record.needs_place:
                record.recall(self._sequence)
            recalled = record.recalled_from is not None
            clearances[record.trip.id] = Clearance(
                time=record.time,
                epoch=self.epoch,
                sequence=self._sequence,
                trip=record.trip.checksum,
                progress=record.granted
                if record.left or (granting and not recalled)
                else -math.inf,
                hold=-math.inf if self.halted else hold if record.answered else math.inf,
                margin=self.settings.margin,
                recall=recalled,
            )
        return clearances

    def waiting_for(self) -> str:
        """What must still be heard before any grant can grow, in words; or nothing."""
        if self.unheard:
            return self.unheard
        if len(self.records) < self._vehicle_count:
            return f"{self._vehicle_count - len(self.records)} more vehicles to announce themselves"
        on_road = {name: record for name, record in self.records.items() if record.needs_place}
        if silent := [name for name, record in on_road.items() if not record.state]:
            return f"the state of {', '.join(silent)}"
        if silent := [name for name, record in self.records.items() if record.must_answer]:
            return f"the tracker of {', '.join(silent)}"
        return ""

    def _start_epoch(self, epoch: int) -> None:
        """Another planner has spoken, so no grant is known any longer."""
        self.epoch = epoch
        self._scheduler.start_afresh()
        known, self.records = self.records, {}
        for record in known.values():
            self.add_trip(record.trip, record.rank)
