"""One junction of ours: its planner, and a tracker for each vehicle that it has taken over."""

from collections.abc import Callable, Mapping
from typing import Final

from intersection_core.objects import TrackedObject
from intersection_core.plan import Plan
from intersection_core.reasons import Reason, Wait
from intersection_planner import Coordinator
from scenario_sim.sumo.passage import Passage
from scenario_sim.sumo.vehicle import Vehicle

_PATIENCE: Final = 30  # steps


class Junction:
    """A vehicle is either driven under a grant, or able to stop before the line. So one that can
    still stop may be given back to SUMO at any moment, and be taken over anew."""

    def __init__(
        self,
        coordinator: Coordinator,
        vehicles: Mapping[str, Vehicle],
        finish: Callable[[Passage], None],
    ) -> None:
        self._coordinator, self._vehicles, self._finish = coordinator, vehicles, finish
        self.peers = ""
        """The ids of the vehicles that it drives."""
        self.passages: dict[str, Passage] = {}
        self._count, self._saw_some = 0, False
        self._plan: Plan | None = None
        coordinator.step()

    def drives(self, vehicle: Vehicle) -> bool:
        return any(p.has_begun and self.passages.get(p.trip.id) is p for p in vehicle.passages)

    def leaving(self) -> list[Passage]:
        """Of those that have only their tails in it."""
        some = (each for each in self.passages.values() if not each.is_over)
        return [each for each in some if self._vehicles[each.vehicle].passage is not each]

    def take_over(self, vehicle: Vehicle, is_tight: bool = False) -> None:
        if not (vehicle.passage or vehicle.takes_turns or vehicle.flees_from):
            self._count += 1
            passage = self.passages[str(self._count)] = vehicle.begin(str(self._count), is_tight)
            self._coordinator.add_trip(passage.trip, outside=not passage.has_begun)

    def give_back(self, vehicle: Vehicle) -> None:
        vehicle.has_room = False
        if vehicle.passage and (vehicle.can_stop() or not vehicle.passage.has_begun):
            vehicle.end(vehicle.passage)

    def step(self, time: float, objects: list[TrackedObject]) -> None:
        for passage in list(self.passages.values()):
            if not passage.is_over:
                self._review(passage)
        for passage in [each for each in self.passages.values() if each.is_over]:
            self._coordinator.withdraw(passage.trip.id)
            self._finish(self.passages.pop(passage.trip.id))
        if self.passages:
            if objects or self._saw_some:
                self._coordinator.receive_objects(objects, time=time)
                self._saw_some = bool(objects)
            self._exchange(time)
        self.peers = " ".join([each.vehicle for each in self.passages.values() if each.has_begun])

    def _exchange(self, time: float) -> None:
        coordinator = self._coordinator
        for id, passage in self.passages.items():
            vehicle = self._vehicles[passage.vehicle]
            assert vehicle.way
            state, status = passage.step(time, vehicle.way.lanes[0], vehicle.place, vehicle.speed)
            coordinator.receive_state(id, state)
            coordinator.receive_status(id, status)
        coordinator.clock = time
        clearances = coordinator.step()
        plan, is_new = coordinator.plan, coordinator.plan is not self._plan
        self._plan = plan
        for id, passage in self.passages.items():
            if plan and is_new:
                passage.tracker.receive_plan(plan)
            clearance = clearances[id]
            passage.tracker.receive_clearance(clearance)
            if clearance.reason or passage.wait.reason:
                passage.wait = Wait(clearance.reason, clearance.waits_for)

    def _review(self, passage: Passage) -> None:
        vehicle, reason = self._vehicles[passage.vehicle], passage.wait.reason
        is_refused = reason in (Reason.NO_PLACE, Reason.NO_PLAN)
        # With only its tail in the junction it had best drive off. SUMO keeps others from that.
        is_held_beyond = passage is not vehicle.passage and (is_refused or reason == Reason.OBJECT)
        is_locked_in = reason == Reason.NO_PLAN and vehicle.to_line() <= 0 and vehicle.stands()
        passage.steps_without_plan = passage.steps_without_plan + 1 if is_locked_in else 0
        if passage.progress >= passage.trip.goal or is_held_beyond:
            vehicle.end(passage)
        elif passage.steps_without_plan > _PATIENCE:
            vehicle.end(passage)
            vehicle.is_left_to_sumo = True
            for other in self.passages.values():
                other.steps_without_plan = 0
        elif is_refused:
            self._find_place_for(vehicle, passage)

    def _find_place_for(self, vehicle: Vehicle, passage: Passage) -> None:
        """It has cut in, or SUMO has put it down, on ground that was granted to another."""
        other = self.passages.get(passage.wait.waits_for)
        rival = self._vehicles[other.vehicle] if other and not other.is_over else None
        rival = rival if rival and rival.passage is other else None
        is_first = rival and (rival.to_line() > vehicle.to_line() or not vehicle.can_stop())
        if rival and is_first and rival.can_stop():
            self.give_back(rival)
        elif passage.has_begun and vehicle.can_stop():
            self.give_back(vehicle)
        elif passage.has_begun and passage.wait.reason == Reason.NO_PLAN:
            self._squeeze(rival if rival and passage.make.is_tight else vehicle)

    def _squeeze(self, vehicle: Vehicle) -> None:
        """It begins anew where it stands, with no grant and no room to spare."""
        passage = vehicle.passage
        if passage and passage.has_begun and vehicle.stands() and not passage.make.is_tight:
            vehicle.end(passage)
            self.take_over(vehicle, is_tight=True)
