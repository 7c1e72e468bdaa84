import math

import numpy as np
import pytest
import shapely
from matplotlib.image import imread

from harness import map_writers
from harness.other_readers import crossings_by_lanelet2, crossings_by_sumolib
from harness.sumo import call
from intersection_scenarios import load_scenario, scenario_from_data
from intersection_scenarios.maps import crossings as choice
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import choose_junction
from intersection_scenarios.maps.readers import read_map
from scenario_sim.cli.main import execute

# The written junction's eastern arm runs along the x axis, 3.5 m to either side.
OVER_THE_ARM = [(18, -4), (18, 4)], [(22, -4), (22, 4)]
BOUNDED = ("lanelet2", "commonroad")


def in_lanelet2(id, left, right, more=""):
    parts = members = ""
    for role, bound in (("left", left), ("right", right)):
        way = f"{id}{role}"
        for k, (x, y) in enumerate(bound):
            parts += (
                f'<node id="{way}{k}"><tag k="local_x" v="{x}"/><tag k="local_y" v="{y}"/></node>'
            )
        nodes = "".join(f'<nd ref="{way}{k}"/>' for k in range(len(bound)))
        parts += f'<way id="{way}">{nodes}</way>'
        members += f'<member type="way" role="{role}" ref="{way}"/>'
    tags = f'<tag k="type" v="lanelet"/><tag k="subtype" v="crosswalk"/>{more}'
    return f'{parts}<relation id="{id}">{members}{tags}</relation>'


def in_commonroad(id, left, right, more="", kind="crosswalk"):
    bounds = "".join(
        f"<{tag}>{''.join(f'<point><x>{x}</x><y>{y}</y></point>' for x, y in bound)}</{tag}>"
        for tag, bound in (("leftBound", left), ("rightBound", right))
    )
    return f'<lanelet id="{id}">{bounds}<laneletType>{kind}</laneletType>{more}</lanelet>'


def in_sumo(id, left, right):
    shape = " ".join(f"{x},{y}" for x, y in np.mean([left, right], axis=0))
    width = math.dist(left[0], right[0])
    lane = f'<lane id="{id}_0" allow="pedestrian" width="{width}" shape="{shape}"/>'
    return f'<edge id="{id}" function="crossing">{lane}</edge>'


def in_opendrive(id, left, right):
    corners = "".join(f'<cornerRoad s="{x}" t="{y}"/>' for x, y in [*left, *right[::-1]])
    thing = f'<object id="{id}" type="crosswalk"><outline>{corners}</outline></object>'
    return road_with(f"<objects>{thing}</objects>", id=f"of {id}")


def road_with(inside, shape="<line/>", id="r"):
    geometry = f'<geometry s="0" x="0" y="0" hdg="0" length="40">{shape}</geometry>'
    return f'<road id="{id}" length="40"><planView>{geometry}</planView>{inside}</road>'


PARTS = {
    "sumo": in_sumo,
    "lanelet2": in_lanelet2,
    "commonroad": in_commonroad,
    "opendrive": in_opendrive,
}


def junction_with(format, *parts):
    body, mark, root = map_writers.WRITERS[format](map_writers.crossings()).rpartition("</")
    return "".join([body, *parts, mark, root])


def imported(graph):
    return import_junction(graph, choose_junction(graph), "a", vehicles=1)


def assert_is(crossing, ends, width):
    assert shapely.MultiPoint(crossing.points).hausdorff_distance(shapely.MultiPoint(ends)) < 0.01
    assert crossing.width == pytest.approx(width, abs=0.01)


@pytest.mark.parametrize("format", PARTS)
def test_only_crossings_that_a_path_passes_over_are_written(format, tmp_path, capsys):
    aside = [(18, 20), (18, 28)], [(22, 20), (22, 28)]
    text = junction_with(format, PARTS[format]("-70", *OVER_THE_ARM), PARTS[format]("99", *aside))
    (tmp_path / "map").write_text(text)
    assert execute(f"import {tmp_path}/map --vehicles 1 --out {tmp_path}/a.yaml".split()) == 0
    out, err = capsys.readouterr()
    assert "1 vehicles, 1 crossings" in out
    assert not err
    (crossing,) = load_scenario(tmp_path / "a.yaml").crossings
    assert crossing.id == "crossing_-70"
    assert_is(crossing, [(20, -4), (20, 4)], 4)


def test_the_plot_shows_them(tmp_path):
    pictures = []
    for parts in ([], [in_sumo("c", *OVER_THE_ARM)]):
        (tmp_path / "map").write_text(junction_with("sumo", *parts))
        line = f"import {tmp_path}/map --vehicles 1 --out {tmp_path}/a.yaml --plot --overwrite"
        assert execute(line.split()) == 0
        pictures.append(imread(tmp_path / "a.png"))
    rows, columns = np.nonzero((pictures[0] != pictures[1]).any(axis=2))
    assert np.ptp(rows) / np.ptp(columns) == pytest.approx(8 / 4, abs=0.15)


