"""SUMO's pedestrians and bicycles at a junction of ours."""

import csv
import xml.etree.ElementTree as ET

import pytest

from tests.sumo_tools import OPPOSITE, SIGNAL, Driven, configuration, crossroads, every_turn, flow


def kinds_of_objects(run):
    with open(run.out / "objects.csv") as file:
        return {row["kind"] for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    ("kind", "vehicle", "size", "period", "seed"),
    [
        (SIGNAL, "passenger", (5.0, 1.8), 30, 23423),
        ('type="priority"', "bus", (12.0, 2.5), 50, 2),
    ],
)
def test_pedestrians_cross_unharmed(tmp_path, kind, vehicle, size, period, seed):
    net = crossroads(tmp_path, "--sidewalks.guess", "--crossings.guess", kind=kind)
    walkers = [
        f'<personFlow id="{a}" end="40" period="10" departPos="-10">'
        f'<walk from="{a}X" to="X{b}" arrivalPos="10"/></personFlow>'
        for a, b in OPPOSITE.items()
    ]
    routes = [f'<vType id="DEFAULT_VEHTYPE" vClass="{vehicle}"/>', *every_turn(period), *walkers]
    run = Driven(configuration(net, routes, seed=seed))
    run.assert_clean({"DEFAULT_VEHTYPE": size})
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


def test_a_queue_of_bicycles_crosses_a_busy_road_together(tmp_path):
    queue = [
        f'<trip id="bike{k}" type="bike" depart="15" from="nX" to="Xs" departPos="{-2 - 2.2 * k}" '
        'departSpeed="0" arrivalPos="9"/>'
        for k in range(6)
    ]
    routes = ['<vType id="bike" vClass="bicycle"/>', flow("wX", "Xe", 2.2), flow("eX", "Xw", 2.3)]
    run = Driven(configuration(crossroads(tmp_path), [*routes, *queue]))
    run.assert_clean({"bike": (1.6, 0.65)})
    arrivals = [float(run.trips[f"bike{k}"]["arrival"]) for k in range(6)]
    assert max(arrivals) - min(arrivals) < 12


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
