"""A rail's pose tells its progress exactly."""

import numpy as np
import pytest

from intersection_core import Trip, VehicleState
from intersection_core.progress import fix_near
from intersection_core.rail import Rail


def progress_at(trip, progress, last):
    state = VehicleState(0.0, *trip.path.curve.pose(progress), 1.0, 0.0)
    return fix_near(trip, state, last).progress


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2)],
        [(0, 0), (3, 0), (3.1, 0), (7, 0), (7.2, 0)],
        [(0, 0), (1, 0), (1, 0), (1, 0), (2, 0)],
    ],
    ids=["a corner that no car could steer", "drawn to another scale", "drawn with no length"],
)
def test_progress_is_read_back_from_any_pose(points):
    trip = Trip("a", Rail(np.array(points, dtype=float), np.zeros(5), 2.0), leaves=True)
    assert trip.path.length == 8
    for progress in np.linspace(0.1, 7.9, 27):
        assert progress_at(trip, progress, 0.0) == pytest.approx(progress, abs=0.01)


def test_where_it_crosses_itself_the_pass_to_come_is_taken():
    loop = np.array([(0, 0), (4, 0), (4, 2), (2, 2), (2, -2)], dtype=float)
    trip = Trip("a", Rail(loop, np.zeros(5), 2.0), leaves=True)
    assert [progress_at(trip, 1.0, last) for last in (0.5, 5.0)] == pytest.approx([1.0, 7.0])
