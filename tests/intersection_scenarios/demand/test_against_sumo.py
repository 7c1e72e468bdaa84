"""The import gives the vehicles that SUMO itself makes of the same files, or names the cause."""

import re
import xml.etree.ElementTree as ET
from collections import Counter

import numpy as np
import pytest
import sumolib
import utm

from harness.sumo import call, call_script, sumo_home, sumos_vehicles
from intersection_core.errors import InputError
from intersection_scenarios.demand import terms
from intersection_scenarios.demand.importer import import_traffic
from intersection_scenarios.demand.vehicle_types import MOTOR_CLASSES
from intersection_scenarios.maps.readers import read_map

WE = 'from="wA" to="Ce"'
EXTRAS = """<additional>
<taz id="west" edges="wA Aw"/>
<taz id="far"><tazSource id="nE" weight="1"/><tazSink id="En" weight="1"/>
  <tazSink id="Ce" weight="3"/></taz>
<busStop id="bus" lane="DE_0" startPos="20" endPos="40"/>
<trainStop id="train" lane="EF_0" startPos="20" endPos="40"/>
<containerStop id="box" lane="FC_0" startPos="20" endPos="40"/>
<parkingArea id="park" lane="AD_0" startPos="20" endPos="40" roadsideCapacity="2"/>
<chargingStation id="plug" lane="En_0" startPos="20" endPos="40"/>
</additional>"""


def trips(*attributes, every=12):
    lines = []
    for k, own in enumerate(attributes):
        own, _, inside = own.partition(">")
        lines.append(f'<trip id="t{k}" depart="{every * k}" {own}>{inside}</trip>')
    return "\n".join(lines)


def of_types(*definitions):
    types = [f'<vType id="k{k}" {each}</vType>' for k, each in enumerate(definitions)]
    return "\n".join([*types, trips(*(f'type="k{k}" {WE}' for k in range(len(types))))])


# With the warnings that are due, each by a part of its text.
HONOURED = {
    "classes": (of_types(*(f'vClass="{name}">' for name in MOTOR_CLASSES)),),
    "figures": (
        of_types(
            'length="7" width="2.1" accel="1.5" decel="3.5" maxSpeed="9">',
            'desiredMaxSpeed="5">',
            'desiredMaxSpeed="10" speedFactor="0.5" speedDev="0">',
            'speedFactor="1.2" maxSpeed="15">',
            'speedFactor="normc(0.8,0,0.2,2)">',
            'refId="k0" width="2">',
            '><carFollowing-IDM accel="1.1" decel="2.2"/>',
            'vClass="public_transport">',
        ),
    ),
    "own factor": (
        '<vType id="k" speedFactor="0.5"/>' + trips(f'type="k" speedFactor="1.3" {WE}', WE),
    ),
    "permissions": (
        '<vType id="bus" vClass="bus"/><vType id="lorry" vClass="truck"/>'
        + trips(
            *(f'from="sB" to="En" type="{kind}"' for kind in ("bus", "lorry", "DEFAULT_TAXITYPE")),
            'from="sB" to="En"',
            'from="BE" to="En" type="bus"',
        ),
    ),
    "places": (
        trips(
            'from="wA" to="Ce " via="DE"',
            'from="wA"',
            'fromTaz="west" toTaz="far"',
            'fromTaz="far" to="Bs"',
            f'{WE} fromTaz="far" toTaz="west"',
            'fromJunction="s" toJunction="F"',
            'from="wA" toJunction="e" viaJunctions="E"',
            'fromTaz="n" toTaz="w"',
            'fromXY="{wA}" toXY="{Ce}" viaXY="{EF}"',
            'from="wA" to="Bs" toXY="{En}"',
            'fromLonLat="{sB!s}" toLonLat="{En!s}" viaLonLat="{FE!s}"',
        ),
    ),
    "stops": (
        trips(
            '><stop edge="wA" duration="1"/><stop lane="EF_0" duration="1"/>',
            f'{WE}><stop busStop="bus" duration="1"/>',
            'from="wA"><stop trainStop="train" duration="1"/>',
            'from="wA"><stop containerStop="box" duration="1"/>',
            'to="En"><stop parkingArea="park" duration="1"/>',
            'from="wA"><stop chargingStation="plug" duration="1"/>',
        ),
        "6 of the vehicles drive past their stops",
    ),
    "ends": (
        trips(
            f'{WE} departPos="30" arrivalPos="20" departSpeed="7.3" departLane="1"',
            f'{WE} departPos="-40" arrivalPos="-15" departSpeed="0" departLane="first"',
            f'{WE} departPos="base" arrivalPos="max" departSpeed="speedLimit" arrivalLane="1"',
            f'{WE} departEdge="1" arrivalEdge="2"',
            'from="AB" to="AB" departPos="60" arrivalPos="30"',
        ),
    ),
    "routes": (
        """<route id="loop" edges="AB BC CF FE ED DA" repeat="1"/><route id="r" edges="wA AB Bs"/>
        <routeDistribution id="d" routes="r loop" probabilities="1 0"/>
        <routeDistribution id="e"><route refId="r" probability="2"/></routeDistribution>
        <vType id="van" vClass="delivery"/><vType id="car"/>
        <vTypeDistribution id="vans" vTypes="car van" probabilities="0 1"/>
        <vTypeDistribution id="long"><vType id="l" length="8" probability="1"/></vTypeDistribution>
        <vehicle id="a" depart="0" route="loop" type="vans"/>
        <vehicle id="b" depart="10" route="d" type="long"/><vehicle id="c" depart="20" route="e"/>
        <vehicle id="d" depart="0:00:30" departEdge="1"><route edges="wA AB BC"/></vehicle>
        <vehicle id="e" depart="40"><routeDistribution>
          <route edges="sB BC" probability="1"/></routeDistribution></vehicle>
        <include href="more/included.xml"/>""",
    ),
    "flows": (
        f"""<flow id="a" begin="0" end="61" period="20" {WE}/>
        <flow id="b" begin="1" number="3" vehsPerHour="130" from="sB" to="Ce"/>
        <flow id="c" begin="2" end="52" number="3" from="nE" to="Aw"/>
        <flow id="d" begin="3" end="60.000" perHour="190" from="eC" to="Bs"/>
        <flow id="e" begin="4" end="60" number="0" {WE}/>
        <interval begin="70" end="100"><flow id="f" period="0:0:14" {WE}/></interval>""",
    ),
}


