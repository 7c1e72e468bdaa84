"""An hour of recorded demand at two real junctions: SUMO's controls against ours."""

import gzip
import re
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from benchmarks.delays import SEEDS, Outcome, our_faults, spread
from benchmarks.kept import only_sumo
from benchmarks.our_side import ROWS, drive
from benchmarks.page import publish, table
from benchmarks.sumo_controls import TAUS, Setting, best_of_each, settings
from benchmarks.sumo_side import Sumo
from harness import SHARED
from harness.sumo import sumo_home
from intersection_scenarios.demand.importer import ImportedTraffic, import_traffic
from intersection_scenarios.maps.readers import read_map

END = 4500.0  # about a quarter of an hour after the last departure
_SPEED_STEP = 2.0
_LONGEST_SHIFT = 120  # seconds; more than a signal's cycle, and little of the hour

Rows = dict[str, list[Outcome]]
"""By title, with an outcome for each seed."""


class Site(NamedTuple):
    name: str
    network: Path
    routes: list[Path]
    signal_plan: list[object]
    without_signal: tuple[object, ...] = ()
    """SUMO's options for the controls that have none."""

    def traffic(self, seed: int = 0) -> ImportedTraffic:
        """Seed 0 is the hour as recorded."""
        with TemporaryDirectory() as folder:
            files = [_made_alike(file, Path(folder)) for file in self.routes]
            recorded = _in_speed_steps(import_traffic(read_map(self.network), files, self.name))
        return _shifted(recorded, seed) if seed else recorded


def main() -> None:
    for site in sites():
        if not site.network.exists():
            print(f"left out {site.name}: there is no {site.network}")
            continue
        traffics = [site.traffic(seed) for seed in SEEDS]
        sumo = in_sumo(site, traffics)
        if only_sumo():
            print(f"{site.name}\n\n{_table(sumo)}\n", flush=True)
            continue
        runs = drive([(row, each.scenario, END) for row, each in product(ROWS, traffics)])
        ours = {row.title: runs[k * len(SEEDS) :][: len(SEEDS)] for k, row in enumerate(ROWS)}
        publish(
            f"traffic_{site.name}",
            f"### An hour in {site.name.title()}\n\n`python -m benchmarks real_traffic`. "
            f"{len(runs[0].departures)} vehicles on each of {len(SEEDS)} seeds. Times are means "
            "over the seeds, with their range in brackets; counts and the worst are of all seeds."
            f"\n\n{_table(sumo | ours)}\n\n{our_faults(runs)}",
        )


def sites() -> list[Site]:
    maps = SHARED / "maps" / "sumo"
    demo = sumo_home() / "tools" / "game" / "fokr_bs_demo"
    return [
        Site("ingolstadt", maps / "ingolstadt1.net.xml", [maps / "ingolstadt1.rou.xml"], []),
        Site(
            "braunschweig",
            demo / "fokr_bs.net.xml.gz",
            [demo / "15_16_veh.trips.xml.gz", demo / "vtypes_default.add.xml"],
            ["-a", demo / "signalPlan.add.xml"],
            # Or its drivers can block each other on this wide junction for good.
            ("--ignore-junction-blocker", 10),
        ),
    ]


def in_sumo(site: Site, traffics: list[ImportedTraffic]) -> Rows:
    with TemporaryDirectory() as name:
        folder = Path(name)
        network = folder / "site.net.xml"
        network.write_bytes(_unpacked(site.network))
        own = Setting("its own signal plan", "", ["-n", network, *site.signal_plan])
        choices, rows = [own, *settings(network, folder, site.without_signal)], {}
        for tau in TAUS:
            seeds = [Sumo(each, network, folder, tau) for each in traffics]
            for setting, outcomes in best_of_each(seeds, choices, END):
                rows[f"SUMO, `tau` {tau:g} s: {setting.title}"] = outcomes
        return rows


def _unpacked(file: Path) -> bytes:
    return gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()


def _made_alike(file: Path, folder: Path) -> Path:
    """Delay needs each kind of trip driven alone, so the kinds are kept few."""
    (folder / file.name).write_bytes(
        re.sub(rb' (departPos|speedFactor)="[^"]*"', b"", _unpacked(file))
    )
    return folder / file.name


def _in_speed_steps(traffic: ImportedTraffic) -> ImportedTraffic:
    """Also for few kinds: a recorded departSpeed is rounded down."""
    journeys = [
        replace(each, speed=each.speed // _SPEED_STEP * _SPEED_STEP)
        if each.speed == each.wish.asked.get("departSpeed")
        else each
        for each in traffic.journeys
    ]
    pairs = zip(traffic.scenario.vehicles, journeys, strict=True)
    vehicles = tuple(replace(vehicle, speed=journey.speed) for vehicle, journey in pairs)
    return replace(
        traffic, scenario=replace(traffic.scenario, vehicles=vehicles), journeys=journeys
    )


def _shifted(traffic: ImportedTraffic, seed: int) -> ImportedTraffic:
    """All who enter by one road come later by the same time: bursts stay, and meet other ones."""
    scenario, random = traffic.scenario, np.random.default_rng(seed)
    roads = [journey.wish.roads[0] for journey in traffic.journeys]
    shifts = {road: int(random.integers(_LONGEST_SHIFT)) for road in sorted(set(roads))}
    times = [v.depart + shifts[road] for v, road in zip(scenario.vehicles, roads, strict=True)]
    order = sorted(range(len(times)), key=times.__getitem__)
    # As in the import, only the first departs at time 0.
    departs = [0.0, *(max(round(times[n] - times[order[0]], 3), 0.001) for n in order[1:])]
    vehicles = (replace(scenario.vehicles[n], depart=departs[k]) for k, n in enumerate(order))
    planner = replace(scenario.planner, seed=seed)
    scenario = replace(scenario, vehicles=tuple(vehicles), planner=planner)
    return replace(
        traffic, scenario=scenario, text="", journeys=[traffic.journeys[n] for n in order]
    )


def _table(rows: Rows) -> str:
    header = ["Control", "Not served", "Pairs touching", "Alone, s", "Mean trip, s"]
    header += ["Mean delay, s", "Of it outside, s", "95th percentile, s", "Worst, s"]
    return table(header, ([title, *_cells(runs)] for title, runs in rows.items()))


def _cells(runs: list[Outcome]) -> list[object]:
    return [
        sum(run.unserved for run in runs),
        sum(run.collisions for run in runs),
        f"{fmean(runs[0].alone):.2f}",
        spread((run.mean_trip for run in runs), 2),
        spread((run.mean_delay for run in runs), 2),
        f"{fmean(fmean(run.waits_outside) for run in runs):.1f}",
        f"{fmean(np.percentile(run.delays, 95) for run in runs):.1f}",
        f"{max(run.delays.max() for run in runs):.1f}",
    ]
