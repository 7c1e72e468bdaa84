"""One run of a scenario: the world, its judge and its log. Both modes drive this."""

import json
import math
import tempfile
from collections.abc import Iterator
from typing import IO, Any

from intersection_analysis.verdict.judge import Judge, Motion
from intersection_analysis.verdict.stops import stop
from intersection_analysis.verdict.summary import PATIENCE, Summary, summary_of
from intersection_analysis.verdict.vehicle_figures import Figures, vehicle_figures
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import Phase, TrackerStatus
from intersection_core.objects import KeptFree
from intersection_core.plan import Plan
from intersection_core.reasons import Reason, Wait
from intersection_core.trip import Trip
from intersection_core.way_back import wanted_trip
from intersection_planner.planning import check_can_stop
from intersection_scenarios import Scenario, Vehicle
from scenario_sim.detours import Detours
from scenario_sim.entrances import Entrances
from scenario_sim.outages import PROCESS_FAULTS
from scenario_sim.run_log import RunLog
from scenario_sim.surroundings import Surroundings
from scenario_sim.world import World

_LONGEST_WAIT = 3600.0  # seconds; a longer fault counts as one for good
_ONE_STEP_AT_LEAST = ("new_path", *PROCESS_FAULTS)
_MOVED = 0.02  # in vehicle lengths


