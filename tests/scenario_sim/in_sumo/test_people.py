"""SUMO's pedestrians and bicycles at a junction of ours."""

import csv
import xml.etree.ElementTree as ET

import pytest

from tests.sumo_tools import OPPOSITE, SIGNAL, Driven, configuration, crossroads, every_turn, flow


def kinds_of_objects(run):
    with open(run.out / "objects.csv") as file:
        return {row["kind"] for row in csv.DictReader(file)}


@pytest.mark.parametrize("kind", [SIGNAL, 'type="priority"'])
def test_pedestrians_cross_unharmed(tmp_path, kind):
    net = crossroads(tmp_path, "--sidewalks.guess", "--crossings.guess", kind=kind)
    walkers = [
        f'<personFlow id="{a}" end="40" period="10" departPos="-10">'
        f'<walk from="{a}X" to="X{b}" arrivalPos="10"/></personFlow>'
        for a, b in OPPOSITE.items()
    ]
    run = Driven(configuration(net, [*every_turn(30), *walkers]))
    run.assert_clean()
    arrivals = [float(w.get("arrival")) for w in ET.parse(run.out / "tripinfo.xml").iter("walk")]
    assert len(arrivals) == 16
    assert 0 < min(arrivals) < max(arrivals) < 150
    assert kinds_of_objects(run) == {"pedestrian"}


@pytest.mark.parametrize("options", [[], ["--bikelanes.guess"]], ids=["shared", "lanes"])
def test_bicycles_get_through(tmp_path, options):
    bicycles = [
        flow(f"{a}X", f"X{b}", 12, rest='type="bike"').replace('id="', 'id="bike-')
        for a, b in ("we", "ne", "sn")
    ]
    routes = ['<vType id="bike" vClass="bicycle"/>', *every_turn(30), *bicycles]
    run = Driven(configuration(crossroads(tmp_path, *options), routes))
    run.assert_clean({"bike": (1.6, 0.65)})
    assert sum(id.startswith("bike") for id in run.trips) == 12
    assert kinds_of_objects(run) == {"cyclist"}


def test_a_bicycle_waits_for_the_tail_of_a_bus(tmp_path):
    routes = [
        '<vType id="bike" vClass="bicycle" accel="2.5"/>',
        '<vType id="bus" vClass="bus" maxSpeed="2"/>',
        '<trip id="bus" type="bus" depart="0" from="sX" to="Xw" departPos="-2" arrivalPos="30"/>',
        '<trip id="bike" type="bike" depart="3" from="wX" to="Xn" departPos="-2" arrivalPos="9"/>',
    ]
    run = Driven(configuration(crossroads(tmp_path), routes))
    run.assert_clean({"bike": (1.6, 0.65), "bus": (12.0, 2.5)})
    clear = min(
        t for t, bus in run.track("bus") if bus["lane"] == "Xw_0" and float(bus["pos"]) > 12
    )
    assert min(t for t, bike in run.track("bike") if bike["lane"].startswith(":")) > clear


@pytest.mark.parametrize("kind", [SIGNAL, 'type="priority"'])
def test_a_bus_that_stands_across_a_crossing_is_not_held_by_those_who_wait(tmp_path, kind):
    net = crossroads(tmp_path, "--sidewalks.guess", "--crossings.guess", kind=kind)
    routes = [
        '<vType id="bus" vClass="bus"/>',
        '<trip id="bus" type="bus" depart="0" from="wX" to="Xe" departPos="-5">'
        '<stop lane="Xe_1" endPos="8" until="35"/></trip>',
        '<personFlow id="p" begin="8" end="16" period="3" departPos="5">'
        '<walk from="Xe" to="eX" arrivalPos="-5"/></personFlow>',
    ]
    run = Driven(configuration(net, routes))
    run.assert_clean({"bus": (12.0, 2.5)})
    arrivals = [float(w.get("arrival")) for w in ET.parse(run.out / "tripinfo.xml").iter("walk")]
    assert float(run.trips["bus"]["arrival"]) < 60
    assert 38 < min(arrivals) < max(arrivals) < 70