class Midpoint:
    """Of an edge's first lane: as x,y, and with !s as longitude and latitude."""

    def __init__(self, net, edge):
        self.xy = np.mean(net.getLane(f"{edge}_0").getShape(), axis=0)
        self.net = net

    def __format__(self, _):
        return "{:.2f},{:.2f}".format(*self.xy)

    def __str__(self):
        x, y = self.xy - self.net.getLocationOffset()
        return "{1:.7f},{0:.7f}".format(*utm.to_latlon(x, y, 32, "U"))


@pytest.fixture
def configured(town, tmp_path):
    def configuration(body, options=""):
        net = sumolib.net.readNet(str(town))
        body = body.format(**{edge.getID(): Midpoint(net, edge.getID()) for edge in net.getEdges()})
        (tmp_path / "my routes.xml").write_text(f"<routes>\n{body}\n</routes>")
        (tmp_path / "extras.xml").write_text(EXTRAS)
        (tmp_path / "more").mkdir(exist_ok=True)
        (tmp_path / "more/included.xml").write_text('<routes><include href="last.xml"/></routes>')
        (tmp_path / "more/last.xml").write_text(f'<any><trip id="z" depart="50" {WE}/></any>')
        (tmp_path / "c.sumocfg").write_text(
            f'<configuration><input><net-file value="{town}"/><junction-taz value="true"/>'
            '<route-files value="my%20routes.xml"/><a value="extras.xml"/></input>'
            f"{options}</configuration>"
        )
        return tmp_path / "c.sumocfg"

    return configuration


def imported(configuration, **options):
    return import_traffic(read_map(configuration), [configuration], "t", **options)


