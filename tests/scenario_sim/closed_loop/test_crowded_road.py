"""What happens only with many on the road, in closed loop."""

from dataclasses import replace

import pytest

from intersection_planner.conflicts import rolling
from intersection_scenarios.generate import busy_junction, random_junction
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise


def test_every_new_order_of_a_crowd_gets_its_plan_by_the_next_step():
    known = random_junction(2, 140)
    rearmost = min(known.vehicles, key=lambda vehicle: vehicle.trip.start)
    late = [replace(each, depart=1.0) if each is rearmost else each for each in known.vehicles]
    loop, orders, plans = ClosedLoop(replace(known, vehicles=tuple(late))), [], []
    for _ in range(40):
        loop.step()
        orders.append(loop.coordinator._dispatcher._current.order)
        plans.append(loop.coordinator.plan)

    changes = [k for k in range(1, 39) if orders[k] is not orders[k - 1]]
    assert any(plans[k] is plans[k - 1] for k in changes)
    assert all(plans[k + 1] is not plans[k - 1] for k in changes)
    assert all(orders[k].is_deadlock_free() for k in changes)
    assert rearmost.trip.id in plans[-1].vehicles
    assert loop.run.world.on_road.all()


@pytest.mark.slow
def test_nobody_touches_when_the_table_of_rectangles_is_compacted_again_and_again(monkeypatch):
    monkeypatch.setattr(rolling, "_MOST_SPARE_ROWS", 0)
    scenario = busy_junction(1, 8000.0, 12.0, roundabout=True, mixed=True)
    assert summarise(ClosedLoop(scenario).finish())["ok"]