class Run:
    """In continuous traffic, a vehicle is forgotten once the planner knows that it has left."""

    def __init__(self, scenario: Scenario, log: RunLog | None = None) -> None:
        self.scenario, self.log = scenario, log
        for vehicle in scenario.vehicles:
            check_can_stop(vehicle.trip, vehicle.speed)
        self.world = World(scenario)
        self.judge = Judge(self.world.trips, scenario.planner.margin)
        sensing = scenario.sensing
        self.surroundings = Surroundings(scenario, sensing, self.world, log) if sensing else None
        self.announced = {trip.id: trip for trip in self.world.trips}
        """The newest trip of each vehicle that is present. It may still be driving an older one."""
        self.proposed: list[Trip] = []
        """The new trips of the last step, to be announced."""
        self._detours = Detours(scenario)
        self._visits: dict[str, int] = {}
        self.first_plan: Plan | None = None
        self.plan_count = 0
        self.statuses: dict[str, dict[float, TrackerStatus]] = {t.id: {} for t in self.world.trips}
        self.joined: list[Vehicle] = []
        """Those that the last step put outside the road, to be announced."""
        self.withdrawn: list[str] = []
        self._entrances = Entrances(scenario.vehicles)
        self._continuous = self._entrances.more_to_come
        self._newest: dict[str, TrackerStatus] = {}
        self._kept_out: dict[str, dict[float, TrackerStatus]] = {}
        self._entered: dict[str, float] = {}
        self._places: dict[str, float] = {}
        self._moved_at = 0.0
        self._kept_free_at = -math.inf
        self._retired = 0
        self._gone_file: IO[str] | None = None

    def note_plan(self, plan: Plan) -> None:
        self.first_plan = self.first_plan or plan
        self.plan_count += 1

    def note_kept_free(self, time: float, kept: KeptFree | None) -> None:
        if self.log and kept and time > self._kept_free_at:
            self._kept_free_at = time
            self.log.add_kept_free(time, kept)

    def note_status(self, vehicle: str, status: TrackerStatus) -> None:
        if offset := self.world.clock_offset(vehicle):
            status = status._replace(time=round(status.time - offset, 6))
        self._newest[vehicle] = status
        self._note_grant(vehicle, status)
        if not 0 <= status.time <= self.world.time + 1e-6:
            return
        state = self.world.measured[vehicle]
        if state.outside and status.phase == Phase.WAITING:
            self._kept_out.setdefault(vehicle, {})[status.time] = status
        elif not state.left:
            self.statuses[vehicle][status.time] = status

    def unanswered(self) -> list[str]:
        """Those whose tracker has not answered the present state, be it only with a status."""
        now = self.world.time - 1e-6
        waiting = (
            name for name, s in self._newest.items() if s.phase == Phase.WAITING and s.time > now
        )
        return sorted(set(self.world.unanswered()).difference(waiting))

    def unready(self) -> list[str]:
        """Time may start once every tracker has answered the first state under a clearance."""
        first = {name: statuses.get(0.0) for name, statuses in self.statuses.items()}
        waiting = {
            name for name, status in first.items() if not status or status.phase == Phase.WAITING
        }
        return sorted(waiting.union(self.world.unanswered()))

    def advance(self) -> None:
        world = self.world
        self._let_in()
        motion = world.step()
        self.judge.observe(motion, world.fixes)
        if self.surroundings:
            self.surroundings.observe(motion)
            self.surroundings.move_on()
        if self.log:
            self.log.add_motion(motion, world.trips)
        for trip, fix in zip(world.trips, world.fixes, strict=True):
            if fix.progress - self._places.get(trip.id, trip.start) > _MOVED * trip.spec.length:
                self._places[trip.id], self._moved_at = fix.progress, world.time
        if self._continuous:
            self._retire()
            self.joined = self._entrances.step_up(world.time)
            for vehicle in self.joined:
                world.add(vehicle)
                self.judge.add(vehicle.trip)
                self.statuses[vehicle.trip.id], self._moved_at = {}, world.time
                self.announced[vehicle.trip.id] = vehicle.trip
            for name, queued in self._entrances.queued_behind().items():
                world.measured[name] = world.measured[name]._replace(queued_behind=queued)
        self.proposed = self._detours.due(world)
        self.announced |= {trip.id: trip for trip in self.proposed}

    def skip_empty_time(self) -> None:
        """With no vehicles, to just before the next one comes or the next fault begins."""
        now = self.world.time
        begins = [fault.at for fault in self.scenario.faults if fault.at > now]
        # A sensor goes on reporting, and objects move.
        if self._entrances.more_to_come and not self.surroundings:
            self.world.skip_to(min([self._entrances.next_notice, *begins]) - CONTROL_PERIOD)

    @property
    def idle_time(self) -> float:
        """Seconds since anybody moved, or since the last fault or object ends if that is later."""
        if self._entrances.more_to_come and None not in self.judge.arrival:
            return 0.0
        now = self.world.time
        faults = self.scenario.faults if now > self._moved_at else ()
        ends = [f.at + f.duration for f in faults if f.at <= now and f.duration <= _LONGEST_WAIT]
        if self.surroundings and now > self._moved_at:
            ends.append(self.surroundings.users.last_end)
        return now - max([self._moved_at, *ends])

    @property
    def finished(self) -> bool:
        if self._entrances.more_to_come:
            return False
        if self._detours.under_way(self.world):
            return self.idle_time > PATIENCE
        return None not in self.judge.arrival or self.idle_time > PATIENCE

    @property
    def arrived(self) -> int:
        return self._retired + len(self.judge.arrival) - self.judge.arrival.count(None)

    @property
    def share_done(self) -> float:
        shares = (
            min(max((fix.progress - trip.start) / (trip.goal - trip.start), 0.0), 1.0)
            for trip, fix in zip(self.world.trips, self.world.fixes, strict=True)
        )
        return (self._retired + sum(shares, 0.0)) / len(self.scenario.vehicles)

    def figures(self) -> Iterator[tuple[str, Figures]]:
        """For every vehicle of the scenario, those that are gone first."""
        if self._retired:
            self._gone.seek(0)
            yield from map(json.loads, self._gone.readlines())
        for k, trip in enumerate(self.world.trips):
            yield trip.id, self._figures(k)
        for vehicle, front in self._entrances.unseen():
            queues = [stop(Wait(Reason.NO_PLACE, front), vehicle.depart, self.world.time)]
            yield vehicle.trip.id, vehicle_figures(vehicle) | {"stops": queues if front else []}

    def close_log(self) -> None:
        """Add what was still held, and the last states, to which no input was applied."""
        if self.log:
            world = self.world
            last = Motion(world.time, world.on_road, world.states[None], world.states[:, :2])
            self.log.add_motion(last, world.trips)
            for vehicle, statuses in self.statuses.items():
                self.log.add_statuses(vehicle, list(statuses.values()))

    def _note_grant(self, vehicle: str, status: TrackerStatus) -> None:
        """The judge holds a vehicle to the trip on which it last had a grant, and to that grant."""
        world, k = self.world, self.world.number(vehicle)
        granted = status.clearance > -math.inf and not status.handed_back
        trip = wanted_trip(self.announced[vehicle], status.way_back)
        if world.measured[vehicle].left:
            return
        if status.trip == trip.checksum != world.trips[k].checksum:
            if granted or status.phase == Phase.ARRIVED:
                world.follow(k, trip, status.progress)
                self.judge.follow(k, trip)
                self._places[vehicle], self.judge.grants[k] = world.fixes[k].progress, math.inf
        elif granted and self._visits.get(vehicle, status.visit) != status.visit:
            # If nobody knew its lap any longer, it may have been cleared on another.
            world.follow(k, world.trips[k], status.progress)
        handed_back = status.clearance > -math.inf and self._visits.get(vehicle) == status.visit
        if status.trip == world.trips[k].checksum and (granted or handed_back):
            self._visits[vehicle], self.judge.grants[k] = status.visit, status.clearance

    def _let_in(self) -> None:
        """A vehicle enters when its tracker has answered the present state under a clearance."""
        for vehicle in self.world.outside():
            status = self._newest.get(vehicle)
            cleared = (
                status and status.phase == Phase.DRIVING and status.time > self.world.time - 1e-6
            )
            depart = self.world.vehicles[self.world.number(vehicle)].depart
            if cleared and depart < self.world.time + 1e-6 and self.world.enter(vehicle):
                self._entrances.entered(vehicle)
                self._entered[vehicle] = self.world.time

    def _retire(self) -> None:
        self.withdrawn = [name for name, s in self._newest.items() if s.clearance == math.inf]
        for vehicle in self.withdrawn:
            k = self.world.number(vehicle)
            print(json.dumps([vehicle, self._figures(k)]), file=self._gone)
            self._retired += 1
            statuses = self.statuses.pop(vehicle)
            if self.log:
                self.log.add_statuses(vehicle, list(statuses.values()))
            held: dict[str, Any]
            for held in (self._newest, self._entered, self._places, self._visits, self.announced):
                held.pop(vehicle, None)
            self._kept_out.pop(vehicle, None)
            self.world.remove(k)
            self.judge.remove(k)

    @property
    def _gone(self) -> IO[str]:
        self._gone_file = self._gone_file or tempfile.TemporaryFile("a+", encoding="utf-8")  # noqa: SIM115
        return self._gone_file

    def _figures(self, k: int) -> Figures:
        vehicle, judge = self.world.vehicles[k], self.judge
        name = vehicle.trip.id
        entry = self._entered.get(name) if vehicle.depart else 0.0
        first = self.first_plan
        planned = first.arrival_times()[name] if first and name in first.vehicles else None
        statuses = list((self._kept_out.get(name, {}) | self.statuses[name]).values())
        found = judge.findings(k)
        return vehicle_figures(vehicle, entry, planned, statuses, found, self.world.time)


def summarise(run: Run) -> Summary:
    name, figures = run.scenario.name, dict(run.figures())
    summary = summary_of(name, run.judge, figures, run.world.time, not run.finished)
    if run.surroundings:
        summary |= run.surroundings.findings()
        summary["ok"] &= all(contact["verdict"] == "standing" for contact in summary["contacts"])
    return summary | {"idle_faults": _idle_faults(run), "plans": run.plan_count}


def _idle_faults(run: Run) -> list[int]:
    """The numbers of those that the run ended before, or that fell between two of its steps."""
    idle = []
    for number, fault in enumerate(run.scenario.faults, 1):
        first_step = math.ceil(fault.at / CONTROL_PERIOD - 1e-6) * CONTROL_PERIOD
        lasts_a_step = fault.kind in _ONE_STEP_AT_LEAST and fault.kind != "clock_jump"
        if first_step > run.world.time + 1e-6 or not (lasts_a_step or fault.active(first_step)):
            idle.append(number)
    return idle