@pytest.mark.parametrize("format", ["sumo", *BOUNDED])
def test_a_bent_crossing_becomes_straight_ones(format, read):
    left, right = ([(x, -8), (x + 0.1, -4), (x, 0), (x + 6, 8)] for x in (19, 21))
    first, second = read(junction_with(format, PARTS[format]("99", left, right))).crossings
    assert (first.id, second.id) == ("crossing_99/1", "crossing_99/2")
    assert np.allclose(
        [*first.points, *second.points], [(20, -8), (20, 0), (20, 0), (26, 8)], atol=0.3
    )


@pytest.mark.parametrize("format", BOUNDED)
def test_crossings_are_joined_on_the_road_and_not_at_its_edge(format, read):
    parts = [
        PARTS[format](f"9{k}", [(18, a), (18, b)], [(22, a), (22, b)])
        for k, (a, b) in enumerate([(-3.5, 0), (3.5, 0), (3.5, 9)])
    ]
    road, beyond = read(junction_with(format, *parts)).crossings
    assert_is(road, [(20, -3.5), (20, 3.5)], 4)
    assert_is(beyond, [(20, 3.5), (20, 9)], 4)


def test_a_lanelets_bounds_may_run_either_way(read):
    left, right = OVER_THE_ARM
    (crossing,) = read(junction_with("lanelet2", in_lanelet2("99", left, right[::-1]))).crossings
    assert_is(crossing, [(20, -4), (20, 4)], 4)


def test_a_pavement_is_a_crossing_only_if_an_intersection_says_so(read):
    pavement = in_commonroad("99", *OVER_THE_ARM, kind="sidewalk")
    listing = (
        '<intersection id="98"><crossing><crossingLanelet ref="99"/></crossing></intersection>'
    )
    assert read(junction_with("commonroad", pavement)).crossings == []
    graph = read(junction_with("commonroad", pavement, listing))
    assert ([crossing.id for crossing in graph.crossings], graph.warnings) == (["crossing_99"], [])


def outline(tag, first, second, corners):
    inside = "".join(f'<{tag} {first}="{a}" {second}="{b}"/>' for a, b in corners)
    return f"<outline>{inside}</outline>"


def stripes():
    boxes = ([(18, t), (22, t), (22, t + 1), (18, t + 1)] for t in (-4, -1, 3))
    return f"<outlines>{''.join(outline('cornerRoad', 's', 't', box) for box in boxes)}</outlines>"


@pytest.mark.parametrize(
    ("attributes", "inside", "ends", "width"),
    [
        ('length="4" width="8"', "", [(20, -3), (20, 5)], 4),
        (f'length="8" width="4" hdg="{math.pi / 2}"', "", [(20, -3), (20, 5)], 4),
        ('length="5" width="3"', "", [(20, -0.5), (20, 2.5)], 5),
        ('length="12" width="3"', "", [(14, 1), (26, 1)], 3),
        (
            f'length="1" width="1" hdg="{math.pi / 2}"',
            outline("cornerLocal", "u", "v", [(0, 0), (8, 0), (8, 3), (0, 3), (0, 0)]),
            [(18.5, 1), (18.5, 9)],
            3,
        ),
        ("", stripes(), [(20, -4), (20, 4)], 4),
        (
            "",
            outline("cornerRoad", "s", "t", [(38, -4), (42, -4), (42, 4), (38, 4)]),
            [(40, -4), (40, 4)],
            4,
        ),
        (
            "",
            outline("cornerRoad", "s", "t", [(10, -6), (13, -6), (22, 6), (19, 6)]),
            [(11.5, -6), (20.5, 6)],
            2.4,
        ),
    ],
    ids=["box", "turned", "one lane", "beside", "local", "stripes", "road's end", "slanting"],
)
def test_an_opendrive_object_in_each_of_its_forms(attributes, inside, ends, width, read):
    thing = (
        f'<objects><object type="crosswalk" s="20" t="1" {attributes}>{inside}</object></objects>'
    )
    (crossing,) = read(junction_with("opendrive", road_with(thing))).crossings
    assert_is(crossing, ends, width)


def test_an_opendrive_object_turns_with_its_road(read):
    thing = '<objects><object type="crosswalk" s="20" t="0" length="3" width="8"/></objects>'
    text = junction_with("opendrive", road_with(thing, '<arc curvature="0.05"/>'))
    (crossing,) = read(text).crossings
    assert_is(crossing, [(r * math.sin(1), 20 - r * math.cos(1)) for r in (16, 24)], 3)


def test_any_ids_become_distinct_ones_that_walkers_can_use(read):
    ids = ["=1", "+1", "_1", "@ x", "x" * 90, "x" * 91]
    parts = [
        in_sumo(id, [(x, -4), (x, 4)], [(x + 1, -4), (x + 1, 4)]) for x, id in enumerate(ids, 20)
    ]
    crossings = imported(read(junction_with("sumo", *parts))).scenario.crossings
    data = {
        "paths": {"p": [[0, 0], [40, 0]]},
        "vehicles": [{"id": "a", "path": "p"}],
        "crossings": [vars(crossing) for crossing in crossings],
        "walkers": [{"crossing": crossing.id, "per_hour": 1} for crossing in crossings],
    }
    assert len(scenario_from_data(data).walkers) == len(ids)


