import numpy as np
import pytest
import shapely
import yaml

from intersection_core.vehicle import place
from intersection_scenarios import scenario_from_data, scenario_text
from intersection_scenarios.generate import random_junction
from intersection_scenarios.maps.junctions import find_junctions
from intersection_scenarios.maps.regular import regular_junction


@pytest.mark.parametrize("roundabout", [False, True])
@pytest.mark.parametrize(("arms", "lanes"), [(3, 1), (3, 3), (4, 2), (5, 2), (8, 6)])
def test_regular_lanes_join_and_every_arm_reaches_every_other(arms, lanes, roundabout):
    graph = regular_junction(arms, lanes, roundabout=roundabout)
    for first, second in graph.links.edges:
        assert np.allclose(graph.lanes[first].centre[-1], graph.lanes[second].centre[0], atol=1e-6)
    (junction,) = find_junctions(graph)
    assert (junction.entries, junction.is_roundabout) == (arms * lanes, roundabout)
    pairs = {(route[0][2], route[-1][3]) for route in junction.routes}
    assert len(pairs) == arms * (arms if roundabout else arms - 1)


@pytest.mark.parametrize(("side", "y"), [("right", 1.75), ("left", -1.75)])
def test_traffic_keeps_to_its_side(side, y):
    westbound = regular_junction(side=side).lanes["in1_1"].centre
    assert westbound[0, 0] > westbound[-1, 0]
    assert np.allclose(westbound[:, 1], y)


def bodies(trip, progress, margin):
    corners = place(trip.spec.outline, trip.path.poses(np.array(progress)))
    return shapely.buffer(shapely.polygons(corners), margin, join_style="mitre")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"mixed": True},
        {"mixed": True, "at_goal": "stop"},
        {"arms": 3, "lanes": 1, "at_goal": "stop", "side": "left"},
        {"arms": 5, "lanes": 3, "mixed": True},
        {"roundabout": True, "mixed": True, "at_goal": "stop"},
    ],
    ids=str,
)
def test_random_vehicles_can_go_one_at_a_time(options):
    for seed in range(3):
        scenario = random_junction(seed, **options)
        trips, margin = scenario.trips, scenario.planner.margin
        assert len(trips) == 20
        standing = {trip.id: bodies(trip, [trip.start], margin)[0] for trip in trips}
        for trip in trips:
            del standing[trip.id]
            swept = bodies(trip, np.arange(trip.start, trip.goal, 0.3), margin)
            others = np.array(list(standing.values()), dtype=object)
            assert not shapely.STRtree(swept).query(others, "intersects").size
            if not trip.leaves:
                standing[trip.id] = bodies(trip, [trip.goal], margin)[0]


def test_a_seed_gives_one_scenario_which_survives_saving():
    scenario = random_junction(1, mixed=True, at_goal="stop")
    text = scenario_text(scenario)
    assert text == scenario_text(random_junction(1, mixed=True, at_goal="stop"))
    assert {trip.spec.length for trip in scenario.trips} == {4.5, 6.0, 12.0}
    loaded = scenario_from_data(yaml.safe_load(text))
    assert [trip.checksum for trip in loaded.trips] == [trip.checksum for trip in scenario.trips]
    movements = [[vehicle.path for vehicle in random_junction(k).vehicles] for k in (1, 2)]
    assert movements[0] != movements[1]
