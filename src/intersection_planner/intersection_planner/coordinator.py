"""Paths and states in; plan and clearances out."""

import math
import os
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Executor
from itertools import count
from pathlib import Path

from intersection_core.declared import declared_state, declared_status
from intersection_core.errors import InputError, IntersectionError, NoPlanError
from intersection_core.messages import Clearance, TrackerStatus, VehicleState
from intersection_core.objects import KeptFree, TrackedObject
from intersection_core.plan import Plan
from intersection_core.reasons import NO_WAIT, Wait
from intersection_core.site import Crossing, Sensor
from intersection_core.trip import Trip
from intersection_planner.clearance.ballot import Ballot
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.emergency_stop import EmergencyStop
from intersection_planner.clearance.ground import Ground
from intersection_planner.clearance.openings import Grant
from intersection_planner.clearance.record import Record
from intersection_planner.clearance.stages import GRANTED, Stage
from intersection_planner.objects.heed import Heed
from intersection_planner.objects.lookout import Lookout
from intersection_planner.replanning.dispatcher import Dispatcher
from intersection_planner.settings import PlannerSettings
from intersection_planner.waiting import waits_of

_UNANSWERED = (Stage.UNHEARD, Stage.LEFT)
_NO_HEED = Heed()


class Coordinator:
    """Call `step` once a control period. Nothing is planned before `vehicle_count` have a state.

    With an `executor`, planning runs there and clearances go on meanwhile. `epoch` should be larger
    than that of any earlier planner; if a tracker shows that it is not, it is raised. With a
    `stop_file`, an emergency stop outlasts the planner even if no tracker is left to report it.
    No vehicle drives on the ground of one of the `sensors` while that is silent.
    """

    def __init__(
        self,
        settings: PlannerSettings | None = None,
        *,
        vehicle_count: int = 0,
        epoch: int = 1,
        executor: Executor | None = None,
        stop_file: str | os.PathLike[str] | None = None,
        crossings: Iterable[Crossing] = (),
        sensors: Iterable[Sensor] = (),
    ) -> None:
        self.settings = settings or PlannerSettings()
        self.unheard = ""
        """Set this to what is missing, in words, while an unknown vehicle may be on the road.
        Meanwhile nothing is planned and no grant grows."""
        self.records: dict[str, Record] = {}
        self.waits: dict[str, Wait] = {}
        """Why vehicles stand, as of the last step."""
        self.clock: float | None = None
        """Seconds on any clock. Set it before each step if those may come late, or during a pause.
        Objects then grow old by it, and otherwise by a control period at each step."""
        self._lookout = Lookout(self.settings.margin, crossings, sensors)
        self._vehicle_count = vehicle_count
        self._ballot = Ballot(int(epoch))
        self._stop = EmergencyStop(Path(stop_file) if stop_file else None)
        self._dispatcher = Dispatcher(self.settings, executor, self._ballot)
        self._ranks = count()
        self._sequence = 0

    @property
    def epoch(self) -> int:
        return self._ballot.epoch

    @epoch.setter
    def epoch(self, epoch: int) -> None:
        self._ballot.epoch = int(epoch)

    @property
    def halted(self) -> bool:
        """Set this for an emergency stop, and clear it to release the vehicles."""
        return self._stop.in_force

    @halted.setter
    def halted(self, halted: bool) -> None:
        # An order to a planner that stands by must reach the vehicles too.
        self._ballot.may_outbid |= self._ballot.stands_by and halted != self.halted
        self._stop.set(halted)

    @property
    def plan(self) -> Plan | None:
        """A new object whenever it has changed."""
        return self._dispatcher.plan

    @property
    def ready(self) -> bool:
        """Whether it has a passing order, be that of nobody."""
        return self._dispatcher.has_order

    @property
    def error(self) -> IntersectionError | None:
        """Why there is no plan, or why some are held out of it. The others drive on."""
        held = {r.trip.id: r.why_held for r in self.records.values() if r.why_held}
        if self._dispatcher.error or not held:
            return self._dispatcher.error
        return NoPlanError("; ".join(dict.fromkeys(held.values())), list(held))

    @property
    def trouble(self) -> str:
        """What went wrong with the last planning job; or nothing. It is being tried again."""
        return self._dispatcher.failure

    @property
    def silent_sensors(self) -> list[str]:
        return [sensor.id for sensor in self._lookout.silent]

    @property
    def undeclared_sensors(self) -> list[str]:
        """They are heeded too, but nobody stops if they fall silent."""
        return self._lookout.undeclared

    def kept_free(self) -> KeptFree | None:
        """As of the last step, for people to see. None while there is no sensor or crossing."""
        return self._lookout.kept_free()

    def add_trip(
        self, trip: Trip, rank: int | None = None, *, outside: bool = False, name: str | None = None
    ) -> None:
        """A new vehicle, or a proposal of a new trip for a known one.

        Vehicles are planned by `rank`, or else as they were added. One that is `outside` waits off
        the road until it is cleared. For any other, no grant grows until its tracker has answered.
        A second vehicle with the same id needs a `name` of its own in all other calls.
        """
        name = trip.id if name is None else name
        if known := self.records.get(name):
            if known.announced.checksum != trip.checksum:
                known.announce(trip)
            return
        rank = next(self._ranks) if rank is None else int(rank)
        # Before the first plan, an earlier planner may have let it in.
        newcomer = bool(outside) and self.ready
        self.records[name] = Record(trip, self.settings.margin, rank, self._sequence, newcomer)

    def withdraw(self, vehicle: str) -> None:
        """The vehicle says that it is off the road. It may be announced again."""
        if record := self.records.pop(vehicle, None):
            record.leave()

    def receive_state(self, vehicle: str, state: VehicleState) -> None:
        """Raises InputError for an unusable state; the vehicle then keeps its last place."""
        state = declared_state(state)
        if defect := state.defect():
            raise InputError(f"the state of vehicle {vehicle}: {defect}")
        if record := self.records.get(vehicle):
            record.observe(state)

    def receive_status(self, vehicle: str, status: TrackerStatus) -> None:
        status = declared_status(status)
        figures = status.time, status.clearance, status.progress, status.passed
        record = self.records.get(vehicle)
        if self._ballot.names_another(status):
            self._lookout.note_earlier_planner()
        if self._ballot.is_obeyed_in(status) and record and not any(map(math.isnan, figures)):
            if status.halted:
                self._stop.hear_report()
            record.reports.hear(status, self._sequence)

    def receive_objects(
        self,
        objects: Iterable[TrackedObject],
        sensor: str = "",
        *,
        time: float | None = None,
        age: float = 0.0,
    ) -> None:
        """All that one sensor sees: measured at `time` by its own clock, at least `age` ago.

        Raises InputError for an object that has no place. The others are taken all the same.
        """
        self._lookout.receive(objects, sensor, time, age)

    def step(self) -> dict[str, Clearance]:
        """A clearance for each vehicle that has a state. None while another planner is obeyed."""
        if self._ballot.takes_over():
            self._forget_grants()
        if self._ballot.stands_by:
            self._stop.stand_by()
            return {}
        records = self.records.values()
        ids = Counter(record.trip.id for record in records)
        for record in records:
            record.doubled = ids[record.trip.id] > 1 or record.reports.has_twins(self._sequence)
            record.review(self._sequence)
        self._sequence += 1
        counted = not self.unheard and len(records) >= self._vehicle_count
        counted = counted and not any(record.counts_on_old_planner for record in records)
        answered = not (self.unheard or any(record.must_answer for record in records))
        heeds = self._lookout.look(records, self.clock, self._dispatcher.limits())
        self._dispatcher.step(
            records,
            self._sequence,
            complete=counted and all(record.state or record.outside for record in records),
            answered=answered,
            halted=bool(self.halted),
            heeds=heeds,
        )
        if heeds:
            heeds = self._keep_clear(heeds)
        if self.ready:
            # From here on, vehicles may withdraw.
            self._vehicle_count = 0
        granting, ground = answered and self.ready, Ground(records, self.settings.margin)
        if granting:
            self._ballot.may_outbid = False
            self._extend_grants(ground, heeds)
        waits = waits_of(records, self._dispatcher, ground, granting, heeds)
        self.waits = {
            name: waits[record] for name, record in self.records.items() if record in waits
        }
        timed, holds = self._dispatcher.timed_grants(), self._holds(ground, granting)
        return {
            name: self._clearance(
                record,
                holds[record],
                timed if granting else None,
                waits.get(record, NO_WAIT),
                heeds.get(record, _NO_HEED),
            )
            for name, record in self.records.items()
            if record.state
        }

    def waiting_for(self) -> str:
        """What must still be heard before any grant can grow, in words; or nothing."""
        if self._ballot.stands_by:
            return "another planner to fall silent"
        if self.unheard:
            return self.unheard
        if len(self.records) < self._vehicle_count:
            missing = self._vehicle_count - len(self.records)
            who = "vehicles to announce themselves" if missing > 1 else "vehicle to announce itself"
            return f"{missing} more {who}"
        records = self.records.items()
        if silent := [name for name, record in records if not (record.state or record.outside)]:
            return f"the state of {', '.join(silent)}"
        if silent := [name for name, record in records if record.must_answer]:
            return f"the tracker of {', '.join(silent)}"
        return ""

    def _keep_clear(self, heeds: dict[Record, Heed]) -> dict[Record, Heed]:
        """Nobody waits in the junction who can help it, or keeps a grant that others could use."""
        stops = {record: heed.wait_at for record, heed in heeds.items() if heed.wait_at < math.inf}
        heeds = self._lookout.keep_clear(heeds, self._dispatcher.reaches(stops))
        for record, heed in heeds.items():
            claim = record.holding.ordered
            needed = max(heed.wait_at, claim.measured) + claim.trip.spec.length / 2
            if claim.granted > needed and (record.at_rest or record.outside):
                record.recall_wanted = True
        return heeds

    def _extend_grants(self, ground: Ground, heeds: dict[Record, Heed]) -> None:
        """The one place where a grant grows: within the order, and over free ground."""
        if any(record.may_be_anywhere for record in self.records.values()):
            return
        paused = self._dispatcher.paused(ground)
        for record, claim, limit in self._dispatcher.limits():
            proposes = record.holding.offer is not None and claim is not record.holding.offer
            waits = proposes or claim.astray or claim in paused
            if record.stage in GRANTED and limit > claim.granted and not waits:
                wanted = min(limit, claim.wanted(record.reports.round_trip))
                wanted = min(wanted, heeds[record].wait_at) if record in heeds else wanted
                ground.extend(record, claim, min(wanted, ground.bar(record, claim)))

    def _holds(self, ground: Ground, granting: bool) -> dict[Record, float]:
        """Where each vehicle should stop if it still can, though its grant reaches further."""
        records = [record for record in self.records.values() if record.state]
        holds = {
            record: math.inf if record.stage in _UNANSWERED else ground.give_way(record)
            for record in records
        }
        if granting and any(record.slowed_too_hard for record in records):
            for record, limit in self._dispatcher.overreaching().items():
                holds[record] = min(holds[record], max(limit, record.claim.progress))
                record.recall_wanted |= record.at_rest and record.claim.has_spare_grant
        return holds

    def _clearance(
        self, record: Record, hold: float, timed: dict[Claim, Grant] | None, wait: Wait, heed: Heed
    ) -> Clearance:
        """`timed` is None while nothing is granted."""
        claim, status, grant = record.holding.ordered, record.reports.newest, Grant(-math.inf)
        # A tracker that has lost its grant does not get back one that an obstacle now stands on.
        if timed is not None and record.stage in GRANTED and hold == math.inf:
            grant = timed.get(claim) or Grant(claim.granted)
        trip, visit = claim.trip, record.visit or 0
        if record.visit == 0 and trip.checksum != record.trip.checksum:
            # A tracker that names no visit knows only the newest trip.
            trip, grant, hold = record.trip, Grant(-math.inf), math.inf
        if record.stage == Stage.LEFT:
            grant, visit = Grant(math.inf), status.visit if status else 0
        return Clearance(
            time=record.time,
            epoch=self.epoch,
            sequence=self._sequence,
            trip=trip.checksum,
            progress=grant.progress,
            hold=-math.inf if self.halted else min(hold, heed.hold, heed.wait_at),
            margin=self.settings.margin,
            recall=record.recalled,
            planner=self._ballot.name,
            visit=visit,
            proposed=record.announced.checksum,
            offered=claim is record.holding.offer or record.may_be_anywhere,
            passed=-math.inf if record.stage in _UNANSWERED else claim.progress,
            reason=wait.reason,
            waits_for=wait.waits_for,
            opens_after=grant.opens_after,
            opens_to=grant.opens_to,
            hold_lasts=heed.lasts,
            stand_by=heed.stand_by if heed.stand_by < math.inf else 0.0,
            wait_at=(heed.wait_at,) if heed.wait_at < math.inf else (),
        )

    def _forget_grants(self) -> None:
        self._dispatcher.start_afresh()
        known, self.records = self.records, {}
        for name, record in known.items():
            self.add_trip(record.announced, record.rank, name=name)
            if record.state and not record.in_doubt:
                self.records[name].observe(record.state)
