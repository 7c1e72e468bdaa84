import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from intersection_core import InputError
from nmpc_tracker.bridge import Bridge, Odometry, Transform
from nmpc_tracker.bridge.transforms import Transforms
from tests.nmpc_tracker.bridge.navigation import odometry_in, quaternion
from tests.nmpc_tracker.bridge.test_bridge import CAR, cruising
from tests.nmpc_tracker.bridge.track import car_for

NOW = 100.0


def link(parent="map", child="odom", pose=(0.0, 0.0, 0.0), time=NOW, **changes):
    return Transform(time, parent, child, (*pose[:2], 0.0), quaternion(pose[2]))._replace(**changes)


def heard(*links, now=NOW):
    transforms = Transforms(timeout=1.0)
    for each in links:
        transforms.receive(each, now)
    return transforms


@pytest.mark.parametrize("slash", ["", "/"])
def test_odometry_in_its_own_frame_is_placed_on_the_map(slash):
    settings, frame = replace(CAR, pose_x=2.0, pose_yaw_deg=30.0), (40.0, -9.0, 2.5)
    bridge, car = Bridge(settings), car_for(settings, x=3.0, y=-7.0, yaw=-3.0, speed=4.0)
    bridge.sensors.transforms.receive(link(f"{slash}map", "odom", frame), NOW)
    odometry = Odometry(NOW, *odometry_in(frame, *car.odometry()), f"{slash}odom")
    state = bridge.receive_odometry(odometry, NOW)
    assert state[1:5] == pytest.approx((3.0, -7.0, -3.0, 4.0))
    assert state.frame == "map"


def test_a_map_with_a_slash_needs_no_transform():
    odometry = Odometry(NOW, *car_for(CAR).odometry(), "/map")
    assert Bridge(CAR).receive_odometry(odometry, NOW).x == -18


def test_a_chain_may_be_tilted_and_pass_through_a_frame_above_the_map():
    turns = Rotation.random(3, 1)
    shifts = np.random.default_rng(1).normal(size=(3, 3))
    names = ("earth", "map"), ("earth", "site"), ("site", "odom")
    links = [
        Transform(0.0, *pair, tuple(shift), tuple(np.roll(turn.as_quat(), 1)), static=True)
        for pair, shift, turn in zip(names, shifts, turns, strict=True)
    ]
    on_earth = turns[1].apply(turns[2].apply([1, 2, 3]) + shifts[2]) + shifts[1]
    placed = heard(*links).into_map("odom", NOW + 3600) @ (1, 2, 3, 1)
    assert placed[:3] == pytest.approx(turns[0].inv().apply(on_earth - shifts[0]))


@pytest.mark.parametrize(
    ("links", "later", "reason"),
    [
        ([], 0, "no transform leads from 'map' to 'odom'"),
        ([link("site")], 0, "no transform leads from 'map' to 'site'"),
        ([link("site"), link("odom", "site")], 0, "no transform leads"),
        ([link()], 1.5, "from 'map' to 'odom' is 1.50 s old"),
        ([link(time=NOW - 2)], 0, "is 2.00 s old"),
        ([link(time=NOW + 1)], 1.5, "is 1.50 s old"),
        ([link(time=1.8e9)], 0, "in the future"),
        ([link()], -5, "before the clock was set back"),
        ([link(pose=(math.nan, 0, 0))], 0, "not finite"),
        ([link(rotation=(0, 0, 0, 0))], 0, "no unit quaternion"),
        ([link("car/base_link"), link(child="car/base_link")], 0, "moves with a vehicle"),
    ],
)
def test_an_unusable_transform_is_refused_with_the_reason(links, later, reason):
    with pytest.raises(InputError, match=f"it is in frame 'odom', not 'map', and .*{reason}"):
        heard(*links).into_map("odom", NOW + later)


def test_one_that_is_dated_ahead_as_amcl_does_counts_at_once():
    assert heard(link(pose=(5, 0, 0), time=NOW + 1)).into_map("odom", NOW)[0, 3] == 5


def test_a_vehicles_own_topic_outranks_the_shared_one():
    transforms = Transforms(timeout=1.0)
    for source in (1, 0, 1):
        transforms.receive(link(pose=(source, 0, 0)), NOW, source)
    assert transforms.into_map("odom", NOW)[0, 3] == 0


def test_a_car_brakes_when_its_localiser_falls_silent_and_goes_on_when_it_is_back():
    bench = cruising()
    in_map = bench.odometry
    bench.odometry = lambda: in_map()._replace(frame="odom")
    bench.bridge.sensors.transforms.receive(link(time=bench.now), bench.now)
    assert bench.run(1.0, 0.0, 0.0).command.speed == pytest.approx(4.0)
    with pytest.raises(InputError, match="old"):
        bench.run(0.1, 0.0, 0.0)
    assert bench.is_braking()
    bench.bridge.sensors.transforms.receive(link(time=bench.now), bench.now)
    assert not bench.run(0.5, 0.0, 0.0).is_braking()


def test_a_correction_shows_in_the_pose_at_once_and_is_not_taken_for_a_turn():
    bridge, car, states = Bridge(CAR), car_for(CAR, x=0.0, y=0.0, speed=4.0), []
    for step, turned in enumerate((0.0, 0.0, 0.05)):
        now = NOW + step / 10
        bridge.sensors.transforms.receive(link(pose=(0.0, 4 * turned, turned), time=now), now)
        states.append(bridge.receive_odometry(Odometry(now, *car.odometry(), "odom"), now))
    assert (states[-1].y, states[-1].yaw, states[-1].steer) == pytest.approx((0.2, 0.05, 0.0))
