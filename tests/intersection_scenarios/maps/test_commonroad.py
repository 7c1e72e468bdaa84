import math

import numpy as np
import pytest
import shapely
import yaml

from harness.map_writers import commonroad, crossings
from intersection_scenarios.maps.junctions import choose_junction, find_junctions
from intersection_scenarios.maps.readers import read_map


def lanelet(id, start, end, inside="", height=0):
    (x, y), length = np.subtract(end, start), math.dist(start, end)
    left = np.array([-y, x]) * 1.5 / length

    def points(shift):
        return "".join(
            f"<point><x>{x}</x><y>{y}</y><z>{height}</z></point>"
            for x, y in np.add([start, end], shift)
        )

    bounds = f"<leftBound>{points(left)}</leftBound><rightBound>{points(-left)}</rightBound>"
    return f'<lanelet id="{id}">{bounds}{inside}</lanelet>'


@pytest.fixture
def road(read):
    return lambda *parts: read(f"<commonRoad>{''.join(parts)}</commonRoad>")


@pytest.mark.parametrize(
    ("inside", "is_open"),
    [
        ("<laneletType>urban</laneletType>", True),
        ("<laneletType>urban</laneletType><laneletType>sidewalk</laneletType>", False),
        ("<laneletType>busLane</laneletType><userOneWay>car</userOneWay>", True),
        ("<userBidirectional>priorityVehicle</userBidirectional>", True),
        ("<userBidirectional>pedestrian</userBidirectional>", False),
        ("<userOneWay>bus</userOneWay>", False),
    ],
)
def test_only_lanelets_open_to_cars_are_taken(inside, is_open, road):
    graph = road(lanelet(1, (0, 0), (9, 0), inside), lanelet(2, (0, 9), (9, 9)))
    assert ("1" in graph.lanes) == is_open


@pytest.mark.parametrize(("sign", "limit"), [("274", 8.5), ("R2-1", 8.5), ("275", math.inf)])
def test_speed_limits_come_from_signs(sign, limit, road):
    graph = road(
        lanelet(1, (0, 0), (9, 0), '<trafficSignRef ref="7"/>'),
        f'<trafficSign id="7"><trafficSignElement><trafficSignID>{sign}</trafficSignID>'
        "<additionalValue>8.5</additionalValue></trafficSignElement></trafficSign>",
    )
    assert graph.lanes["1"].speed_limit == limit


def test_a_zone_without_a_figure_is_of_30(road):
    graph = road(
        lanelet(1, (0, 0), (9, 0), '<trafficSignRef ref="7"/>'),
        '<trafficSign id="7"><trafficSignElement><trafficSignID>274.1</trafficSignID>'
        "</trafficSignElement></trafficSign>",
    )
    assert graph.lanes["1"].speed_limit == pytest.approx(30 / 3.6)


@pytest.mark.parametrize(("text", "limit"), [("8.5", 8.5), ("36kmh", 10), ("25mph", 11.176)])
def test_a_speed_limit_may_have_a_unit(text, limit, road):
    graph = road(lanelet(1, (0, 0), (9, 0), f"<speedLimit>{text}</speedLimit>"))
    assert graph.lanes["1"].speed_limit == pytest.approx(limit)


@pytest.mark.parametrize(
    ("inside", "beside", "warning"),
    [
        ("<speedLimit>-1</speedLimit>", "", "1 speed limits are not understood"),
        ('<successor ref="9"/><trafficSignRef ref="8"/>', "", "2 references lead to nothing"),
        ("<laneletType>track</laneletType>", "", "are taken for roads: 'track' (1)"),
        ("<userOneWay>cart</userOneWay>", "", "users are unknown: 'cart' (1)"),
        ("", "<dynamicObstacle/>" * 2, "<dynamicObstacle> (2)"),
        (
            "",
            '<trafficSign id="7"><trafficSignElement><trafficSignID>267</trafficSignID>'
            "</trafficSignElement></trafficSign>",
            "signs: '267' (1)",
        ),
        (
            "",
            '<trafficSign id="7"><trafficSignElement><trafficSignID>274</trafficSignID>'
            "<additionalValue>5</additionalValue></trafficSignElement></trafficSign>",
            "1 speed limits belong to no lanelet: '7'",
        ),
    ],
)
def test_what_is_not_honoured_is_named(inside, beside, warning, road):
    graph = road(lanelet(1, (0, 0), (9, 0), inside), lanelet(2, (0, 9), (9, 9)), beside)
    (line,) = graph.warnings
    assert warning in line


def test_two_way_lanelets_link_in_both_directions(road):
    both = "<userBidirectional>vehicle</userBidirectional>"
    graph = road(
        lanelet(1, (0, 0), (9, 0), both + '<successor ref="2"/>'), lanelet(2, (18, 0), (9, 0), both)
    )
    assert set(graph.links.edges) == {("1", "2_reverse"), ("2", "1_reverse")}


@pytest.mark.parametrize(("height", "junctions"), [(0, 1), (6, 0)])
def test_a_bridge_is_no_junction(height, junctions, road):
    graph = road(lanelet(1, (-9, 0), (9, 0)), lanelet(2, (0, -9), (0, 9), height=height))
    assert len(find_junctions(graph)) == junctions


def test_an_intersection_element_names_its_junction(read):
    element = '<intersection id="77"><incoming><successorsRight ref="3"/></incoming></intersection>'
    graph = read(commonroad(crossings()).replace("</commonRoad>", element + "</commonRoad>"))
    assert len(choose_junction(graph, "77").routes) == 12


def test_anglet_agrees_with_the_scenario_that_others_made_of_it(shared_map, anglet_file):
    graph = read_map(shared_map("commonroad/FRA_Anglet-1_1_T-1.xml"))
    theirs = yaml.safe_load(anglet_file.read_text())["paths"]
    ours = {
        f"via_{route[1]}": np.concatenate([graph.lanes[id].centre for id in route])
        for route in choose_junction(graph).routes
    }
    assert ours.keys() == theirs.keys()
    for name, line in ours.items():
        lines = shapely.linestrings(line), shapely.linestrings(theirs[name])
        assert shapely.hausdorff_distance(*lines) < 0.2
