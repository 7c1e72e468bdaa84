"""The same journeys, driven by SUMO under its own junction controls."""

import subprocess
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from benchmarks.delays import Outcome, entry_kind
from intersection_core.contract import CONTROL_PERIOD
from intersection_scenarios.demand.importer import ImportedTraffic

Xml = list[tuple[str, dict[str, object]]]
"""Tags with their attributes."""

_ALONE_EVERY = 120.0  # seconds; longer than any trip on an open road


def sumo_home() -> Path:
    package = find_spec("sumo")
    if package is None or package.origin is None:
        raise SystemExit("this benchmark needs SUMO, which `make benchmark` installs")
    return Path(package.origin).parent


def call(program: str, *arguments: object) -> None:
    command = [sumo_home() / "bin" / program, "--xml-validation", "never", *arguments]
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{program} failed: {done.stderr[-1000:]}")


def write_xml(file: Path, root: str, children: Xml) -> Path:
    tree = ET.Element(root)
    for tag, attributes in children:
        ET.SubElement(tree, tag, {key: str(value) for key, value in attributes.items()})
    ET.ElementTree(tree).write(file)
    return file


class Sumo:
    """`network` has signals, which are all held at green for the times alone."""

    def __init__(self, traffic: ImportedTraffic, network: Path, folder: Path) -> None:
        self._traffic, self._folder = traffic, folder
        vehicles = traffic.scenario.vehicles
        examples = {entry_kind(vehicle): n for n, vehicle in enumerate(vehicles)}
        departures = {n: k * _ALONE_EVERY for k, n in enumerate(examples.values())}
        options = ["-n", network, "-a", self._all_green(network)]
        arrivals = self._arrivals(options, departures, len(departures) * _ALONE_EVERY, True)
        alone = {kind: arrivals[n][1] - departures[n] for kind, n in examples.items()}
        self._alone = [alone[entry_kind(vehicle)] for vehicle in vehicles]

    def run(self, options: Sequence[object], end: float, wait_for_room: bool) -> Outcome:
        """Without `wait_for_room`, a vehicle enters at any lower speed that is safe."""
        departures = {n: each.depart for n, each in enumerate(self._traffic.scenario.vehicles)}
        times = self._arrivals(options, departures, end, wait_for_room)
        touched = ET.parse(self._folder / "collisions.xml").iter("collision")
        return Outcome(
            departures=list(departures.values()),
            waits_outside=[entry - departures[n] for n, (entry, _) in times.items()],
            arrivals=[times[n][1] if n in times else None for n in departures],
            alone=self._alone,
            end=end,
            collisions=len(
                {frozenset((each.get("collider"), each.get("victim"))) for each in touched}
            ),
        )

    def _arrivals(
        self, options: Sequence[object], departures: dict[int, float], end: float, exact: bool
    ) -> dict[int, tuple[float, float]]:
        """When each vehicle that arrived had entered, and when it arrived."""
        trips, out = self._trips(departures, exact), self._folder / "tripinfo.xml"
        call(
            "sumo",
            *options,
            *("-r", trips, "--tripinfo-output", out, "--end", end),
            *("--step-length", CONTROL_PERIOD, "--time-to-teleport", -1),
            *("--collision.action", "warn", "--collision.check-junctions"),
            *(
                "--collision.mingap-factor",
                0,
                "--collision-output",
                self._folder / "collisions.xml",
            ),
            *("--no-step-log", "--no-warnings", "--eager-insert"),
        )
        return {
            int(trip.attrib["id"]): (float(trip.attrib["depart"]), float(trip.attrib["arrival"]))
            for trip in ET.parse(out).iter("tripinfo")
        }

    def _trips(self, departures: dict[int, float], exact: bool) -> Path:
        types: dict[object, dict[str, object]] = {}
        trips: list[dict[str, object]] = []
        for n, depart in departures.items():
            journey = self._traffic.journeys[n]
            spec, roads = journey.wish.spec, journey.wish.roads
            figures = {"length": spec.length, "width": spec.width, "maxSpeed": spec.max_speed}
            figures |= {"accel": spec.max_accel, "decel": spec.max_decel, "sigma": 0, "speedDev": 0}
            kind = types.setdefault(spec, {"id": f"type_{len(types)}", **figures})
            trip = {"id": n, "type": kind["id"], "depart": depart, "departLane": "best"}
            may_be_slower = journey.enters_at_the_limit and not exact
            trip["departSpeed"] = "max" if may_be_slower else journey.speed
            trips.append(trip | {"from": roads[0], "to": roads[-1]})
        children = [("vType", each) for each in types.values()] + [("trip", t) for t in trips]
        return write_xml(self._folder / "trips.xml", "routes", children)

    def _all_green(self, network: Path) -> Path:
        root = ET.Element("additional")
        for signal in ET.parse(network).iter("tlLogic"):
            links = len(signal.findall("phase")[0].attrib["state"])
            logic = ET.SubElement(root, "tlLogic", id=signal.attrib["id"], programID="open")
            logic.set("type", "static")
            ET.SubElement(logic, "phase", duration="1000", state="G" * links)
        ET.ElementTree(root).write(self._folder / "open.xml")
        return self._folder / "open.xml"