def an_object(attributes, inside=""):
    thing = f'<object id="99" type="crosswalk" s="20" {attributes}>{inside}</object>'
    return road_with(f"<objects>{thing}</objects>")


BROKEN, POINT = "left out 1 crossings whose shape", [(20, 0), (20, 0)]
FOR_CARS = '<tag k="participant:vehicle" v="yes"/>', "<userOneWay>car</userOneWay>"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("format", "part", "message"),
    [
        *((format, PARTS[format]("99", POINT, POINT), BROKEN) for format in PARTS),
        *((format, PARTS[format]("99", POINT[:1], POINT), BROKEN) for format in BOUNDED),
        ("sumo", '<edge id="99" function="crossing"/>', BROKEN),
        ("sumo", in_sumo("99", *OVER_THE_ARM).replace('"4.0"', '"-1"'), BROKEN),
        ("lanelet2", in_lanelet2("99", *OVER_THE_ARM, FOR_CARS[0]), "open to cars"),
        ("commonroad", in_commonroad("99", *OVER_THE_ARM, FOR_CARS[1]), "open to cars"),
        ("opendrive", an_object(""), BROKEN),
        ("opendrive", an_object('length="500" width="500"'), BROKEN),
        ("opendrive", an_object('length="4" width="8"', '<repeat s="0" length="9"/>'), BROKEN),
        ("opendrive", road_with('<signals><signal type="1000003"/></signals>', id="99"), "1000003"),
        ("opendrive", '<junction id="j"><crossPath crossingRoad="99"/></junction>', "crossPath"),
    ],
    ids=lambda value: value[:12],
)
def test_one_that_cannot_be_used_is_named(format, part, message, read):
    graph = read(junction_with(format, part))
    (warning,) = graph.warnings
    assert message in warning
    assert "'99'" in warning
    assert graph.crossings == []


def test_those_past_the_limit_are_named(read, monkeypatch):
    monkeypatch.setattr(choice, "MAX_CROSSINGS", 1)
    made = imported(read(junction_with("sumo", *(in_sumo(id, *OVER_THE_ARM) for id in "ab"))))
    assert len(made.scenario.crossings) == 1
    assert made.warnings == ["left out 1 crossings, for the limit of 1: 'crossing_b'"]


def test_a_route_gets_the_crossings_that_sumo_lays_over_its_edges(tmp_path):
    pytest.importorskip("sumo", reason="SUMO is not installed")
    plain, net, routes, out = (tmp_path / name for name in ("p.xml", "n.xml", "r.xml", "a.yaml"))
    call("netgenerate", "--grid", "--grid.number", 3, "--grid.attach-length", 100, "-o", plain)
    call("netconvert", "-s", plain, "--sidewalks.guess", "--crossings.guess", "-o", net)
    edges = ["left1A1", "A1B1", "B1B2", "B2top1"]
    route = f'<route edges="{" ".join(edges)}"/>'
    routes.write_text(f'<routes><vehicle id="v" depart="0">{route}</vehicle></routes>')
    assert execute(f"import {net} --routes {routes} --out {out}".split()) == 0
    theirs = {
        f"crossing_{id[1:]}": (shape, width)
        for id, (shape, width, crossed) in crossings_by_sumolib(str(net)).items()
        # The route's outer ends are no junctions that it passes.
        if crossed.intersection(edges) and id[1:3] in ("A1", "B1", "B2")
    }
    ours = load_scenario(out).crossings
    assert {crossing.id for crossing in ours} == theirs.keys()
    assert len(ours) == 6
    for crossing in ours:
        assert_is(crossing, *theirs[crossing.id])


def test_a_real_network_agrees_with_sumolib(shared_map):
    pytest.importorskip("sumolib")
    file = shared_map("sumo/mcity.net.xml")
    ours = {crossing.id: crossing for crossing in read_map(file).crossings}
    theirs = crossings_by_sumolib(str(file))
    assert len(ours) == len(theirs) == 16
    for id, (shape, width, _) in theirs.items():
        assert_is(ours[f"crossing_{id[1:]}"], shape, width)


def test_a_real_map_agrees_with_lanelet2(shared_map):
    pytest.importorskip("lanelet2")
    file, origin = shared_map("tracks/k729_2022-03-16.osm"), (49.01160993928274, 8.43856470258739)
    graph, theirs = read_map(file, origin), crossings_by_lanelet2(str(file), *origin)
    assert len(graph.crossings) == len(theirs) == 7
    for crossing in graph.crossings:
        one, other = map(shapely.Polygon, (crossing.corners, theirs[crossing.id.split("_")[1]]))
        assert (one & other).area > 0.8 * (one | other).area
    # The other two lie on the strip between the carriageways.
    assert len(imported(graph).scenario.crossings) == 5
