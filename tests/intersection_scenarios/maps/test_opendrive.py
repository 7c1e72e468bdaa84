import math

import numpy as np
import pytest
import shapely
from scipy.integrate import quad
from scipy.special import fresnel

from harness.other_readers import by_pyxodr
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import choose_junction
from intersection_scenarios.maps.readers import read_map


def lane(id, inside="", width='<width sOffset="0" a="4"/>', kind='type="driving"'):
    return f'<lane id="{id}" {kind}>{width}{inside}</lane>'


def section(s=0, left="", right="", more=""):
    sides = (
        f"<{tag}>{lanes}</{tag}>" for tag, lanes in (("left", left), ("right", right)) if lanes
    )
    return f'<laneSection s="{s}" {more}>{"".join(sides)}</laneSection>'


def road(lanes, shape="<line/>", length=40, id=1, at=(0, 0, 0), more="", inside=""):
    return (
        f'<road id="{id}" length="{length}" {more}>{inside}<planView><geometry s="0" x="{at[0]}" '
        f'y="{at[1]}" hdg="{at[2]}" length="{length}">{shape}</geometry></planView>'
        f"<lanes>{lanes}</lanes></road>"
    )


@pytest.fixture
def roads(read):
    return lambda *parts: read(f"<OpenDRIVE>{''.join(parts)}</OpenDRIVE>")


def ends(graph, id):
    return graph.lanes[id].centre[[0, -1]]


def clothoid_end(length, curvature):
    scale = math.sqrt(math.pi * length / curvature)
    sine, cosine = fresnel(length / scale)
    return scale * cosine, scale * sine, curvature * length / 2


PARABOLA = quad(lambda u: math.hypot(1, 0.04 * u), 0, 30)[0]
ZEROS = 'aU="0" cU="0" dU="0" aV="0" bV="0" dV="0"'


@pytest.mark.parametrize(
    ("shape", "length", "end"),
    [
        ("<line/>", 40, (40, 0, 0)),
        ('<arc curvature="-0.1"/>', 5 * math.pi, (10, -10, -math.pi / 2)),
        ('<arc curvature="0"/>', 40, (40, 0, 0)),
        ('<spiral curvStart="0" curvEnd="0.1"/>', 40, clothoid_end(40, 0.1)),
        ('<spiral curvStart="0.1" curvEnd="0.1"/>', 10 * math.pi, (0, 20, math.pi)),
        ('<poly3 a="0" b="0" c="0.02" d="0"/>', PARABOLA, (30, 18, math.atan(1.2))),
        (f'<paramPoly3 {ZEROS} bU="30" cV="18"/>', PARABOLA, (30, 18, math.atan(1.2))),
        (
            f'<paramPoly3 {ZEROS} bU="{30 / PARABOLA}" cV="{18 / PARABOLA**2}" '
            'pRange="arcLength"/>',
            PARABOLA,
            (30, 18, math.atan(1.2)),
        ),
    ],
)
def test_every_kind_of_geometry_ends_where_mathematics_says(shape, length, end, roads):
    graph = roads(road(section(right=lane(-1)), shape, length, at=(100, 200, math.pi / 2)))
    u, v, yaw = end
    u, v = u + 2 * math.sin(yaw), v - 2 * math.cos(yaw)
    assert np.allclose(ends(graph, "1.0.-1"), [[102, 200], [100 - v, 200 + u]], atol=0.003)


def test_offsets_widths_and_sections_add_up(roads):
    onward = '<link><successor id="-2"/></link>'
    widening = '<width sOffset="0" a="0"/><width sOffset="10" a="0" b="0.3"/>'
    lanes = (
        '<laneOffset s="0" a="1"/><laneOffset s="20" a="1" c="0.005"/>'
        + section(0, lane(2) + lane(1, kind='type="median"'), lane(-1, onward))
        + section(20, right=lane(-1, width=widening) + lane(-2))
    )
    graph = roads(road(lanes))
    assert np.allclose(ends(graph, "1.0.2"), [[20, 7], [0, 7]])
    assert np.allclose(ends(graph, "1.1.-1"), [[20, 1], [40, 1.5]])
    assert np.allclose(ends(graph, "1.1.-2"), [[20, -1], [40, -2]])
    assert list(graph.links.edges) == [("1.0.-1", "1.1.-2")]


