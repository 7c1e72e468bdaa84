import re
import xml.etree.ElementTree as ET
from collections import Counter

import numpy as np
import pytest
import sumolib

from intersection_core.errors import InputError
from intersection_scenarios import load_scenario
from intersection_scenarios.demand import importer, path_budget, wishes
from intersection_scenarios.demand.importer import import_traffic
from intersection_scenarios.maps.readers import read_map
from scenario_sim.cli.main import execute
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

# Eastwards: `a` has one lane and `b` two. `c` steps aside from b's right lane, and `back` makes a
# tight U-turn from its left one.
NET = """<net>
<edge id="a"><lane id="a_0" speed="10" shape="0,0 60,0"/></edge>
<edge id="b">
  <lane id="b_0" speed="10" shape="62,0 122,0"/><lane id="b_1" speed="10" shape="62,3.2 122,3.2"/>
</edge>
<edge id="c"><lane id="c_0" speed="10" shape="126,-3 186,-3"/></edge>
<edge id="back"><lane id="back_0" speed="10" shape="122,6.4 62,6.4"/></edge>
<connection from="a" to="b" fromLane="0" toLane="0"/>
<connection from="b" to="c" fromLane="0" toLane="0"/>
<connection from="b" to="back" fromLane="1" toLane="0"/>
</net>"""
AC = 'from="a" to="c"'


@pytest.fixture
def traffic(tmp_path, monkeypatch, read):
    monkeypatch.chdir(tmp_path)

    def imported(body, net=NET, **options):
        (tmp_path / "r.xml").write_text(f"<routes>\n{body}\n</routes>")
        return import_traffic(read(net), [tmp_path / "r.xml"], "t", **options)

    return imported


def departures(made):
    return [vehicle.depart for vehicle in made.scenario.vehicles]


def test_the_clock_starts_at_the_first_departure_in_any_form_of_route(traffic):
    made = traffic(
        f"""<route id="r" edges="a b c"/>
        <vehicle id="named" route="r" depart="54010.5"/>
        <vehicle id="-inner" depart="15:00:20" departSpeed="7.3"><route edges="b c"/></vehicle>
        <trip id="trip" depart="54000" via="b" {AC}/>"""
    )
    assert departures(made) == [0, 10.5, 20]
    assert [trip.id for trip in made.scenario.trips] == ["trip", "named", "vehicle 3"]
    assert made.scenario.speeds == [10, 10, 7.3]
    assert "1 of the vehicles are renamed, " in made.warnings[-1]
    assert made.text.endswith("# vehicle 3 is SUMO's '-inner'.\n")
    assert len(made.scenario.paths) == 1
    last = made.scenario.trips[-1]
    assert last.path.pose(last.start)[:2] == pytest.approx((63.2, 0), abs=0.2)


@pytest.mark.parametrize(("kind", "length"), [("passenger", 5), ("bus", 12)])
def test_the_front_bumper_starts_and_arrives_where_sumos_does(kind, length, traffic):
    body = f'<vType id="t" vClass="{kind}"/><trip id="t" type="t" depart="0" from="a" to="b"/>'
    (trip,) = traffic(body).scenario.trips
    fronts = [trip.path.pose(place + trip.spec.front)[0] for place in (trip.start, trip.goal)]
    assert fronts == pytest.approx([length + 0.1, 122], abs=0.01)


@pytest.mark.parametrize(("to", "places"), [("a", (0, 8)), ("b", (0, 113.36))])
def test_a_bus_can_start_on_a_lane_that_is_shorter_than_itself(to, places, traffic):
    net = NET.replace("0,0 60,0", "0,0 8,0").replace("62,0 122,0", "10,0 122,0")
    body = f'<vType id="t" vClass="bus"/><trip id="t" type="t" depart="0" from="a" to="{to}"/>'
    (trip,) = traffic(body, net).scenario.trips
    assert (trip.start, trip.goal) == pytest.approx(places, abs=0.02)


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ('begin="5" end="35" period="10"', [0, 10, 20]),
        ('end="30" vehsPerHour="360"', [0, 10, 20]),
        ('end="30" number="3"', [0, 10, 20]),
        ('period="10" number="3"', [0, 10, 20]),
        ('end="3" probability="1"', [0, 1, 2]),
    ],
)
def test_regular_flows(attributes, expected, traffic):
    assert departures(traffic(f'<flow id="f" {AC} {attributes}/>')) == expected


