"""Rival planners, doubled ids, jobs that hang, and the stop file."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.protocol.events import Eventful
from harness.protocol.layout import PLACES
from harness.protocol.simulation import Simulation
from intersection_core import InputError
from intersection_planner import Coordinator
from intersection_planner.clearance.stages import Stage
from tests.graph_tools import wait_for
from tests.intersection_planner.clearance.scripts import CROSSING


class TwoPlanners:
    """Both hear everything. The first's clearances reach one car sooner, and the other later."""

    def __init__(self, *planners):
        self.planners, self.granting = planners, []
        self.halted = False

    def __getattr__(self, name):
        return lambda *given, **more: [getattr(p, name)(*given, **more) for p in self.planners]

    @property
    def plan(self):
        plans = [planner.plan for planner in self.planners if planner.plan]
        return max(plans, key=lambda plan: (plan.epoch, plan.planner), default=None)

    def step(self):
        answers = [planner.step() for planner in self.planners]
        self.granting.append([any(c.progress > 0 for c in each.values()) for each in answers])
        if all(answers):
            return {"car0": answers[0]["car0"], "car1": answers[1]["car1"]}
        return answers[0] or answers[1]


def test_of_two_planners_with_one_epoch_only_one_grants_and_the_other_takes_over_when_it_dies():
    simulation = Simulation(0)
    simulation.planner = pair = TwoPlanners(Coordinator(epoch=7), Coordinator(epoch=7))
    for _, place, *_ in CROSSING:
        simulation.add("slow", PLACES[place], leaves=True)
    simulation.advance(40)
    assert [True, True] not in pair.granting
    assert sorted(pair.granting[-1]) == [False, True]
    simulation.planner = spare = pair.planners[pair.granting[-1].index(False)]
    assert spare.waiting_for() == "another planner to fall silent"
    simulation.finish()


def test_a_spare_planner_that_takes_over_keeps_a_stop_that_its_rival_ordered():
    simulation = Eventful(0, CROSSING)
    spare = simulation.planner
    spare.halted = True
    spare.halted = False
    rival = Coordinator(epoch=99)
    simulation.planner = TwoPlanners(spare, rival)
    for car in simulation.cars:
        rival.add_trip(car.trip)
    rival.halted = True
    simulation.wait(10)
    simulation.planner = TwoPlanners(spare, spare)
    simulation.wait(50)
    assert (spare.waiting_for(), spare.halted) == ("", True)
    assert [car.place.progress < 1 for car in simulation.cars] == [True, True]


def test_two_vehicles_of_one_id_both_stop_and_both_are_claimed():
    simulation = Simulation(0)
    first = simulation.add("car", ("elsewhere", 0.0, 0.0), leaves=True)
    crosser = simulation.add("car", ("north", 0.0, 0.0), leaves=True)
    twin = simulation.add("car", ("east", 25.0, 0.0), leaves=True)
    twin.name = first.name
    twin.announce("east", start=25.0, leaves=True)
    twin.put_down(outside=False, speed=0.0)
    simulation.planner = Coordinator()
    for car in (first, crosser):
        simulation.announce(car)
    simulation.advance(150)
    assert simulation.planner.records[first.name].stage == Stage.LOST
    assert first.place.progress < 1
    assert twin.place.progress < 26
    assert (crosser.speed, crosser.place.progress > 5) == (0.0, True)


def test_a_job_that_hangs_in_the_only_worker_does_not_block_later_ones():
    release, started = threading.Event(), threading.Event()

    class HangsOnce(ThreadPoolExecutor):
        def submit(self, job):
            return super().submit(
                job if started.is_set() else lambda: started.set() or release.wait()
            )

    with HangsOnce(1) as executor:
        simulation = Simulation(0)
        simulation.planner = Coordinator(executor=executor)
        simulation.add("car", PLACES[0], leaves=True)
        simulation.advance()
        started.wait()
        simulation.advance(35)
        try:
            wait_for(lambda: simulation.planner.plan, pause=simulation.advance)
            simulation.finish()
        finally:
            release.set()


def test_a_stop_file_carries_a_stop_and_never_erases_another_file(tmp_path):
    file = tmp_path / "deep" / "stop"
    Coordinator(stop_file=file).halted = True
    planner = Coordinator(stop_file=file)
    assert planner.halted
    planner.halted = False
    assert not Coordinator(stop_file=file).halted
    file.write_text("my thesis")
    for wrong in (file, tmp_path, file / "below"):
        with pytest.raises(InputError, match="stop_file"):
            Coordinator(stop_file=wrong)
