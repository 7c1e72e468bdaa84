import math

import numpy as np
import pytest

from intersection_core import (
    Clearance,
    Control,
    InputError,
    Reason,
    Trip,
    VehicleSpec,
    VehicleState,
    decoding,
)
from intersection_planner import plan_trips
from tests.builders import three_cars
from tests.graph_tools import require_ros


@pytest.fixture
def convert():
    require_ros()
    from intersection_core.ros import convert

    return convert


def over_the_wire(message):
    from rclpy.serialization import deserialize_message, serialize_message

    return deserialize_message(serialize_message(message), type(message))


def test_per_step_messages_survive_the_wire(convert):
    state = VehicleState(12.3, 1.0, -2.0, 3.0, 4.0, -0.5, True)
    control = Control(12.3, -1.5, 0.25, (0.1, 0.2), 0.5)
    clearance = Clearance(12.3, 2**62, 7, 2**32 - 1, -math.inf, math.inf, 0.3, True)
    assert decoding.state_from_message(over_the_wire(convert.state_to_message(state))) == state
    assert (
        decoding.control_from_message(over_the_wire(convert.control_to_message(control))) == control
    )
    wired = over_the_wire(convert.clearance_to_message(clearance))
    assert decoding.clearance_from_message(wired) == clearance


def test_a_trip_read_from_nav_msgs_is_the_same_curve(convert):
    spec = VehicleSpec(length=6, wheelbase=3.5, position_noise=0.02)
    points, stretches = [(0, 0), (30, 0), (50, 9)], [(10, 20.5, 1.2)]
    trip = Trip("van 1", points, spec, start=2.0, goal=44.0, leaves=True, stretches=stretches)
    info = over_the_wire(convert.trip_to_info(trip, "van"))
    path = over_the_wire(convert.path_to_message(trip.points))
    read = convert.trip_on_path(info, *decoding.path_from_message(path))
    assert (read.checksum, read.stretches) == (trip.checksum, trip.stretches)
    np.testing.assert_array_equal(read.path.points, trip.path.points)
    path.header.frame_id = "odom"
    with pytest.raises(InputError, match=r"van 1.*odom"):
        convert.trip_on_path(info, *decoding.path_from_message(path))


def test_a_plan_survives_the_wire(convert):
    plan = plan_trips(three_cars().trips).plan
    read = decoding.plan_from_message(over_the_wire(convert.plan_to_message(plan)))
    assert (read.vehicles, read.passing_order) == (plan.vehicles, plan.passing_order)
    np.testing.assert_array_equal(read.progress, plan.progress)
    np.testing.assert_array_equal(read.alpha, plan.alpha)


def test_the_reasons_are_those_of_the_message_and_an_unknown_one_is_none(convert):
    from intersection_msgs.msg import TrackerStatus

    constants = {n: getattr(TrackerStatus, n) for n in dir(TrackerStatus) if "REASON_" in n}
    assert constants == {f"REASON_{reason.name}": reason for reason in Reason}
    assert decoding.status_from_message(TrackerStatus(reason=200)).reason == Reason.NONE
