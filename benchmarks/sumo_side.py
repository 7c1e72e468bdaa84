"""The same journeys, driven by SUMO under its own junction controls."""

import re
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import astuple
from importlib.metadata import version
from pathlib import Path
from typing import Any

from benchmarks.delays import Outcome
from benchmarks.kept import Job, digest, result
from harness.sumo import call
from intersection_core.contract import CONTROL_PERIOD
from intersection_scenarios.demand.importer import ImportedTraffic
from intersection_scenarios.demand.journeys import Journey

Xml = list[tuple[str, dict[str, object]]]
"""Tags with their attributes."""

_Trips = Sequence[tuple[Journey, float]]
"""Each with its departure."""

_ALONE_EVERY = 120.0  # seconds; longer than any trip on an open road
_ALWAYS = (
    *("--step-length", CONTROL_PERIOD, "--time-to-teleport", -1, "--eager-insert"),
    *("--collision.action", "warn", "--collision.check-junctions", "--collision.mingap-factor", 0),
    *("--no-step-log", "--no-warnings"),
)


def write_xml(file: Path, root: str, children: Xml) -> Path:
    tree = ET.Element(root)
    for tag, attributes in children:
        ET.SubElement(tree, tag, {key: str(value) for key, value in attributes.items()})
    ET.ElementTree(tree).write(file)
    return file


class Sumo:
    """`network` has signals, which are all held at green for the times alone.

    `tau` is every driver's reaction time, in seconds.
    """

    def __init__(self, traffic: ImportedTraffic, network: Path, folder: Path, tau: float) -> None:
        self._folder, self._tau = folder, tau
        departures = [vehicle.depart for vehicle in traffic.scenario.vehicles]
        self._trips = list(zip(traffic.journeys, departures, strict=True))
        # Sorted, so that every seed finds the same kept run.
        examples = sorted({_kind(journey): journey for journey in traffic.journeys}.items())
        trips = [(journey, k * _ALONE_EVERY) for k, (_, journey) in enumerate(examples)]
        options = ["-n", network, "-a", self._all_green(network)]
        arrivals = self._simulate(options, trips, len(trips) * _ALONE_EVERY, True)["arrivals"]
        alone = {kind: arrivals[k] - trips[k][1] for k, (kind, _) in enumerate(examples)}
        self._alone = [alone[_kind(journey)] for journey in traffic.journeys]

    def run(self, options: Sequence[object], end: float, wait_for_room: bool) -> Outcome:
        """Without `wait_for_room`, a vehicle enters at any lower speed that is safe."""
        figures = self._simulate(options, self._trips, end, wait_for_room)
        departures = [depart for _, depart in self._trips]
        return Outcome(departures=departures, alone=self._alone, end=end, **figures)

    def _simulate(
        self, options: Sequence[object], trips: _Trips, end: float, exact: bool
    ) -> dict[str, Any]:
        arguments = [*options, "-r", self._routes(trips, exact), "--end", end, *_ALWAYS]
        out, touched = self._folder / "tripinfo.xml", self._folder / "collisions.xml"

        def measure() -> dict[str, Any]:
            call("sumo", *arguments, "--tripinfo-output", out, "--collision-output", touched)
            done = {int(trip.attrib["id"]): trip.attrib for trip in ET.parse(out).iter("tripinfo")}
            pairs = {
                frozenset((each.get("collider"), each.get("victim")))
                for each in ET.parse(touched).iter("collision")
            }
            return {
                "waits_outside": [float(done[n]["depart"]) - trips[n][1] for n in done],
                "arrivals": [
                    float(done[n]["arrival"]) if n in done else None for n in range(len(trips))
                ],
                "collisions": len(pairs),
            }

        key = digest(version("eclipse-sumo"), *map(_content, arguments))
        return result(Job("sumo", key, measure))

    def _routes(self, journeys: _Trips, exact: bool) -> Path:
        types: dict[object, dict[str, object]] = {}
        trips: list[dict[str, object]] = []
        for n, (journey, depart) in enumerate(journeys):
            spec, roads = journey.wish.spec, journey.wish.roads
            figures = {"length": spec.length, "width": spec.width, "maxSpeed": spec.max_speed}
            figures |= {"accel": spec.max_accel, "decel": spec.max_decel, "tau": self._tau}
            figures |= {"sigma": 0, "speedDev": 0}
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


def _kind(journey: Journey) -> tuple[object, ...]:
    """Equal for vehicles that take the same time alone."""
    wish = journey.wish
    return wish.roads[0], wish.roads[-1], journey.speed, astuple(wish.spec)


def _content(argument: object) -> object:
    """A file without its comments, in which netconvert notes the date and the folder."""
    if isinstance(argument, Path):
        return re.sub(rb"(?s)<!--.*?-->", b"", argument.read_bytes())
    return argument