def differences(made, theirs, town):
    """From the scenario alone, by its geometry, with sumolib's reading of the network."""
    net = sumolib.net.readNet(str(town))

    def edge_at(trip, progress):
        x, y, _ = trip.path.pose(progress)
        return min(net.getNeighboringLanes(x, y, 5), key=lambda pair: pair[1])[0]

    ours = {vehicle.trip.id: vehicle for vehicle in made.scenario.vehicles}
    found = [f"only one has {id}" for id in ours.keys() ^ theirs.keys()]
    first = min(each["depart"] for each in theirs.values())
    for id in ours.keys() & theirs.keys():
        trip, other, spec = ours[id].trip, theirs[id], ours[id].trip.spec
        last = edge_at(trip, trip.goal)
        limits = [limit for a, b, limit in trip.stretches if a <= trip.start <= b]
        pairs = {
            "depart": (ours[id].depart, pytest.approx(other["depart"] - first, abs=0.0015)),
            "first edge": (edge_at(trip, trip.start).getEdge().getID(), other["first_edge"]),
            "last edge": (last.getEdge().getID(), other["last_edge"]),
            "size": ((spec.length, spec.width, spec.max_accel, spec.max_decel), (*other["size"],)),
            "top": (min([spec.max_speed, *limits]), pytest.approx(other["top_speed"], abs=0.006)),
        }
        found += [f"{id}: {name} {a} and {b}" for name, (a, b) in pairs.items() if a != b]
    return found


@pytest.mark.parametrize("name", HONOURED)
def test_what_is_honoured_gives_sumos_vehicles(name, configured, town):
    body, *warnings = HONOURED[name]
    configuration = configured(body)
    made, theirs = imported(configuration), sumos_vehicles("-c", configuration)
    assert differences(made, theirs, town) == []
    assert made.warnings == warnings
    for journey, vehicle in zip(made.journeys, made.scenario.vehicles, strict=True):
        other, trip = theirs[journey.wish.id], vehicle.trip
        assert " ".join(journey.wish.roads) in " ".join(other["edges"])
        if name == "ends":
            fronts = [trip.path.pose(at + trip.spec.front)[:2] for at in (trip.start, trip.goal)]
            lane = sumolib.net.readNet(str(town)).getLane(journey.lanes[-1])
            end = sumolib.geomhelper.positionAtShapeOffset(lane.getShape(), other["arrival_place"])
            assert fronts[1] == pytest.approx(end, abs=0.3)
            if trip.id in ("t0", "t1"):
                assert fronts[0] == pytest.approx(other["front"], abs=0.3)
                assert vehicle.speed == other["speed"]


def test_a_wrong_vehicle_is_noticed(configured, town):
    theirs = sumos_vehicles("-c", configured(of_types('maxSpeed="9">', ">")))
    wrong = of_types('length="4">', ">").replace("Ce", "Bs", 1).replace('"12"', '"13"')
    found = " ".join(differences(imported(configured(wrong)), theirs, town))
    assert all(word in found for word in ("depart", "last edge", "size", "top"))


def test_every_attribute_that_is_read_is_held_against_sumo():
    used = set(re.findall(r"(\w+)=", EXTRAS + "".join(body for body, *_ in HONOURED.values())))
    read = {word for each in terms.VOCABULARY.values() for word in each.read if word.isalnum()}
    assert read - used == {"personsPerHour", "containersPerHour"}


def test_a_configurations_time_and_defaults_hold(configured, town):
    body = f"""<trip id="early" depart="5" {WE}/><flow id="a" begin="6" period="17" {WE}/>
        <flow id="b" number="3" from="sB" to="Ce"/><trip id="late" depart="90" {WE}/>"""
    options = '<time><begin value="20"/><end v="0:1:20"/></time><default.departspeed value="4"/>'
    configuration = configured(body, options)
    made, theirs = imported(configuration), sumos_vehicles("-c", configuration)
    assert differences(made, theirs, town) == []
    assert set(made.scenario.speeds) == {each["speed"] for each in theirs.values()} == {4}
    assert (len(theirs), made.warnings) == (7, [])


def test_what_is_drawn_has_sumos_shares_and_is_named(configured):
    configuration = configured(
        """<vTypeDistribution id="mix"><vType id="a" probability="3"/><vType id="b" length="4"/>
        </vTypeDistribution><flow id="f" type="mix" end="1500" probability="0.2" from="wA"/>
        <flow id="g" type="mix" end="1500" period="exp(0.1)" from="sB"/>"""
    )
    made, theirs = imported(configuration), sumos_vehicles("-c", configuration)
    ours = Counter((trip.id[0], trip.spec.length) for trip in made.scenario.trips)
    for kind, count in Counter((id[0], each["size"][0]) for id, each in theirs.items()).items():
        assert ours[kind] == pytest.approx(count, abs=4 * (2 * count) ** 0.5)
    (warning,) = made.warnings
    assert all(name in warning for name in ("probability", "period", "vTypeDistribution"))


