"""All of SUMO's vehicles and all of our junctions, step by step."""

from collections.abc import Mapping, Sequence
from typing import Any, Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.objects import TrackedObject
from intersection_planner import Coordinator
from scenario_sim.sumo.commands import command
from scenario_sim.sumo.exits import Exits
from scenario_sim.sumo.gate import Gate
from scenario_sim.sumo.groups import Group
from scenario_sim.sumo.insertion import enter_gently, review_flight
from scenario_sim.sumo.junction import Junction
from scenario_sim.sumo.log import PassageLog
from scenario_sim.sumo.network import Lane, Network
from scenario_sim.sumo.people import People, cyclists_on
from scenario_sim.sumo.rings import in_rings
from scenario_sim.sumo.signals import Signal
from scenario_sim.sumo.vehicle import Vehicle

_STEPS_BETWEEN_RINGS: Final = 10


class Traffic:
    def __init__(
        self,
        sumo: Any,
        network: Network,
        groups: Sequence[Group],
        signals: Mapping[str, Mapping[int, str]],
        log: PassageLog,
    ) -> None:
        self._sumo, self._network, self._log = sumo, network, log
        is_ballistic = sumo.simulation.getOption("step-method.ballistic") == "true"
        self._lag = 0.0 if is_ballistic else CONTROL_PERIOD / 2
        self.vehicles: dict[str, Vehicle] = {}
        self._people = {group.name: People(sumo, network, group) for group in groups}
        crosswalks = {
            c.lane.id: c for each in self._people.values() for c in each.crosswalks.values()
        }
        self.crossings = [each.marked for each in crosswalks.values()]
        self._signals = [Signal(sumo, id, off, crosswalks) for id, off in signals.items()]
        self.gates: dict[str, Gate] = {}
        exits, self._steps = Exits(sumo, self.vehicles), 0
        for name, people in self._people.items():
            coordinator = Coordinator(crossings=[c.marked for c in people.crosswalks.values()])
            junction = Junction(coordinator, self.vehicles, log.add)
            self.gates[name] = Gate(junction, self.vehicles, exits)

    def step(self, time: float) -> None:
        """After each of SUMO's."""
        newcomers = self._count_heads()
        wanted_lanes, bicycles = self._observe()
        for vehicle in newcomers:
            enter_gently(vehicle, self.vehicles.values())
        objects = self._people_in_sight(time, bicycles)
        for name, gate in self.gates.items():
            gate.step(time, wanted_lanes)
            gate.junction.step(time, objects.get(name, []))
        self._steps += 1
        if self._steps % _STEPS_BETWEEN_RINGS == 0:
            for vehicle in in_rings(self.gates, self.vehicles):
                vehicle.turns_with_ring = True
        for vehicle in self.vehicles.values():
            if vehicle.is_near or vehicle.passages or vehicle.reins.are_held:
                if vehicle.flees_from:
                    review_flight(vehicle)
                passage = vehicle.passage
                command(vehicle, self.gates[passage.group].junction.peers if passage else "")

    def close(self) -> None:
        for gate in self.gates.values():
            for passage in gate.junction.passages.values():
                self._log.add(passage)

    def _observe(self) -> tuple[dict[Lane, list[Vehicle]], list[Vehicle]]:
        """Returns those who must change lane, by the one that they want; and the bicycles."""
        for gate in self.gates.values():
            gate.near.clear()
        wanted_lanes: dict[Lane, list[Vehicle]] = {}
        bicycles = []
        for vehicle in self.vehicles.values():
            vehicle.observe()
            if vehicle.is_bicycle and vehicle.way:
                bicycles.append(vehicle)
            if vehicle.is_near and vehicle.way:
                self.gates[vehicle.way.group].near.append(vehicle)
            if vehicle.is_on_wrong_lane and (lane := vehicle.wanted_lane()):
                wanted_lanes.setdefault(lane, []).append(vehicle)
        return wanted_lanes, bicycles

    def _people_in_sight(
        self, time: float, bicycles: list[Vehicle]
    ) -> dict[str, list[TrackedObject]]:
        """By junction. Those on foot are shown their signals."""
        some_walk = bool(self.crossings) and self._sumo.person.getIDCount() > 0
        if not (some_walk or bicycles):
            return {}
        cyclists, seen = cyclists_on(self._sumo, bicycles, self.vehicles), {}
        for name, people in self._people.items():
            seen[name] = people.among(cyclists)
            if some_walk and people.crosswalks:
                passages = self.gates[name].junction.passages.values()
                ours = [self.vehicles[each.vehicle] for each in passages if not each.is_over]
                seen[name] += people.walkers(time, ours + bicycles)
        for signal in self._signals if some_walk else ():
            signal.show()
        everybody = {each.id: each for some in seen.values() for each in some}
        self._log.add_objects(time, everybody.values())
        return seen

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