@pytest.mark.parametrize("rate", ['probability="0.1"', 'period="exp(0.1)"'])
def test_random_flows_and_types_follow_their_rates_and_the_seed(rate, traffic):
    body = f"""<vTypeDistribution id="mix">
        <vType id="car" probability="3"/><vType id="van" vClass="delivery"/></vTypeDistribution>
        <interval end="4000"><flow id="f" type="mix" {AC} {rate}/></interval>"""
    made = traffic(body)
    lengths = Counter(trip.spec.length for trip in made.scenario.trips)
    assert (lengths[5], lengths[6.5]) == pytest.approx((300, 100), abs=45)
    assert departures(made) == departures(traffic(body)) != departures(traffic(body, seed=1))


def test_types_take_their_class_defaults_and_the_rest_is_counted(traffic):
    made = traffic(
        f"""<vType id="bus" vClass="bus" accel="1"/><vType id="bike" vClass="bicycle"/>
        <trip id="1" type="bus" depart="0" {AC}/><trip id="2" type="lost" depart="9" {AC}/>
        <flow id="3" type="bike" end="9" number="4" {AC}/><person id="4" depart="0"/>
        <trip id="5" depart="0" from="c" to="a"/>"""
    )
    sizes = [(t.spec.length, t.spec.width, t.spec.max_accel) for t in made.scenario.trips]
    assert sizes == [(12, 2.5, 1), (5, 1.8, 2.6)]
    assert [warning[:28] for warning in made.warnings] == [
        "left out 5 of the travellers",
        "left out 1 of the travellers",
        "1 of the vehicles are cars, ",
    ]


@pytest.mark.parametrize(
    ("slow", "to", "stretch", "speeds"),
    [
        ("a_0", "c", (0, 62), [4, 10]),
        ("b_0", "c", (60, 126), [10, 4]),
        # It ends beside the place that it passed on the way out.
        ("back_0", "back", (122, 205), [10, 10]),
    ],
)
def test_a_slow_lane_slows_only_itself_and_the_junctions_at_its_ends(
    slow, to, stretch, speeds, traffic
):
    net = NET.replace(f'"{slow}" speed="10"', f'"{slow}" speed="4"')
    trips = [f'<trip id="{road}" depart="0" from="{road}" to="{to}"/>' for road in "ab"]
    made = traffic("".join(trips), net)
    trip = made.scenario.trips[0]
    (found,) = trip.stretches
    assert found.start == pytest.approx(stretch[0], abs=1)
    assert found.end == pytest.approx(min(stretch[1], trip.path.length), abs=1)
    assert (found.speed_limit, trip.spec.max_speed) == (4, 10)
    assert made.scenario.speeds == speeds
    assert all(journey.enters_at_the_limit for journey in made.journeys)


@pytest.mark.parametrize(
    ("links", "sides"),
    [
        ("a0b0 a0b1 b0c0 b1c1", [0, 3, 0, 3]),
        # Not into a lane that other traffic joins, and not once the last junction is behind it.
        ("a0b0 a0b1 a1b1 b0c0 b1c1", [0, 0, 0, 0]),
        ("a0b0 b0c0 b0c1", [0, 0, 0, 0]),
    ],
)
def test_vehicles_take_turns_where_their_lane_forks_into_equally_good_ones(links, sides, traffic):
    net = ""
    for road, x in zip("abc", (0, 70, 140), strict=True):
        lanes = (f'<lane id="{road}_{k}" shape="{x},{3 * k} {x + 60},{3 * k}"/>' for k in (0, 1))
        net += f'<edge id="{road}">{"".join(lanes)}</edge>'
    for first, i, second, j in links.split():
        net += f'<connection from="{first}" to="{second}" fromLane="{i}" toLane="{j}"/>'
    made = traffic(f'<flow id="f" {AC} period="5" number="4" departLane="0"/>', f"<net>{net}</net>")
    assert [trip.points[-1, 1] for trip in made.scenario.trips] == pytest.approx(sides)


def test_a_motorcycle_with_its_strong_brakes_holds_its_path_into_a_turn(traffic):
    net = """<net><edge id="a"><lane id="a_0" speed="13.89" shape="0,0 30,0"/></edge>
        <edge id="c"><lane id="c_0" speed="13.89" shape="44,-14 44,-30"/></edge>
        <connection from="a" to="c" fromLane="0" toLane="0"/></net>"""
    made = traffic(
        f'<vType id="m" vClass="motorcycle"/><trip id="m" type="m" depart="0" {AC}/>', net
    )
    figures = summarise(ClosedLoop(made.scenario).finish())["vehicles"]["m"]
    assert figures["max_tracking_error_m"] < 0.15