def test_the_output_of_sumos_own_tools(town, tmp_path):
    (tmp_path / "od.txt").write_text("$OR;D2\n0.00 0.03\n1.00\nfar west 4\nwest far 5\n")
    outputs = [tmp_path / name for name in ("od", "junctions", "random", "routed", "routed.alt")]
    od, junctions, random, routed, _ = (file.with_name(f"{file.name}.xml") for file in outputs)
    (tmp_path / "taz.xml").write_text(EXTRAS.replace('edges="wA Aw"/>', 'edges="AB"/>'))
    call("od2trips", "-n", tmp_path / "taz.xml", "-d", tmp_path / "od.txt", "-o", od)
    common = ("-n", town, "-e", 100, "-p", 9, "--seed", 1, "--no-validate", "--min-distance", 150)
    call_script("randomTrips.py", *common, "-o", junctions, "--junction-taz")
    call_script("randomTrips.py", *common, "-o", random, "--vehicle-class", "bus", "-i", 1)
    call("duarouter", "-n", town, "-r", random, "-o", routed, "--ignore-errors")
    graph = read_map(town)
    for file in (file.with_name(f"{file.name}.xml") for file in outputs):
        options = ("-a", tmp_path / "taz.xml", "--junction-taz", "--ignore-route-errors")
        theirs = sumos_vehicles("-n", town, "-r", file, *options)
        # SUMO puts a vehicle that has no way on its first edge all the same.
        made = import_traffic(graph, [file], "t")
        lost = sum(map(int, re.findall(r"left out (\d+) .* no lanes", " ".join(made.warnings))))
        found = differences(made, theirs, town)
        assert len(made.journeys) >= 5
        assert len(found) <= lost, (file.name, found)
        assert all(line.startswith("only one") for line in found)


def schema_attributes():
    schema = ET.parse(sumo_home() / "data/xsd/types/route.xsd").getroot()
    tags = {"vTypeBaseType": "vType", "vehicleType": "vehicle", "tripType": "trip"}
    tags |= {"flowWithoutIDType": "flow", "flowType": "flow", "vehicleRouteType": "route"}
    tags |= {f"{name}Type": name for name in ("vTypeDistribution", "routeDistribution")}
    for kind in (each for each in schema if each.get("name") in tags):
        for attribute in kind.findall(".//{*}attribute"):
            yield tags[kind.get("name")], attribute.get("name")


def test_every_other_attribute_of_sumos_schema_is_named_or_changes_nothing_there(configured):
    def body(added):
        def on(tag):
            return " ".join(f'{name}="{value}"' for name, value in added.get(tag, {}).items())

        return f"""<vType id="k" {on("vType")}/><route id="r" edges="wA AB" {on("route")}/>
        <vTypeDistribution id="kd" vTypes="k" {on("vTypeDistribution")}/>
        <routeDistribution id="rd" routes="r" {on("routeDistribution")}/>
        <vehicle id="v" depart="0" type="kd" route="rd" {on("vehicle")}/>
        <trip id="t" depart="9" {WE} {on("trip")}/>
        <flow id="f" begin="18" number="1" end="19" {WE} {on("flow")}/>"""

    plain = {"color": "red", "guiShape": "bus", "emissionClass": "Zero"}
    named, harmless = {}, {}
    for tag, name in schema_attributes():
        if name in terms.VOCABULARY[tag].harmless:
            harmless.setdefault(tag, {})[name] = plain.get(name, "2")
        elif name not in terms.VOCABULARY[tag].read:
            named.setdefault(tag, {})[name] = "2"
    configuration = configured(body(harmless))
    theirs = sumos_vehicles("-c", configuration)
    assert imported(configuration).warnings == []
    assert theirs == sumos_vehicles("-c", configured(body({})))
    assert sum(map(len, named.values())) > 150
    for tag, attributes in named.items():
        for k in range(0, len(attributes), 50):
            some = dict(list(attributes.items())[k : k + 50])
            (warning,) = imported(configured(body({tag: some}))).warnings
            assert [name for name in some if f" {name} (1)" not in warning] == []


@pytest.mark.parametrize(
    "body",
    [
        '<trip id="t" depart="0" from="wA" toJunction="nowhere"/>',
        '<vehicle id="t" depart="0" departEdge="2"><route edges="wA AB"/></vehicle>',
    ],
)
def test_what_sumo_refuses_is_refused(body, configured):
    configuration = configured(body)
    with pytest.raises(RuntimeError):
        sumos_vehicles("-c", configuration)
    with pytest.raises(InputError):
        imported(configuration)
