"""The closed loop in one process: the same Coordinator, Tracker and World that the nodes hold."""

from functools import partial

from intersection_core.errors import IntersectionError
from intersection_planner import Coordinator
from nmpc_tracker import Tracker, TrackerSettings
from scenario_sim.links import Links
from scenario_sim.run import Run
from scenario_sim.scenario import Scenario

_HANDSHAKE_ROUNDS = 10


class ClosedLoop:
    """Raises NoPlanError if the vehicles cannot be planned from where they start."""

    def __init__(
        self,
        scenario: Scenario,
        tracking: TrackerSettings | None = None,
        coordinator: Coordinator | None = None,
    ) -> None:
        self.run = Run(scenario)
        self.trackers = {trip.id: Tracker(trip, tracking) for trip in scenario.trips}
        self.coordinator = coordinator or Coordinator(scenario.planner)
        self._links = Links(scenario)
        for trip in scenario.trips:
            self.coordinator.add_trip(trip)
        for _ in range(_HANDSHAKE_ROUNDS):
            self._exchange()
            if self.coordinator.error:
                raise self.coordinator.error
            if not self.run.unready():
                return
        raise IntersectionError(f"no clearance reached {', '.join(self.run.unready())}")

    def step(self) -> None:
        self.run.advance()
        self._links.advance(self.run.world.time)
        self._exchange()

    def finish(self) -> Run:
        while not self.run.finished:
            self.step()
        return self.run

    def _exchange(self) -> None:
        run, links, coordinator = self.run, self._links, self.coordinator
        for name, tracker in self.trackers.items():
            state = run.world.measured[name]
            links.send(name, partial(coordinator.receive_state, name, state))
            control, status = tracker.step(state)
            run.world.receive_control(name, control)
            if not state.left:
                run.note_status(name, status)
            links.send(name, partial(coordinator.receive_status, name, status))
        clearances = coordinator.step()
        if coordinator.plan and not (run.plans and run.plans[-1] is coordinator.plan):
            run.note_plan(coordinator.plan)
            for name, tracker in self.trackers.items():
                links.send(name, partial(tracker.receive_plan, coordinator.plan), reliable=True)
        for name, clearance in clearances.items():
            links.send(name, partial(self.trackers[name].receive_clearance, clearance))
