from dataclasses import replace

import pytest

from intersection_core import Phase, TrackerStatus
from nmpc_tracker.bridge.presence import Place
from nmpc_tracker.bridge.stopping import longest_stop, timeout_warning
from tests.nmpc_tracker.bridge.test_bridge import CAR, TICK, Bench, cruising

WAITING_CAR = replace(CAR, outside=True)


def tell(bench, phase, state=-1):
    status = TrackerStatus(bench.states[state].time, phase, 1, 1, 0, 10.0)
    bench.bridge.receive_status(status, bench.now)


def run_until_stopped(bench, *control, **options):
    began = bench.now
    while not bench.bridge.has_stopped(bench.now):
        bench.run(TICK, *control, **options)
        assert bench.now - began < longest_stop(CAR.spec, simulated=False)
    return bench.run(TICK, **options)


def test_a_car_waits_outside_until_its_tracker_drives_it_from_a_recent_state():
    bench = Bench(WAITING_CAR).run(1.0, 1.0, 0.0)
    tell(bench, Phase.WAITING)
    tell(bench, Phase.DRIVING, state=0)
    assert all(state.outside for state in bench.run(0.5, 1.0, 0.0).states)
    assert bench.car.x == -18
    tell(bench, Phase.DRIVING)
    assert not any(state.outside for state in bench.run(1.0, 1.0, 0.0).states[15:])
    assert bench.car.speed > 0.5


@pytest.mark.parametrize("found", [{"x": 0.0}, {"speed": 1.0}])
def test_one_that_is_not_standing_at_its_start_is_on_the_road(found):
    assert not any(state.outside for state in Bench(WAITING_CAR, **found).run(3.0).states)


def test_a_car_withdraws_when_ordered_but_only_once_it_stands_and_can_come_again():
    bench = cruising()
    bench.bridge.withdraw()
    assert bench.run(1.0, 1.0, 0.0).bridge.place is Place.ON_ROAD
    assert run_until_stopped(bench, 1.0, 0.0).bridge.place is Place.WITHDRAWN
    assert bench.car.speed < 0.03
    count = len(bench.states)
    assert len(bench.run(1.0, 1.0, 0.0).states) == count
    bench.bridge.rejoin()
    assert bench.run(1.0, 1.0, 0.0).car.speed > 0.5


@pytest.mark.parametrize(("x", "place"), [(-18.0, Place.OUTSIDE), (0.0, Place.ON_ROAD)])
def test_one_that_comes_again_is_outside_only_at_its_start(x, place):
    bench = Bench(WAITING_CAR, x=9.0).run(1.0)
    bench.bridge.withdraw()
    bench.run(0.1).car.x = x
    bench.run(0.1).bridge.rejoin()
    assert bench.bridge.place is place


@pytest.mark.parametrize(
    ("settings", "x", "blind", "withdraws"),
    [
        (CAR, -18.0, False, False),
        (CAR, 18.0, False, False),
        (WAITING_CAR, -18.0, False, True),
        (WAITING_CAR, 0.0, False, False),
        (WAITING_CAR, -18.0, True, False),
        (replace(CAR, leaves=True), 19.0, False, True),
    ],
)
def test_a_bridge_that_ends_withdraws_only_what_is_off_the_road(settings, x, blind, withdraws):
    bench = Bench(settings, x=x).run(1.0, blind=blind)
    bench.bridge.end()
    assert (run_until_stopped(bench, blind=blind).bridge.place is Place.WITHDRAWN) == withdraws


@pytest.mark.parametrize("blind", [False, True])
def test_a_bridge_that_ends_ramps_down_and_waits_until_the_car_stands(blind):
    bench = cruising()
    start, count = bench.car.x, len(bench.states)
    bench.bridge.end()
    assert bench.run(0.5, 2.0, 0.0, blind=blind).command.speed == pytest.approx(2.0, abs=0.1)
    assert run_until_stopped(bench, 2.0, 0.0, blind=blind).car.speed < 0.03
    assert bench.car.x - start <= 4.0 * CAR.actuator_lag + 4.0**2 / (2 * CAR.max_decel)
    assert blind or len(bench.states) - count > 20


def test_it_steers_by_the_controls_while_they_come_and_then_by_the_last_ones_angles():
    bench = cruising()
    bench.bridge.end()
    assert bench.run(0.4, 0.0, -0.1, (0.1, 0.1), 9.0).command.steer == pytest.approx(
        -0.04, abs=0.005
    )
    assert run_until_stopped(bench).car.steer == pytest.approx(0.1, abs=0.005)


def test_a_time_out_that_leaves_a_killed_bridge_uncovered_is_warned_of():
    warnings = [timeout_warning(replace(CAR, driver_timeout=t).spec) for t in (0.0, 0.1, 1.0)]
    assert "driver_timeout is 0" in warnings[0]
    assert warnings[1] == ""
    assert "5.0 m unsteered" in warnings[2]