def test_borders_and_sections_for_one_side(roads):
    borders = [lane(-k, width=f'<border sOffset="0" a="{a}"/>') for k, a in ((1, -3), (2, -7))]
    lanes = section(0, lane(1), "".join(borders)) + section(10, lane(1), more='singleSide="true"')
    graph = roads(road(lanes))
    assert np.allclose(ends(graph, "1.0.-2"), [[0, -5], [40, -5]])
    assert np.allclose(ends(graph, "1.1.1"), [[40, 2], [10, 2]])


@pytest.mark.parametrize(
    ("rule", "kind", "inside", "starts"),
    [
        ("RHT", 'type="driving"', "", [0]),
        ("LHT", 'type="driving"', "", [40]),
        ("LHT", 'type="driving" direction="reversed"', "", [0]),
        ("RHT", 'type="bidirectional"', "", [0, 40]),
        ("RHT", 'type="sidewalk"', "", []),
        ("RHT", 'type="driving"', '<access rule="allow" restriction="bus"/>', []),
        ("RHT", 'type="driving"', '<access rule="deny" restriction="truck"/>', [0]),
        (
            "RHT",
            'type="driving"',
            '<access rule="deny"><restriction type="passengerCar"/></access>',
            [],
        ),
    ],
)
def test_who_drives_which_way(rule, kind, inside, starts, roads):
    graph = roads(road(section(0, lane(1), lane(-1, inside, kind=kind)), more=f'rule="{rule}"'))
    assert [each.centre[0, 0] for id, each in graph.lanes.items() if "-1" in id] == starts


def test_a_lanes_speed_limit_replaces_its_roads(roads):
    kinds = (
        '<type s="0"><speed max="no limit"/></type><type s="20"><speed max="20" unit="mph"/></type>'
    )
    lanes = section(0, right=lane(-1)) + section(20, lane(1, '<speed max="12"/>'), lane(-1))
    limits = {id: each.speed_limit for id, each in roads(road(lanes, inside=kinds)).lanes.items()}
    assert limits == pytest.approx({"1.0.-1": math.inf, "1.1.1": 12, "1.1.-1": 8.9408})


def test_a_play_street_is_driven_at_walking_pace(roads):
    graph = roads(road(section(right=lane(-1)), inside='<type type="townPlayStreet"/>'))
    assert graph.lanes["1.0.-1"].speed_limit == pytest.approx(7 / 3.6)


@pytest.mark.parametrize(("begin", "limit"), [(0, 12), (30, 3)])
def test_the_roads_limit_holds_until_the_lanes_own_begins(begin, limit, roads):
    own = lane(-1, f'<speed sOffset="{begin}" max="12"/>')
    graph = roads(road(section(right=own), inside='<type s="0"><speed max="3"/></type>'))
    assert graph.lanes["1.0.-1"].speed_limit == limit


@pytest.mark.parametrize(
    ("thing", "inside", "blocks"),
    [
        ('type="barrier" t="-2"', "", True),
        ('type="barrier" t="1" hdg="1.57" length="8"', "", True),
        ('type="barrier" t="1" length="8"', "", False),
        ('type="tree" t="1" width="9"', "", False),
        ('type="pole" t="-2" zOffset="5"', "", False),
        ('type="roadMark" t="-2"', "", False),
        ('type="railing" t="-2"', '<repeat s="0" length="40" tStart="-5" tEnd="-5"/>', False),
        ('type="railing" t="-5"', '<repeat s="0" length="40" tStart="-5" tEnd="-2"/>', True),
        (
            'type="building" t="9"',
            '<outline><cornerLocal u="0" v="9"/><cornerLocal u="0" v="-19"/></outline>',
            True,
        ),
        ('type="building" t="9"', '<outline><cornerRoad s="9" t="-2"/></outline>', True),
    ],
)
def test_scenery_is_harmless_unless_it_stands_on_a_lane(thing, inside, blocks, roads):
    things = f'<objects><object s="20" {thing}>{inside}</object></objects>'
    graph = roads(road(section(right=lane(-1)), inside=things))
    assert ["1 objects stand on a lane" in line for line in graph.warnings] == [True] * blocks


def test_a_rail_that_follows_a_bend_stands_on_no_lane(roads):
    angles = np.linspace(-1, 1, 9)
    corners = (f'<cornerLocal u="{19 * np.sin(a)}" v="{19 - 19 * np.cos(a)}"/>' for a in angles)
    rail = f'<object type="barrier" s="20" t="1"><outline>{"".join(corners)}</outline></object>'
    shape, inside = '<arc curvature="0.05"/>', f"<objects>{rail}</objects>"
    assert roads(road(section(right=lane(-1)), shape, inside=inside)).warnings == []
    (line,) = roads(road(section(left=lane(1)), shape, inside=inside)).warnings
    assert "stand on a lane" in line


