"""Delay and throughput against demand, on a four-arm junction with two lanes each way."""

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.delays import SEEDS, Outcome, our_faults, spread
from benchmarks.kept import only_sumo
from benchmarks.our_side import REFINED, drive
from benchmarks.page import publish, table
from benchmarks.sumo_controls import TAUS, best_of_each, settings
from benchmarks.sumo_side import Sumo, Xml, write_xml
from harness.sumo import call
from intersection_scenarios.demand.importer import ImportedTraffic, import_traffic
from intersection_scenarios.maps.readers import read_map

FILLED, DURATION = 60.0, 300.0
ENDS = {2400: 420.0, 7200: 420.0, 12000: DURATION}
"""When a run ends, by demand. The last saturates every control, so only its throughput counts."""
_OUR_ROWS = REFINED[:1]  # each costs up to 20 minutes
_SHARES = {1: 0.15, 2: 0.7, 3: 0.15}  # by arms further anticlockwise: right, straight on, left
_APPROACH, _EXIT = 135.0, 55.0  # from the middle

Rows = dict[str, dict[int, list[Outcome]]]
"""By title and demand, with an outcome for each seed."""


def main() -> None:
    traffics = {demand: [traffic(demand, seed) for seed in SEEDS] for demand in ENDS}
    quickest, fullest = in_sumo(traffics)
    if only_sumo():
        print(_tables(quickest, fullest), flush=True)
        return
    cases = [
        (row, demand, each) for row, demand in product(_OUR_ROWS, ENDS) for each in traffics[demand]
    ]
    runs = drive([(row, each.scenario, ENDS[demand]) for row, demand, each in cases])
    ours: Rows = defaultdict(lambda: defaultdict(list))
    for (row, demand, _), run in zip(cases, runs, strict=True):
        ours[row.title][demand].append(run)
    publish(
        "demand_sweep",
        "### Delay against demand\n\n`python -m benchmarks demand_sweep`; the method is in "
        "[the comparison with SUMO](traffic_comparison.md). Columns are demands in vehicles an "
        f"hour. Figures are means over {len(SEEDS)} seeds, with their range in brackets; counts "
        f"are of all seeds.\n\n{_tables(quickest | ours, fullest | ours)}\n\n{our_faults(runs)}",
    )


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


def traffic(demand: int, seed: int = 0) -> ImportedTraffic:
    flows: Xml = []
    for arm in range(4):
        for step, share in _SHARES.items():
            route = {"id": f"{arm}_{step}", "from": f"in{arm}", "to": f"out{(arm + step) % 4}"}
            period = f"exp({demand * share / 4 / 3600})"
            flows.append(("flow", {**route, "end": DURATION, "period": period}))
    with TemporaryDirectory() as name:
        graph = read_map(network(Path(name)))
        routes = write_xml(Path(name, "flows.xml"), "routes", flows)
        return import_traffic(graph, [routes], f"four_arms_{demand}", seed=seed)


def in_sumo(traffics: dict[int, list[ImportedTraffic]]) -> tuple[Rows, Rows]:
    """Each control at its setting with the shortest trips, and at that with most throughput."""
    quickest: Rows = defaultdict(dict)
    fullest: Rows = defaultdict(dict)
    with TemporaryDirectory() as name:
        folder = Path(name)
        net = network(folder)
        choices = list(settings(net, folder))
        for tau, (demand, end) in product(TAUS, ENDS.items()):
            seeds = [Sumo(each, net, folder, tau) for each in traffics[demand]]
            goals: list[tuple[Rows, Callable[[Outcome], float]]]
            goals = [(fullest, lambda run: -_throughput(run))]
            goals += [(quickest, attrgetter("mean_trip"))] if end > DURATION else []
            for rows, cost in goals:
                for setting, outcomes in best_of_each(seeds, choices, end, cost):
                    rows[f"SUMO, `tau` {tau:g} s: {setting.control}"][demand] = outcomes
    return quickest, fullest


def _tables(quickest: Rows, fullest: Rows) -> str:
    timed = [demand for demand, end in ENDS.items() if end > DURATION]
    columns = [f"{demand}: {what}" for demand in timed for what in ("delay, s", "trip, s")]
    times = [
        [
            title,
            *(
                spread(map(attrgetter(figure), runs[demand]))
                for demand, figure in product(timed, ("mean_delay", "mean_trip"))
            ),
            sum(run.unserved for demand in timed for run in runs[demand]),
            _touching(runs, timed),
        ]
        for title, runs in quickest.items()
    ]
    flows = [
        [title, *(spread(map(_throughput, runs[d]), 0) for d in ENDS), _touching(runs, list(ENDS))]
        for title, runs in fullest.items()
    ]
    return (
        "Mean delay and mean trip. Vehicles that are not served by the end make them lower bounds."
        f"\n\n{table(['Control', *columns, 'Not served', 'Pairs touching'], times)}\n\n"
        f"Vehicles an hour that arrived from {FILLED:.0f} to {DURATION:.0f} s.\n\n"
        f"{table(['Control', *map(str, ENDS), 'Pairs touching'], flows)}"
    )


def _throughput(run: Outcome) -> float:
    return run.per_hour(FILLED, DURATION)


def _touching(runs: dict[int, list[Outcome]], demands: Sequence[int]) -> int:
    return sum(run.collisions for demand in demands for run in runs[demand])
