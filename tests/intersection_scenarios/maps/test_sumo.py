import numpy as np
import pytest
import shapely

from harness.map_writers import crossings, sumo
from intersection_scenarios.maps.junctions import choose_junction, find_junctions
from intersection_scenarios.maps.readers import read_map


@pytest.mark.parametrize(
    ("permission", "routes"),
    [
        ('allow="bus taxi"', 9),
        ('allow="bus passenger"', 12),
        ('allow="all"', 12),
        ('disallow="all"', 9),
        ('disallow="passenger"', 9),
        ('disallow="pedestrian"', 12),
    ],
)
def test_only_lanes_open_to_cars_are_taken(permission, routes, read):
    text = sumo(crossings(), internal_lanes=False)
    graph = read(text.replace('id="in1_1_0_0"', f'id="in1_1_0_0" {permission}'))
    assert len(choose_junction(graph).routes) == routes


def test_an_internal_lane_that_no_car_can_reach_is_no_movement(read):
    text = sumo(crossings()).replace('id="in1_1_0_0"', 'id="in1_1_0_0" allow="bus"')
    graph = read(text.replace('id="out1_1_0_0"', 'id="out1_1_0_0" allow="bus"'))
    assert len(choose_junction(graph).routes) == 6


def test_without_internal_lanes_the_turns_are_drawn_in(read):
    original = crossings()
    graph = read(sumo(original, internal_lanes=False))
    junction = choose_junction(graph, "J0")
    assert len(junction.routes) == 12
    for entry, inner, exit in junction.routes:
        arc = original.lanes[f"{entry[:5]}_{exit[:6]}_0"].centre
        lines = shapely.linestrings(arc), shapely.linestrings(graph.lanes[inner].centre)
        assert shapely.hausdorff_distance(*lines) < 0.05


@pytest.mark.parametrize(("name", "roundabouts"), [("ingolstadt1", 0), ("mcity", 3)])
def test_real_networks_agree_with_sumolib(name, roundabouts, shared_map):
    sumolib = pytest.importorskip("sumolib")
    file = shared_map(f"sumo/{name}.net.xml")
    net, graph = sumolib.net.readNet(str(file), withInternal=True), read_map(file)
    lanes = [
        lane for edge in net.getEdges() for lane in edge.getLanes() if lane.allows("passenger")
    ]
    assert {lane.getID() for lane in lanes} == set(graph.lanes)
    for lane in lanes:
        assert np.allclose(graph.lanes[lane.getID()].centre, lane.getShape())
    junctions = find_junctions(graph)
    assert sum(junction.is_roundabout for junction in junctions) == roundabouts
    for junction in (junction for junction in junctions if not junction.is_roundabout):
        theirs = {
            (link.getFromLane().getID(), link.getToLane().getID())
            for link in net.getNode(junction.id).getConnections()
            if link.getFrom().getFunction() != "internal"
            and link.getFromLane().allows("passenger")
            and link.getToLane().allows("passenger")
            and net.getLane(link.getViaLaneID()).allows("passenger")
        }
        assert {(route[0], route[-1]) for route in junction.routes} == theirs