def test_a_vehicle_enters_on_the_lane_that_it_needs_or_blends_across_and_can_drive_it(traffic):
    made = traffic(
        f"""<trip id="changes" depart="0" from="a" to="back"/><trip id="steps" depart="3" {AC}/>
        <trip id="enters" depart="4" from="b" to="back" departLane="0"/>"""
    )
    changes, steps, enters = made.scenario.trips
    assert enters.path.pose(enters.start)[1] == pytest.approx(3.2, abs=0.05)
    sideways = changes.path.poses(np.array([60.0, 92.0]))[:, 1]
    assert sideways == pytest.approx([0, 1.6], abs=0.1)
    assert changes.path.points[-1] == pytest.approx((62, 6.4))
    assert steps.speed_limits.min() == pytest.approx(10)
    assert made.warnings == [
        "2 of the vehicles swing wide of a turn that is too tight to steer",
        "1 of the vehicles take another lane than they ask for, which is closed or off their way: "
        "departLane (1)",
    ]
    assert summarise(ClosedLoop(made.scenario).finish())["ok"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<trip id="t" depart="0" from="a" to="bck"/>', "no edge 'bck'; did you mean 'back'"),
        (f'<trip id="t" {AC}/>', "the attribute depart is missing"),
        (f'<trip id="t" depart="1:30" {AC}/>', "depart must be seconds or h:m:s"),
        (f'<trip id="t" depart="0" departSpeed="fast" {AC}/>', "departSpeed must be a number"),
        (f'<trip id="t" depart="0" {AC}/>' * 2, "line 2 has the same id"),
        ('<vehicle id="t" depart="0" route="r"/>', "there is no route 'r'"),
        ('<vehicle id="t" depart="0"><route edges=""/></vehicle>', "edges is empty"),
        ('<vType id="t" vClass="lorry"/>', "unknown vClass 'lorry'"),
        ('<vType id="t" width="0"/>', "width must be from"),
        (f'<flow id="t" {AC}/>', "give number, or one of"),
        (f'<flow id="t" period="0" {AC}/>', "period must be above 0"),
        (f'<flow id="t" period="1e-6" {AC}/>', "more than the limit"),
        ('<vType id="t" refId="t"/>', "refers to itself"),
        ('<vType id="t" speedFactor="0"/>', "speedFactor must be from"),
        ('<vType id="t" desiredMaxSpeed="0"/>', "desiredMaxSpeed must be above 0"),
        ('<trip id="t" depart="0" to="a"/>', "from is missing"),
        ('<trip id="t" depart="0" fromXY="1" to="a"/>', "fromXY must be two numbers"),
    ],
)
def test_a_mistake_is_named_with_its_line(body, message, traffic):
    with pytest.raises(InputError, match=rf"r\.xml:2: .*{message}"):
        traffic(body)


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        (
            f'<trip id="t" depart="1" {AC} departPos="random" colour="red"/>',
            "colour (1), departPos",
        ),
        (f'<vType id="k" scale="2"/><flow id="t" type="k" end="9" number="3" {AC}/>', "scale (3)"),
        (f'<vType id="k" speedDev="0.1"/><trip id="t" type="k" depart="1" {AC}/>', "speedDev (1)"),
        ("<calibrator/><variableSpeedSign/><calibrator/>", "<calibrator> (2), <variableSpeedS"),
        ('<trip id="t" depart="1" from="a" toTaz="far"/>', "left out 1 of the travellers: their"),
        ('<trip id="t" depart="1" from="a" toXY="0,500"/>', "is within 100 m: toXY"),
        ('<trip id="t" depart="1" from="a" toLonLat="8,49"/>', "not in UTM: toLonLat"),
        ('<trip id="t" depart="1"><stop busStop="x"/></trip>', "at a stop that is in no file"),
        ('<trip id="t" depart="triggered" from="a"/>', "their depart is an event"),
        ('<vehicle id="t" depart="1"><route edges="a c"/></vehicle>', "edges that do not join"),
        ('<vehicle id="t" depart="1"><route edges="a" repeat="1e8"/></vehicle>', "is longer than"),
        (f'<trip id="t" depart="1" {AC} departSpeed="30"/>', "below their departSpeed"),
        (f'<trip id="t" depart="1" {AC} departPos="0"/>', "fit on their path: departPos (1)"),
        (f'<trip id="t" depart="9" {AC}/><trip id="u" depart="5" {AC}/>', "out of order by depart"),
    ],
)
def test_what_is_not_honoured_is_named_in_one_line(body, warning, traffic):
    (line,) = traffic(f'<trip id="plain" depart="0" {AC}/>{body}').warnings
    assert warning in line


