import copy
import math
import random
import re
import xml.etree.ElementTree as ET
from itertools import pairwise

import numpy as np
import pytest
import shapely

from harness.map_writers import crossings, lanelet2
from intersection_scenarios.maps.junctions import find_junctions
from intersection_scenarios.maps.lanes import Lane, LaneGraph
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


@pytest.mark.parametrize(
    ("lacking", "end", "said"), [(6, [15, 50], []), (4, [1.67, 110.53], ["1"])]
)
def test_only_the_lanes_own_nodes_need_local_coordinates(lacking, end, said, read):
    text = ROAD.format("")
    for id, (x, y) in enumerate([(13, 0), (13, 50), (17, 0), (17, 50), (0, 0), (0, 0)], 1):
        local = "" if id == lacking else tag("local_x", x) + tag("local_y", y)
        text = re.sub(f'(<node id="{id}".*?)/>', rf"\1>{local}</node>", text)
    graph = read(text)
    assert np.allclose(graph.lanes["21"].centre[-1], end, atol=0.01)
    assert [line.split()[0] for line in graph.warnings if "lack local_x" in line] == said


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


@pytest.mark.parametrize("rule", ["speed_limit", "traffic_sign"])
@pytest.mark.parametrize("role", ['role="regulatory_element"', 'role="" type="relation"'])
@pytest.mark.parametrize(
    ("sign", "kmh"),
    [
        ("de274_1-20", 20),
        ("de274.1-20", 20),
        ("de274_1", 30),
        ("de310", 50),
        ("usR2-1-25", 40.2336),
    ],
)
def test_a_sign_sets_the_speed_limit(rule, role, sign, kmh, read):
    text = ROAD.format(f'<member {role} ref="31"/>').replace("de274-60", sign)
    graph = read(text.replace("speed_limit", rule, 1))
    assert graph.lanes["21"].speed_limit == pytest.approx(kmh / 3.6)


def way(*nodes, **tags):
    inside = [*(f'<nd ref="{node}"/>' for node in nodes), *(tag(*pair) for pair in tags.items())]
    return f'<way id="40">{"".join(inside)}</way>'


KEEPOUT = '<relation id="41"><member role="outer" ref="40"/>{}{}</relation>'.format(
    tag("type", "multipolygon"), tag("subtype", "keepout")
)


@pytest.mark.parametrize(
    ("drawn", "warning"),
    [
        (way(1, 4, type="lift_gate"), "drive through them: 'lift_gate' (1), '40'"),
        (way(1, 4, type="stop_line"), None),
        (way(5, 6, type="wall"), None),
        (way(1, 2, 4, 3, 1) + KEEPOUT, "drive through them: 'keepout' (1), '41'"),
        (way(1, 2, 6, 5, 1) + KEEPOUT, None),
        (way(5, 6, type="traffic_sign", subtype="de267"), "signs: 'de267' (1)"),
        (way(5, 6, type="traffic_sign", subtype="de205"), None),
        ('<node id="7" lat="0" lon="9" visible="false"/>', "visible in <node> (1)"),
    ],
)
def test_what_is_drawn_is_named_if_it_matters(drawn, warning, read):
    plain, graph = read(ROAD.format("")), read(ROAD.format("").replace("</osm>", drawn + "</osm>"))
    lines = set(graph.warnings) - set(plain.warnings)
    assert [warning in line for line in lines] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (tag("subtype", "avenue"), "1 lanelets of unknown subtype, which participant"),
        (tag("subtype", "main_road"), "are taken for roads: 'main_road' (1)"),
        (tag("speed_limit", "fast"), "1 speed limits are not understood, and do not hold: 'fast'"),
        (tag("one_way", "maybe"), "'one_way=maybe' (1)"),
        (tag("participant:bicycle", "no"), "would open: 'participant:bicycle=no' (1)"),
        (tag("dynamic", "yes"), "'dynamic' (1)"),
        ('<member role="regulatory_element" ref="99"/>', "1 regulatory elements are missing"),
        ('<member role="centerline" ref="99"/>', "1 lanelets keep to their middle"),
        ('<member role="left" ref="13"/>', "1 lanelets that lack a whole bound"),
        (f'</relation><relation id="9">{tag("subtype", "speed_bump")}', "speed_bump' (1)"),
    ],
)
def test_what_is_not_honoured_is_named(content, warning, read):
    plain = read(ROAD.format("")).warnings
    assert plain == ["2 speed limits belong to no lanelet: '31', '32'"]
    (line,) = set(read(ROAD.format(content)).warnings) - set(plain)
    assert warning in line


@pytest.mark.parametrize("seed", range(3))
def test_a_bound_may_be_several_ways_in_any_order_and_direction(seed, read):
    whole, rng = lanelet2(crossings()), random.Random(seed)
    root = ET.fromstring(whole)
    for way in [way for way in root.findall("way") if len(way) > 3]:
        cuts = [0, *sorted(rng.sample(range(1, len(way) - 1), 2)), len(way) - 1]
        relation = root.find(f"relation/member[@ref='{way.get('id')}']/..")
        member = relation.find(f"member[@ref='{way.get('id')}']")
        relation.remove(member)
        for a, b in rng.sample(list(pairwise(cuts)), 3):
            part = ET.SubElement(root, "way", id=f"{way.get('id')}_{a}")
            part.extend(way[a : b + 1][:: rng.choice((1, -1))])
            ET.SubElement(relation, "member", role=member.get("role"), ref=part.get("id"))
    split, original = read(ET.tostring(root)), read(whole)
    assert ["8 lanelets have a bound of several ways" in each for each in split.warnings] == [True]
    assert set(split.links.edges) == set(original.links.edges)
    for id, lane in original.lanes.items():
        assert np.array_equal(split.lanes[id].centre, lane.centre)


@pytest.mark.parametrize(("gap", "links", "warning"), [(0.1, 1, "joined 1"), (1, 0, "no link")])
def test_lanelets_that_nearly_meet_are_joined_or_named(gap, links, warning, read):
    ends = {"a": (0, 20), "b": (20 + gap, 40)}
    lanes = {id: Lane(np.array([[a, 0.0], [b, 0.0]]), 3.5) for id, (a, b) in ends.items()}
    graph = read(lanelet2(LaneGraph(lanes, [], marks_junctions=False)))
    assert graph.links.number_of_edges() == links
    assert [warning in line for line in graph.warnings] == [True]


def test_lanelets_that_meet_in_nodes_of_their_own_are_joined_and_named(read):
    root = ET.fromstring(lanelet2(crossings()))
    end = root.find("way/nd")  # where the first entry meets the junction
    twin = copy.deepcopy(root.find(f"node[@id='{end.get('ref')}']"))
    twin.set("id", "twin")
    end.set("ref", "twin")
    root.append(twin)
    graph = read(ET.tostring(root))
    assert graph.links.number_of_edges() == 24
    assert [line[:14] for line in graph.warnings] == ["joined 3 pairs"]


def test_deleted_and_broken_lanelets_are_left_out(read, caplog):
    text = ROAD.format("")
    assert set(read(text.replace('id="21"', 'id="21" action="delete"')).lanes) == {"22"}
    assert "left out" not in caplog.text
    assert set(read(text.replace('ref="12"', 'ref="99"', 1)).lanes) == {"22"}
    assert "map: left out 1 lanelets that lack a whole bound on each side: '21'" in caplog.text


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
