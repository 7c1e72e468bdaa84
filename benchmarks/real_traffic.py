"""An hour of recorded demand at two real junctions: SUMO's controls against ours."""

import gzip
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from benchmarks.delays import Outcome
from benchmarks.our_side import ALGORITHMS, Ours
from benchmarks.page import DOCS, publish, table
from benchmarks.sumo_controls import Best, Setting, best_of_each, settings
from benchmarks.sumo_side import Sumo, sumo_home
from intersection_scenarios.demand.importer import ImportedTraffic, import_traffic
from intersection_scenarios.maps.readers import read_map

_END = 4500.0  # a quarter of an hour after the last departure


class Site(NamedTuple):
    name: str
    network: Path
    routes: list[Path]
    signal_plan: list[object]

    def traffic(self) -> ImportedTraffic:
        return import_traffic(read_map(self.network), self.routes, self.name)


def main() -> None:
    for site in sites():
        if not site.network.exists():
            print(f"left out {site.name}: there is no {site.network}")
            continue
        scenario, ours = site.traffic().scenario, Ours()
        report(site, in_sumo(site), {each: ours.run(scenario, each, _END) for each in ALGORITHMS})


def sites() -> list[Site]:
    maps = DOCS.parents[1] / "shared" / "maps" / "sumo"
    demo = sumo_home() / "tools" / "game" / "fokr_bs_demo"
    return [
        Site("ingolstadt", maps / "ingolstadt1.net.xml", [maps / "ingolstadt1.rou.xml"], []),
        Site(
            "braunschweig",
            demo / "fokr_bs.net.xml.gz",
            [demo / "15_16_veh.trips.xml.gz", demo / "vtypes_default.add.xml"],
            ["-a", demo / "signalPlan.add.xml"],
        ),
    ]


def in_sumo(site: Site) -> dict[str, Best]:
    with TemporaryDirectory() as name:
        folder, data = Path(name), site.network.read_bytes()
        network = folder / "site.net.xml"
        network.write_bytes(gzip.decompress(data) if site.network.suffix == ".gz" else data)
        own = Setting("Its own signal plan", "", ["-n", network, *site.signal_plan])
        sumo = Sumo(site.traffic(), network, folder)
        return best_of_each(sumo, [own, *settings(network, folder)], _END)


def report(site: Site, sumo: dict[str, Best], ours: dict[str, Outcome]) -> None:
    least = min(best.outcome.mean_delay for best in sumo.values())
    outcomes = {f"SUMO: {best.setting.title}": best.outcome for best in sumo.values()}
    outcomes |= {f"Ours: `{algorithm}`": outcome for algorithm, outcome in ours.items()}
    rows = [
        [
            name,
            f"{outcome.served} of {len(outcome.departures)}",
            outcome.collisions,
            *(f"{value:.1f}" for value in _seconds(outcome)),
            f"{outcome.mean_delay / least:.2f}",
        ]
        for name, outcome in outcomes.items()
    ]
    header = ["Control", "Served", "Pairs touching", "Mean delay, s", "Of it outside, s"]
    header += ["95th percentile, s", "Worst, s", "Mean against SUMO's best"]
    heading = f"### An hour in {site.name.title()}\n\n`python -m benchmarks real_traffic`"
    publish(f"traffic_{site.name}", f"{heading}\n\n{table(header, rows)}")


def _seconds(outcome: Outcome) -> list[float]:
    outside = float(np.mean(outcome.waits_outside))
    return [outcome.mean_delay, outside, *np.percentile(outcome.delays, [95, 100])]