def test_a_large_file_gives_a_few_lines(traffic):
    odd = 'depart="0" type="no{k}" own{k}="1"'
    body = "".join(
        f'<trip id="-{k}" {odd.format(k=k)} {AC}/><trip id="x{k}" depart="0" from="c" to="a"/>'
        for k in range(300)
    )
    warnings = traffic(body).warnings
    assert len(warnings) == 4
    assert max(map(len, warnings)) < 1000
    assert "left out 300 of the travellers" in warnings[0]


def test_the_first_few_are_cut_before_limits_counts_and_mistakes(traffic):
    body = f"""<flow id="f" {AC} period="exp(0.1)" end="1e12"><stop edge="b"/></flow>
        <personFlow id="p" period="1e6" end="1e12"/>
        <trip id="late" depart="1e6" from="nowhere"/><person id="q" depart="1e6"/>"""
    few, more = traffic(body, vehicles=4), traffic(body, vehicles=40)
    assert departures(few) == departures(more)[:4]
    assert [re.search(r"\d+", line)[0] for line in few.warnings] == ["1", "4", "4"]
    with pytest.raises(InputError, match=r"r\.xml:2: .* limit of 100000 vehicles; --vehicles"):
        traffic(body)


def test_those_who_cannot_steer_their_way_make_room_for_the_next(traffic):
    net = NET.replace("126,-3 186,-3", "126,0 160,0 130,1 100,30")
    body = f'<flow id="f" {AC} period="4" number="3"/><flow id="g" from="a" period="5" number="9"/>'
    made = traffic(body, net, vehicles=2)
    assert [trip.id for trip in made.scenario.trips] == ["g.0", "g.1"]
    assert made.warnings == [
        "left out 2 of the travellers: they cannot steer their way: 'a' to 'c'"
    ]


def test_a_chosen_junction_keeps_only_those_who_pass_it(town, tmp_path, capsys):
    (routes := tmp_path / "r.xml").write_text(
        """<routes><vType id="bus" vClass="bus"/>
        <trip id="elsewhere" depart="0" from="wA" to="AD"/>
        <trip id="car" depart="1" from="wA" to="Ce"/>
        <trip id="bus" depart="9" from="EB" to="Bs" type="bus"/></routes>"""
    )
    command = ["import", str(town), "--routes", str(routes), "--out"]
    assert execute([*command, str(tmp_path / "b.yaml"), "--junction", "B"]) == 0
    assert [trip.id for trip in load_scenario(tmp_path / "b.yaml").trips] == ["car", "bus"]
    assert "left out 1 of the travellers: they do not pass" in capsys.readouterr().err
    assert execute([*command, str(tmp_path / "e.yaml"), "--junction", "E"]) == 2
    assert "no vehicle to import; left out 3" in capsys.readouterr().err


def test_a_flow_that_never_gives_a_vehicle_ends(traffic, monkeypatch):
    monkeypatch.setattr(wishes, "_MOST_FROM_FLOWS", 50)
    with pytest.raises(InputError, match="before enough of them can be imported"):
        traffic('<flow id="f" from="c" to="a" period="1" end="1e12"/>', vehicles=1)


def test_departures_that_span_too_long_say_how_many_fit(traffic):
    with pytest.raises(InputError, match="--vehicles 8 takes the first"):
        traffic(f'<flow id="f" {AC} period="86400" number="20"/>')


def test_speed_factors_are_rounded_down_until_their_paths_fit(traffic, monkeypatch):
    trips = [f'<trip id="{k}" depart="{k}" speedFactor="{1 + k / 50}" {AC}/>' for k in range(9)]
    (points,) = traffic(trips[0]).scenario.paths.values()
    for module in (importer, path_budget):
        monkeypatch.setattr(module, "MAX_POINTS", 4 * len(points))
    made = traffic("".join(trips))
    speeds = [trip.spec.max_speed for trip in made.scenario.trips]
    assert speeds == [10, 10, 10, 10.5, 10.5, 11, 11, 11, 11.5]
    assert "7 of the vehicles have their speedFactor rounded down to a multiple of 0.05" in "".join(
        made.warnings
    )
    assert "pictures will lack" in made.warnings[-1]
    with pytest.raises(InputError, match="in their paths; --vehicles 4 takes the first"):
        traffic("".join(f'<trip id="{k}" depart="0" speedFactor="{k}" {AC}/>' for k in range(1, 9)))


