import math

import numpy as np
import pytest
import shapely

from harness.map_writers import crossings, lanelet2
from intersection_scenarios.maps.junctions import find_junctions
from intersection_scenarios.maps.readers import read_map

# About 111 m northwards from the equator, on the middle meridian of a UTM zone.
ROAD = """<osm>
<node id="1" lat="0" lon="9"/><node id="2" lat="0.001" lon="9"/>
<node id="3" lat="0" lon="9.00003"/><node id="4" lat="0.001" lon="9.00003"/>
<node id="5" lat="0" lon="9.00001"/><node id="6" lat="0.001" lon="9.00001"/>
<way id="11"><nd ref="1"/><nd ref="2"/></way><way id="12"><nd ref="4"/><nd ref="3"/></way>
<way id="13"><nd ref="6"/><nd ref="5"/><tag k="subtype" v="de274-60"/></way>
<relation id="21"><member role="left" ref="11"/><member role="right" ref="12"/>
<tag k="type" v="lanelet"/>{}</relation>
<relation id="22"><member role="left" ref="11"/><member role="right" ref="12"/>
<tag k="type" v="lanelet"/></relation>
<relation id="31"><tag k="subtype" v="speed_limit"/><member role="refers" ref="13"/></relation>
<relation id="32"><tag k="subtype" v="speed_limit"/><tag k="sign_type" v="25 mph"/></relation>
</osm>"""


def tag(key, value):
    return f'<tag k="{key}" v="{value}"/>'


def test_degrees_become_metres_from_the_origin(read):
    metres_north, metres_east = 110_574.3 * 0.9996, 111_319.5 * 0.9996
    x, length = 0.000015 * metres_east, 0.001 * metres_north
    centre = read(ROAD.format("")).lanes["21"].centre
    assert np.allclose(centre[[0, -1]], [[x, 0], [x, length]], atol=0.002)
    centre = read(ROAD.format(""), origin=(-0.001, 9.0)).lanes["21"].centre
    assert np.allclose(centre[0], [x, length], atol=0.002)


def test_a_given_centre_line_is_used_in_the_lanes_direction(read):
    centre = read(ROAD.format('<member role="centerline" ref="13"/>')).lanes["21"].centre
    assert np.allclose(centre, [[1.113, 0], [1.113, 110.53]], atol=0.002)


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        (tag("subtype", "crosswalk"), set()),
        (tag("subtype", "road_shoulder"), set()),
        (tag("participant:bicycle", "yes"), set()),
        (tag("participant:vehicle:bus", "yes"), set()),
        (tag("subtype", "bus_lane") + tag("participant:vehicle:car", "yes"), {"21"}),
        (tag("one_way", "no"), {"21", "21_reverse"}),
        (tag("one_way:bicycle", "no"), {"21"}),
    ],
)
def test_tags_decide_who_drives_which_way(tags, lanes, read):
    graph = read(ROAD.format(tags))
    assert set(graph.lanes) - {"22"} == lanes
    assert not graph.links.edges


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("", math.inf),
        (tag("speed_limit", "36"), 10.0),
        (tag("speed_limit", "36km/h"), 10.0),
        (tag("speed_limit", "7 m/s"), 7.0),
        ('<member role="regulatory_element" ref="31"/>', 60 / 3.6),
        ('<member role="regulatory_element" ref="32"/>', 11.176),
    ],
)
def test_speed_limits(content, limit, read):
    assert read(ROAD.format(content)).lanes["21"].speed_limit == pytest.approx(limit)


def test_deleted_and_broken_lanelets_are_left_out(read, caplog):
    text = ROAD.format("")
    assert set(read(text.replace('id="21"', 'id="21" action="delete"')).lanes) == {"22"}
    assert not caplog.text
    assert set(read(text.replace('ref="12"', 'ref="99"', 1)).lanes) == {"22"}
    assert "map:7: <relation> '21': left out" in caplog.text


@pytest.mark.parametrize("side", ["right", "left"])
def test_a_roundabout_is_recognised_by_its_shape(side, read):
    (junction,) = find_junctions(read(lanelet2(crossings(roundabout=True, side=side))))
    assert (junction.is_roundabout, junction.entries, len(junction.routes)) == (True, 4, 16)


@pytest.mark.parametrize(
    ("name", "origin", "roundabouts"),
    [("karlsruhe_mapping_example", (49.0, 8.4), 2), ("ssv2_intersection", (35.6, 139.7), 0)],
)
def test_real_maps_agree_with_the_lanelet2_library(name, origin, roundabouts, shared_map):
    library = pytest.importorskip("lanelet2")
    file = shared_map(f"lanelet2/{name}.osm")
    graph = read_map(file, origin)
    projector = library.projection.UtmProjector(library.io.Origin(*origin))
    theirs, _ = library.io.loadRobust(str(file), projector)
    rules = library.traffic_rules.create("de", library.traffic_rules.Participants.Vehicle)
    routing = library.routing.RoutingGraph(theirs, rules)

    def id_of(lanelet):
        return f"{lanelet.id}{'_reverse' * lanelet.inverted()}"

    lanelets = [way for each in theirs.laneletLayer for way in (each, each.invert())]
    lanelets = list(filter(rules.canPass, lanelets))
    assert set(map(id_of, lanelets)) == set(graph.lanes)
    for lanelet in lanelets:
        ours = shapely.linestrings(graph.lanes[id_of(lanelet)].centre)
        line = shapely.linestrings([(point.x, point.y) for point in lanelet.centerline])
        assert shapely.hausdorff_distance(ours, line, densify=0.1) < 0.2
        assert set(graph.links.succ[id_of(lanelet)]) == set(map(id_of, routing.following(lanelet)))
    assert sum(junction.is_roundabout for junction in find_junctions(graph)) == roundabouts
