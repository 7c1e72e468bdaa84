"""All of SUMO's vehicles and all of our junctions, step by step."""

from collections.abc import Sequence
from typing import Any

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import TrackedObject
from intersection_planner import Coordinator
from scenario_sim.sumo.exits import Exits
from scenario_sim.sumo.groups import Group
from scenario_sim.sumo.junction import Junction
from scenario_sim.sumo.log import PassageLog
from scenario_sim.sumo.network import Lane, Network
from scenario_sim.sumo.people import People, cyclist
from scenario_sim.sumo.vehicle import Vehicle


class Traffic:
    def __init__(
        self,
        sumo: Any,
        network: Network,
        groups: Sequence[Group],
        log: PassageLog,
    ) -> None:
        self._sumo, self._network, self._log = sumo, network, log
        is_ballistic = sumo.simulation.getOption("step-method.ballistic") == "true"
        self._lag = 0.0 if is_ballistic else CONTROL_PERIOD / 2
        self.vehicles: dict[str, Vehicle] = {}
        exits = Exits(sumo, self.vehicles)
        self._people = {group.name: People(sumo, network, group) for group in groups}
        self.crossings = [each for people in self._people.values() for each in people.crossings]
        self.junctions = {
            name: Junction(Coordinator(crossings=people.crossings), self.vehicles, exits, log.add)
            for name, people in self._people.items()
        }

    def step(self, time: float) -> None:
        """After each of SUMO's."""
        newcomers = self._count_heads()
        for junction in self.junctions.values():
            junction.near.clear()
        wanted_lanes: dict[Lane, list[Vehicle]] = {}
        cyclists: list[TrackedObject] = []
        for vehicle in self.vehicles.values():
            vehicle.observe()
            if vehicle.is_bicycle and vehicle.way:
                cyclists.append(cyclist(self._sumo, vehicle.id))
            if vehicle.is_near and vehicle.way:
                self.junctions[vehicle.way.group].near.append(vehicle)
            if vehicle.is_on_wrong_lane and (lane := vehicle.wanted_lane()):
                wanted_lanes.setdefault(lane, []).append(vehicle)
        for vehicle in newcomers:
            vehicle.enter_gently()
        self._show_people(time, cyclists)
        for junction in self.junctions.values():
            junction.step(time, wanted_lanes)
        for vehicle in self.vehicles.values():
            if vehicle.is_near or vehicle.passages or vehicle.is_commanded():
                passage = vehicle.passage
                vehicle.command(self.junctions[passage.group].peers if passage else "")

    def close(self) -> None:
        for junction in self.junctions.values():
            for passage in junction.passages.values():
                self._log.add(passage)

    def _show_people(self, time: float, cyclists: list[TrackedObject]) -> None:
        some_walk = bool(self.crossings) and self._sumo.person.getIDCount() > 0
        everybody: dict[str, TrackedObject] = {}
        for name, people in self._people.items():
            seen = people.among(cyclists) if cyclists else []
            seen += people.walkers() if some_walk else []
            self.junctions[name].see(time, seen)
            for each in seen:
                everybody[each.id] = each
        self._log.add_objects(time, everybody.values())

    def _count_heads(self) -> list[Vehicle]:
        """Returns those that have been put on the road. One that teleports begins afresh."""
        present = self._sumo.vehicle.getIDList()
        gone = self.vehicles.keys() - present
        gone.update(self.vehicles.keys() & self._sumo.simulation.getStartingTeleportIDList())
        for id in gone:
            self.vehicles.pop(id).let_go()
        newcomers = []
        if len(present) > len(self.vehicles):
            for id in present:
                if id not in self.vehicles:
                    self.vehicles[id] = Vehicle(self._sumo, self._network, id, self._lag)
                    newcomers.append(self.vehicles[id])
        return newcomers
