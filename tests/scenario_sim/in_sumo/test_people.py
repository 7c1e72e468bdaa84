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
