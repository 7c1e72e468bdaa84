"""A noisy speed costs time, and neither the path nor the grant."""

import pytest

from scenario_sim.closed_loop import ClosedLoop
from tests.builders import assert_clean, drive, junction


@pytest.mark.parametrize("noise", [0.06, 0.3])
def test_a_turn_is_held_within_the_margin_and_the_lateral_limit(noise):
    summary = drive(junction(("a", "east_left", 30), noise={"speed": noise}))
    assert_clean(summary)
    assert summary["vehicles"]["a"]["max_corner_stray_m"] < 0.1


@pytest.mark.parametrize(("noise", "lag"), [(0.1, 0.4), (0.3, 0.2), (0.5, 0.0)])
def test_it_parks_at_its_goal_however_late_its_brakes_let_go(noise, lag):
    car = ("a", "east", 105, {"at_goal": "stop", "actuator_lag": lag})
    assert_clean(drive(junction(car, noise={"speed": noise})))


def test_with_no_grant_its_claim_covers_a_speed_that_is_measured_too_low():
    for seed in range(8):
        car = ("a", "east", 0, {"speed": 6.0})
        loop = ClosedLoop(junction(car, noise={"speed": 0.3}, seed=seed))
        claim = loop.coordinator.records["a"].claim
        claim.granted = float("-inf")
        assert claim.end >= 6.0 * 0.2 + 6.0**2 / (2 * 4.0)


def test_the_brakes_stay_on_throughout_an_emergency_stop():
    halt = {"kind": "emergency_stop", "at": 3.0}
    car = ("a", "east", 0, {"actuator_lag": 0.3})
    loop = ClosedLoop(junction(car, noise={"speed": 0.3}, faults=[halt]))
    while loop.run.world.time < 10:
        loop.step()
        if loop.run.world.time > 3.3:
            assert loop.trackers["a"].step(loop.run.world.measured["a"])[0].accel < 0
