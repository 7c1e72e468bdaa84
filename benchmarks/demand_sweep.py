"""Delay and throughput against demand, on a four-arm junction with two lanes each way."""

import cmath
import math
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.delays import Outcome
from benchmarks.our_side import ALGORITHMS, Ours
from benchmarks.page import publish, table
from benchmarks.sumo_controls import Best, best_of_each, settings
from benchmarks.sumo_side import Sumo, Xml, call, write_xml
from intersection_scenarios.demand.importer import ImportedTraffic, import_traffic
from intersection_scenarios.maps.readers import read_map

DEMANDS = (1200, 2400, 3600, 4800, 7200)
_FILLED, _DURATION, _END = 60.0, 300.0, 420.0
_SHARES = {1: 0.15, 2: 0.7, 3: 0.15}  # by arms further anticlockwise: right, straight on, left
_APPROACH, _EXIT = 135.0, 55.0  # from the middle


def main() -> None:
    ours, sumo, runs = Ours(), in_sumo(), {}
    for demand in DEMANDS:
        with TemporaryDirectory() as name:
            scenario = traffic(network(Path(name)), demand).scenario
        runs[demand] = {algorithm: ours.run(scenario, algorithm, _END) for algorithm in ALGORITHMS}
    report(sumo, runs)


def network(folder: Path) -> Path:
    nodes: Xml = [("node", {"id": "middle", "x": 0, "y": 0, "type": "traffic_light", "radius": 9})]
    edges: Xml = []
    for arm in range(4):
        for name, distance in ((f"in{arm}", _APPROACH), (f"out{arm}", _EXIT)):
            place = cmath.rect(distance, arm * math.pi / 2)
            nodes.append(("node", {"id": name, "x": round(place.real), "y": round(place.imag)}))
            ends = (name, "middle") if distance == _APPROACH else ("middle", name)
            road = {"id": name, "from": ends[0], "to": ends[1]}
            edges.append(("edge", {**road, "numLanes": 2, "width": 3.5, "speed": 13.89}))
    links: Xml = [
        (
            "connection",
            {"from": f"in{arm}", "to": f"out{(arm + step) % 4}", "fromLane": lane, "toLane": lane},
        )
        for arm in range(4)
        for step, lane in ((1, 0), (2, 0), (2, 1), (3, 1))
    ]
    call(
        "netconvert",
        *("-n", write_xml(folder / "nodes.xml", "nodes", nodes)),
        *("-e", write_xml(folder / "edges.xml", "edges", edges)),
        *("-x", write_xml(folder / "links.xml", "connections", links)),
        *("--no-turnarounds", "-o", folder / "four_arms.net.xml"),
    )
    return folder / "four_arms.net.xml"


def traffic(net: Path, demand: int) -> ImportedTraffic:
    flows: Xml = []
    for arm in range(4):
        for step, share in _SHARES.items():
            route = {"id": f"{arm}_{step}", "from": f"in{arm}", "to": f"out{(arm + step) % 4}"}
            period = f"exp({demand * share / 4 / 3600})"
            flows.append(("flow", {**route, "end": _DURATION, "period": period}))
    routes = write_xml(net.with_name("flows.xml"), "routes", flows)
    return import_traffic(read_map(net), [routes], f"four_arms_{demand}")


def in_sumo() -> dict[int, dict[str, Best]]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        net = network(folder)
        choices = list(settings(net, folder))
        return {
            demand: best_of_each(Sumo(traffic(net, demand), net, folder), choices, _END)
            for demand in DEMANDS
        }


def report(sumo: dict[int, dict[str, Best]], ours: dict[int, dict[str, Outcome]]) -> None:
    delays, flows = [], []
    for demand, controls in sumo.items():
        runs, bests = ours[demand], list(controls.values())
        own = [runs[algorithm] for algorithm in ALGORITHMS]
        level = [demand, len(bests[0].outcome.departures)]
        delays.append([*level, *map(_delay, [*(best.outcome for best in bests), *own])])
        tried = [*(best.tried for best in bests), *([run] for run in own)]
        flows.append([*level, *map(_most_per_hour, tried)])
    header = [
        "Demand, vehicles an hour",
        "Vehicles",
        *(f"SUMO: {c.lower()}" for c in sumo[DEMANDS[0]]),
    ]
    header += [f"Ours: `{algorithm}`" for algorithm in ALGORITHMS]
    everything = [run for runs in ours.values() for run in runs.values()]
    publish(
        "demand_sweep",
        "### Delay against demand\n\n`python -m benchmarks demand_sweep`; the method is in "
        "[the comparison with SUMO](traffic_comparison.md).\n\n"
        f"Mean delay in seconds. In brackets: vehicles still under way at {_END:.0f} s, "
        f"which make the figure a lower bound.\n\n{table(header, delays)}\n\n"
        f"Vehicles an hour that arrived from {_FILLED:.0f} to {_DURATION:.0f} s.\n\n"
        f"{table(header, flows)}\n\n"
        f"Pairs of bodies touching in all our runs: {sum(run.collisions for run in everything)}.",
    )


def _most_per_hour(runs: list[Outcome]) -> str:
    return f"{max(run.per_hour(_FILLED, _DURATION) for run in runs):.0f}"


def _delay(outcome: Outcome) -> str:
    short = len(outcome.departures) - outcome.served
    return f"{outcome.mean_delay:.1f}" + (f" ({short})" if short else "")
