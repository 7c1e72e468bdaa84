"""The kernels against Shapely, and against stops and pursuits that are played out."""

import math

import numpy as np
import pytest
import shapely
from shapely import affinity

from intersection_core import Trip
from intersection_planner.conflicts.footprint import sweep_of
from intersection_planner.objects.geometry import distance, distances_to_ground
from intersection_planner.objects.reach import Hazard, Stopping, _gap, hold_among

DECEL, DELAY, WALKING = 4.0, 0.5, 2.5


def shape(x, y, yaw, behind, ahead, side):
    corners = shapely.MultiPoint([(a, b) for a in (-behind, ahead) for b in (-side, side)])
    turned = affinity.rotate(corners.convex_hull, yaw, (0, 0), use_radians=True)
    return affinity.translate(turned, x, y)


def row(x, y, yaw, *rest):
    return np.array([[x, y, math.cos(yaw), math.sin(yaw), *rest]])


def test_distances_between_boxes_are_shapelys():
    random = np.random.default_rng(0)
    for _ in range(500):
        one, other = random.uniform(-6, 6, (2, 3))
        length, width, *sizes = random.uniform(0, 3, 4) * (random.random(4) < 0.8)
        begin, end = np.sort(random.uniform(0, 5, 2))
        swept = shape(*other, sizes[0] - begin, sizes[0] + end, sizes[1])
        found = distance(row(*one, length, width), 0, row(*other, *sizes), 0, begin, end)
        assert found == pytest.approx(shape(*one, length, length, width).distance(swept), abs=1e-9)


def test_a_ray_reaches_the_road_where_the_closed_form_says():
    road = row(0, 0, 0, 50, 0, 1.5)
    rays = [row(0, -5.5, yaw, 20, 0)[0] for yaw in (math.pi / 2, math.pi / 6, 0.0, -1.0)]
    assert distances_to_ground(road, np.array(rays)) == pytest.approx(
        [4, 8, math.inf, math.inf], abs=0.06
    )


def nearest_escape(trip, walker, here, hold, stand_by, random):
    """The least lead that a moving body has on a walker who runs straight at it, over stops that
    keep to the answer: any speeds until the brakes must tell, and then any harder braking."""
    least = math.inf
    for _ in range(30):
        speed, decel = random.uniform(0, 14) * random.random(), DECEL * random.uniform(1, 1.5)
        begins, start = random.uniform(0, DELAY), here + random.uniform(0, 3) * random.random()
        if (
            start + speed**2 / (2 * decel) > min(hold, here + 40)
            or begins + speed / decel > stand_by
        ):
            continue
        for braked in np.linspace(0, speed / decel, 6):
            pose = trip.path.pose(start + braked * (speed - decel * braked / 2))
            gap = shape(*pose, 1.0, 3.5, 0.9).distance(shapely.Point(walker)) - 0.3
            least = min(least, gap - WALKING * (begins + braked))
    return least


@pytest.mark.parametrize(("free_speed", "accel"), [(6.0, 0.0), (0.0, 2.0)])
def test_a_box_that_turns_within_its_bounds_stays_within_its_reach(free_speed, accel):
    random = np.random.default_rng(2)
    for _ in range(300):
        speed, time, side = random.uniform(3.2, 6), random.uniform(0.1, 1), random.choice([-1, 1])
        # On a circle at the most acceleration; or it spins, and darts aside.
        turn = side * accel * time / speed if accel else random.uniform(0, math.pi)
        place = (0.0, side * free_speed * time)
        if accel:
            place = speed * time * np.array([math.sin(turn), 1 - math.cos(turn)]) / turn
        hazard = Hazard(0, 0, 1, 0, 2.25, 0.9, speed=speed, free_from=0)
        table = np.array([hazard._replace(free_speed=free_speed, accel=accel)], dtype=float)
        for corner in shapely.get_coordinates(shape(*place, turn, 2.25, 2.25, 0.9)):
            assert _gap(row(*corner, 0, 0, 0), 0, table, 0, time) <= 1e-9


@pytest.mark.parametrize(("believed", "is_safe"), [(WALKING, True), (0.6 * WALKING, False)])
def test_no_stop_that_keeps_to_the_answer_can_be_caught(believed, is_safe):
    bend = [(20 * math.sin(a), 20 - 20 * math.cos(a)) for a in np.linspace(0, math.pi / 2, 30)]
    trip, random = Trip("car", [(-40, 0), *bend, (20, 70)]), np.random.default_rng(1)
    sweep, leads = sweep_of(trip, 0.0, 0.0, 0.0), []
    for _ in range(120):
        here = random.uniform(10, 60)
        walker = trip.path.pose(here + random.uniform(4, 30))[:2] + random.uniform(-8, 8, 2)
        hazard = Hazard(*walker, 1, 0, 0, 0, radius=0.3, free_from=0, free_speed=believed)
        stop = Stopping(here, DELAY, DECEL, 0.0, 0.0, 0.0, 0.3, 0.05, 0.02, 1.0)
        span = sweep.cell_at(here), sweep.cells_before(here + 40)
        hold, stand_by, _ = hold_among(
            sweep.cells, sweep.edges, sweep.stride, span, stop, np.array([hazard], dtype=float)
        )
        leads.append(nearest_escape(trip, walker, here, hold, stand_by, random))
    assert (min(leads) > 0) == is_safe
    # Nor is it far more careful than it need be.
    assert min(leads) < 0.3