def test_a_direct_junction_joins_roads_at_either_end(roads):
    def meeting(tag):
        return f'<link><{tag} elementType="junction" elementId="9"/></link>'

    connections = "".join(
        f'<connection incomingRoad="{id}" linkedRoad="3" contactPoint="end">'
        '<laneLink from="-1" to="1"/></connection>'
        for id in (1, 2)
    )
    graph = roads(
        road(section(right=lane(-1)), inside=meeting("successor")),
        road(section(right=lane(-1)), id=2, at=(0.8, -8, 0.2), inside=meeting("successor")),
        road(section(left=lane(1)), id=3, at=(80, 0, math.pi), inside=meeting("successor")),
        f'<junction id="9" type="direct">{connections}</junction>',
    )
    imported = import_junction(graph, choose_junction(graph), "merge", vehicles=4)
    assert list(imported.scenario.paths) == ["1.0.-1_to_3.0.1", "2.0.-1_to_3.0.1"]


def onward(contact, number=-1):
    link = f'<link><successor elementType="road" elementId="2" contactPoint="{contact}"/></link>'
    first = road(section(right=lane(-1, f'<link><successor id="{number}"/></link>')), inside=link)
    return first, road(section(left=lane(1), right=lane(-1)), id=2, at=(40, 0, 0))


def signed(sign, inside=""):
    signals = f"<signals><signal {sign}>{inside}</signal></signals>"
    return road(section(right=lane(-1)), inside=signals)


PINCHED = '<width a="4"/><width sOffset="9" a="0.1"/><width sOffset="19" a="4"/>'
BACKWARD = '<userData><other/><vectorLane travelDir="backward"/></userData>'


@pytest.mark.parametrize(
    ("parts", "links", "warning"),
    [
        (onward("end"), 1, "1 links join the ends that meet"),
        (onward("start", 1), 0, "1 links between lanes that oppose each other"),
        (onward("start", -7), 0, "1 references lead to nothing in the map: lane -7 of road '2'"),
        ((road(section(right=lane(-1) + lane(-2, kind='type="special1"'))),), 0, "'special1' (1)"),
        ((road(section(right=lane(-1) + lane(-2, width='<width a="0.3"/>'))),), 0, "too narrow"),
        ((road(section(right=lane(-1, '<material friction="0.2"/>'))),), 0, "a low friction"),
        ((road(section(right=lane(-1)), inside='<type type="bicycle"/>'),), 0, "'bicycle' (1)"),
        ((*onward("start"), "<header><defaultRegulations/></header>"), 1, "<defaultRegulations>"),
        ((signed('type="206"', "<semantics><speed/></semantics>"),), 0, "<speed> in <semantics>"),
        ((signed('type="267" dynamic="yes"'),), 0, "signs: '267' (1)"),
        ((road(section(right=lane(-1, width=PINCHED))),), 0, "1 lanes close up on the way"),
        ((road(section(right=lane(-1, '<access restriction="through"/>'))),), 0, "'through' (1)"),
        ((road(section(right=lane(-1, BACKWARD))),), 0, "not as their travelDir does"),
        ((*onward("start"), '<junction id="9" type="virtual"/>'), 1, "'virtual' (1)"),
        ((*onward("start"), '<include file="more.xml"/>'), 1, "<include> (1)"),
        (
            (road(section(right=lane(-1)), inside='<signals><signal type="274"/></signals>'),),
            0,
            "signs: '274' (1)",
        ),
        (
            (road(section(right=lane(-1)), inside='<objects><object type="car"/></objects>'),),
            0,
            "objects: 'car' (1)",
        ),
    ],
)
def test_what_is_mended_or_not_honoured_is_named(parts, links, warning, roads):
    graph = roads(*parts)
    assert graph.links.number_of_edges() == links
    assert warning in graph.warnings[0]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["fabriksgatan", "multi_intersections", "route_strategy_LHT"])
def test_real_maps_agree_with_pyxodr(name, shared_map):
    pytest.importorskip("pyxodr.road_objects.network")
    file = shared_map(f"opendrive/{name}.xodr")
    graph = read_map(file)
    theirs, _ = by_pyxodr(file)
    assert set(theirs) == set(graph.lanes)
    for id, line in theirs.items():
        ours = shapely.linestrings(graph.lanes[id].centre)
        assert shapely.hausdorff_distance(ours, shapely.linestrings(line)) < 0.2
    for first, second in graph.links.edges:
        assert math.dist(graph.lanes[first].centre[-1], graph.lanes[second].centre[0]) < 0.05