def test_a_speed_factor_scales_every_limit_on_the_way(traffic):
    net = NET.replace('"b_0" speed="10"', '"b_0" speed="4"')
    made = traffic(f'<trip id="t" depart="0" speedFactor="1.5" {AC}/>', net)
    (trip,) = made.scenario.trips
    assert (trip.spec.max_speed, trip.stretches[0].speed_limit) == (15, 6)


def test_a_connections_own_speed_holds(traffic):
    net = NET.replace('from="a" to="b"', 'from="a" to="b" speed="3"')
    (trip,) = traffic(f'<trip id="t" depart="0" {AC}/>', net).scenario.trips
    assert trip.stretches == (pytest.approx((60, 62, 3), abs=0.2),)


def test_a_model_network_is_driven(traffic):
    def shrunk(match):
        return f"{float(match[0]) / 10:g}"

    net = re.sub(r'(?<=shape=")[^"]*', lambda m: re.sub(r"[\d.]+", shrunk, m[0]), NET)
    small = '<vType id="DEFAULT_VEHTYPE" length="0.45" width="0.2" accel="0.5" decel="1"/>'
    net = net.replace('speed="10"', 'speed="1" width="0.32"')
    made = traffic(f'{small}<flow id="f" {AC} period="3" number="3"/>', net)
    assert made.warnings == []
    assert summarise(ClosedLoop(made.scenario).finish())["ok"]


def test_files_that_include_each_other_are_refused(traffic, tmp_path):
    (tmp_path / "s.xml").write_text('<routes><include href="./r.xml"/></routes>')
    with pytest.raises(InputError, match=r"r\.xml:1: .*included twice"):
        traffic('<include href="s.xml"/>')


def test_a_configuration_stands_for_its_map_and_routes(traffic, tmp_path, capsys):
    traffic(f'<routes><flow id="f" {AC} period="10"/></routes>')
    (tmp_path / "in").mkdir()
    (tmp_path / "in/c").write_text(
        '<sumoConfiguration><net-file value="../map"/><route-files value="..\\r.xml"/>'
        '<end value="35"/><scale value="2"/><fcd-output value="x"/></sumoConfiguration>'
    )
    assert execute(["import", "in/c", "--out", "a.yaml"]) == 0
    assert capsys.readouterr().err == "warning: not read from the configuration: scale (1)\n"
    assert len(load_scenario("a.yaml").vehicles) == 4
    for read in ("r.xml", "map"):
        assert execute(["import", "in/c", "--out", read, "--overwrite"]) == 2
        assert (tmp_path / read).read_text().startswith("<")


def test_the_command_never_replaces_a_route_file(traffic, capsys):
    traffic(f'<trip id="t" depart="0" {AC}/>')
    assert execute(["import", "map", "--routes", "r.xml", "--out", "r.xml", "--overwrite"]) == 2
    assert "one of the route files" in capsys.readouterr().err


def test_every_ingolstadt_trip_runs_between_the_edges_that_sumolib_reads(shared_map, tmp_path):
    network, routes = (shared_map(f"sumo/ingolstadt1.{kind}.xml") for kind in ("net", "rou"))
    out = tmp_path / "hour.yaml"
    assert execute(["import", str(network), "--routes", str(routes), "--out", str(out)]) == 0
    vehicles = {vehicle.trip.id: vehicle for vehicle in load_scenario(out).vehicles}
    net, trips = sumolib.net.readNet(str(network)), ET.parse(routes).findall("trip")
    assert len(vehicles) == len(trips) == 1716
    for given in trips:
        vehicle = vehicles[given.get("id")]
        assert vehicle.depart == pytest.approx(float(given.get("depart")) - 57600.2, abs=0.002)
        trip = vehicle.trip
        rear, front = trip.start - trip.spec.rear_overhang, trip.goal + trip.spec.front
        for key, progress, end in (("from", rear, 0), ("to", front, -1)):
            ends = np.array(
                [lane.getShape()[end] for lane in net.getEdge(given.get(key)).getLanes()]
            )
            assert np.hypot(*(ends - trip.path.pose(progress)[:2]).T).min() < 0.3


def test_routes_need_a_sumo_network(shared_map, tmp_path):
    graph = read_map(shared_map("opendrive/fabriksgatan.xodr"))
    with pytest.raises(InputError, match="only for a SUMO network"):
        import_traffic(graph, [tmp_path / "r.xml"], "t")
