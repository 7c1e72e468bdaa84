"""The closed loop in one process: the same Coordinator, Tracker and World that the nodes hold."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from intersection_core.errors import IntersectionError
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_planner import Coordinator
from intersection_scenarios import Scenario
from nmpc_tracker import Tracker, TrackerSettings
from scenario_sim.links import Links
from scenario_sim.outages import Outages
from scenario_sim.run import Run
from scenario_sim.run_log import RunLog

Message = TypeVar("Message")

_HANDSHAKE_ROUNDS = 10
_LONGEST_TIMER = 100  # steps, after which a planner with no vehicles has nothing left to wait for


class ClosedLoop:
    """Raises NoPlanError if the vehicles cannot be planned from where they start.

    A planner that a fault restarts is made by `planner`, which also makes the first by default.
    """

    def __init__(
        self,
        scenario: Scenario,
        tracking: TrackerSettings | None = None,
        coordinator: Coordinator | None = None,
        log: RunLog | None = None,
        planner: Callable[..., Coordinator] = Coordinator,
    ) -> None:
        self.run = Run(scenario, log)
        self.trackers: dict[str, Tracker] = {}
        """Those that are running."""
        self._outages = Outages(scenario)
        options: dict[str, Any] = {"executor": self._outages} if self._outages.strike_jobs else {}
        if sensing := scenario.sensing:
            options |= {"crossings": scenario.crossings, "sensors": [sensing.declared]}
        self._new_planner = partial(planner, scenario.planner, **options)
        self._sensor = sensing.declared.id if sensing else ""
        self.coordinator = coordinator or self._new_planner()
        self._planner_runs, self._stop_ordered = True, False
        self._tracking, self._links = tracking, Links(scenario)
        self._plan: Plan | None = None
        self._quiet_steps = 0
        for trip in self.run.world.trips:
            self._announce(trip)
        for _ in range(_HANDSHAKE_ROUNDS):
            self._exchange()
            if self.coordinator.error:
                raise self.coordinator.error
            if not self.run.unready():
                return
        raise IntersectionError(f"no clearance reached {', '.join(self.run.unready())}")

    def step(self) -> None:
        """One control period; or, on a road that has long been empty, all the time until news."""
        run = self.run
        is_quiet = (
            not run.world.vehicles and self._links.are_idle and not self._outages.are_under_way
        )
        self._quiet_steps = self._quiet_steps + 1 if is_quiet else 0
        if self._quiet_steps > _LONGEST_TIMER:
            run.skip_empty_time()
        run.advance()
        for name in run.withdrawn:
            self.coordinator.withdraw(name)
            self.trackers.pop(name, None)
        for trip in (*(vehicle.trip for vehicle in run.joined), *run.proposed):
            self._announce(trip)
        self._outages.advance(run.world.time)
        self._restart_processes()
        self._links.advance(run.world.time)
        self._exchange()

    def finish(self) -> Run:
        while not self.run.finished:
            self.step()
        return self.run

    def _announce(self, trip: Trip) -> None:
        self.coordinator.add_trip(trip, outside=self.run.world.measured[trip.id].outside)
        if tracker := self.trackers.get(trip.id):
            tracker.propose(trip)
        elif not self._outages.has("restart_tracker", trip.id):
            self.trackers[trip.id] = Tracker(trip, self._tracking)

    def _restart_processes(self) -> None:
        """As on the graph, one that starts knows only the newest announcements."""
        outages, announced = self._outages, self.run.announced
        for name, trip in announced.items():
            if outages.has("restart_tracker", name):
                self.trackers.pop(name, None)
            elif name not in self.trackers:
                self.trackers[name] = Tracker(trip, self._tracking)
                self._send_plan(name)
        was_running, self._planner_runs = self._planner_runs, not outages.has("restart_planner")
        if self._planner_runs and not was_running:
            # It has the halt of the old one, as the node has from its stop file.
            halted, self.coordinator = self.coordinator.halted, self._new_planner()
            self.coordinator.halted = halted
            for name, trip in announced.items():
                self.coordinator.add_trip(trip, outside=self.run.world.measured[name].outside)
        if self._planner_runs and outages.has("emergency_stop"):
            self.coordinator.halted = self._stop_ordered = True
        elif self._planner_runs and self._stop_ordered:
            # A planner that restarts may learn of the stop again, and is then released again.
            self.coordinator.halted = False

    def _exchange(self) -> None:
        run, links = self.run, self._links
        answers = {
            name: each.step(run.world.measured[name]) for name, each in self.trackers.items()
        }
        for name, state in run.world.measured.items():
            links.send(name, partial(self._to_planner, Coordinator.receive_state, name, state))
            if name in answers:
                control, status = answers[name]
                run.world.receive_control(name, control)
                run.note_status(name, status)
                links.send(
                    name, partial(self._to_planner, Coordinator.receive_status, name, status)
                )
        if not self._planner_runs:
            return
        if run.surroundings:
            self.coordinator.clock = run.world.time
            for time, objects in run.surroundings.sensor.arrived:
                self.coordinator.receive_objects(objects, self._sensor, time=time or None)
        clearances = self.coordinator.step()
        if run.surroundings and run.log:
            run.note_kept_free(run.world.time, self.coordinator.kept_free())
        if self.coordinator.plan and self.coordinator.plan is not self._plan:
            self._plan = self.coordinator.plan
            run.note_plan(self._plan)
            for name in self.trackers:
                self._send_plan(name)
        for name, clearance in clearances.items():
            links.send(name, partial(self._to_tracker, Tracker.receive_clearance, name, clearance))

    def _send_plan(self, name: str) -> None:
        if self._plan:
            deliver = partial(self._to_tracker, Tracker.receive_plan, name, self._plan)
            self._links.send(name, deliver, reliable=True)

    def _to_planner(
        self, receive: Callable[[Coordinator, str, Message], None], name: str, message: Message
    ) -> None:
        """A message goes to whichever process runs when it arrives."""
        if self._planner_runs:
            receive(self.coordinator, name, message)

    def _to_tracker(
        self, receive: Callable[[Tracker, Message], None], name: str, message: Message
    ) -> None:
        if tracker := self.trackers.get(name):
            receive(tracker, message)
