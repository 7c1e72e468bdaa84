"""The part of a run that is about objects: their motion, the sensor, their judge and their log."""

from typing import Any

from intersection_analysis.verdict.contacts import ObjectJudge, ObjectMotion
from intersection_analysis.verdict.judge import Motion
from intersection_analysis.verdict.vehicle_figures import rounded
from intersection_scenarios import Scenario, Sensing
from scenario_sim.links import links_are_perfect
from scenario_sim.road_users import RoadUsers
from scenario_sim.roadside_sensor import RoadsideSensor
from scenario_sim.run_log import RunLog
from scenario_sim.world import World

_TO_NOTICE, _LONGEST_LEASE = 0.7, 1.0  # seconds, as docs/objects.md states them


class Surroundings:
    def __init__(
        self, scenario: Scenario, sensing: Sensing, world: World, log: RunLog | None
    ) -> None:
        self._scenario, self._world, self._log = scenario, world, log
        self.users, self.sensor = RoadUsers(scenario), RoadsideSensor(scenario, sensing)
        self._judge = ObjectJudge(scenario.crossings, _notice(scenario, sensing))
        self.move_on()

    def observe(self, motion: Motion) -> None:
        """The step that the vehicles have just made."""
        scripts = [user.script for user in self.users.present]
        others = ObjectMotion(scripts, self.users.poses, self.sensor.seen)
        self._judge.observe(motion, self._world.trips, others)

    def move_on(self) -> None:
        self.users.move_on(self._world)
        existing = self.users.existing
        self.sensor.look(self._world, existing)
        if self._log:
            self._log.add_objects(self._world.time, existing)

    def findings(self) -> dict[str, Any]:
        """For summary.json. Objects that were yet to come when the run ended have no figures."""
        gaps, waits = self._judge.least_gaps, self.users.waits
        return {
            "contacts": self._judge.contacts,
            "least_object_gap_m": rounded(min(gaps.values(), default=None)),
            "longest_wait_s": rounded(max(waits.values(), default=None)),
            "objects": {
                each.id: {
                    "kind": each.kind.name.lower(),
                    "least_gap_m": rounded(gaps.get(each.id)),
                    "crossing": each.waits_at or None,
                    "wait_s": rounded(waits.get(each.id)),
                }
                for each in self._scenario.objects
            },
        }


def _notice(scenario: Scenario, sensing: Sensing) -> float:
    network = scenario.network
    notice = _TO_NOTICE + sensing.delay + sensing.jitter + 2 * (network.delay + network.jitter)
    restarts = any(fault.kind == "restart_planner" for fault in scenario.faults)
    return notice + _LONGEST_LEASE * (restarts or not links_are_perfect(scenario))
