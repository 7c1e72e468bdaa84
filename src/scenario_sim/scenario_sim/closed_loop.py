"""The closed loop in one process: the same Coordinator, Tracker and World that the nodes hold."""

from concurrent.futures import Executor
from functools import partial

from intersection_core.errors import IntersectionError
from intersection_core.messages import Control, TrackerStatus
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_planner import Coordinator
from nmpc_tracker import Tracker, TrackerSettings
from scenario_sim.links import Links
from scenario_sim.run import Run
from scenario_sim.run_log import RunLog
from scenario_sim.scenario import Scenario

_HANDSHAKE_ROUNDS = 10


class ClosedLoop:
    """Raises NoPlanError if the vehicles cannot be planned from where they start.

    A `helper` thread steps half the trackers. acados frees the GIL, and the result is the same.
    """

    def __init__(
        self,
        scenario: Scenario,
        tracking: TrackerSettings | None = None,
        coordinator: Coordinator | None = None,
        log: RunLog | None = None,
        helper: Executor | None = None,
    ) -> None:
        self.run = Run(scenario, log)
        self.trackers: dict[str, Tracker] = {}
        self.coordinator = coordinator or Coordinator(scenario.planner)
        self._tracking, self._links = tracking, Links(scenario)
        self._helper = helper
        self._plan: Plan | None = None
        for trip in self.run.world.trips:
            self._announce(trip, outside=False)
        for _ in range(_HANDSHAKE_ROUNDS):
            self._exchange()
            if self.coordinator.error:
                raise self.coordinator.error
            if not self.run.unready():
                return
        raise IntersectionError(f"no clearance reached {', '.join(self.run.unready())}")

    def step(self) -> None:
        self.run.advance()
        for name in self.run.withdrawn:
            self.coordinator.withdraw(name)
            del self.trackers[name]
        for vehicle in self.run.joined:
            self._announce(vehicle.trip, outside=True)
        self._links.advance(self.run.world.time)
        self._exchange()

    def finish(self) -> Run:
        while not self.run.finished:
            self.step()
        return self.run

    def _announce(self, trip: Trip, outside: bool) -> None:
        self.trackers[trip.id] = Tracker(trip, self._tracking)
        self.coordinator.add_trip(trip, outside=outside)

    def _track(self) -> list[tuple[Control, TrackerStatus]]:
        def answers(names: list[str]) -> list[tuple[Control, TrackerStatus]]:
            return [self.trackers[name].step(self.run.world.measured[name]) for name in names]

        names, half = list(self.trackers), len(self.trackers) // 2
        if self._helper is None or half < 2:
            return answers(names)
        later = self._helper.submit(answers, names[half:])
        return answers(names[:half]) + later.result()

    def _exchange(self) -> None:
        run, links, coordinator = self.run, self._links, self.coordinator
        for name, (control, status) in zip(self.trackers, self._track(), strict=True):
            state = run.world.measured[name]
            links.send(name, partial(coordinator.receive_state, name, state))
            run.world.receive_control(name, control)
            run.note_status(name, status)
            links.send(name, partial(coordinator.receive_status, name, status))
        clearances = coordinator.step()
        if coordinator.plan and coordinator.plan is not self._plan:
            self._plan = coordinator.plan
            run.note_plan(self._plan)
            for name, tracker in self.trackers.items():
                links.send(name, partial(tracker.receive_plan, self._plan), reliable=True)
        for name, tracker in self.trackers.items():
            if name in clearances:
                links.send(name, partial(tracker.receive_clearance, clearances[name]))
