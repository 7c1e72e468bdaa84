"""`intersection sumo` against SUMO's own controls, by SUMO's own score."""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.page import publish, table
from harness import SHARED
from harness.sumo import call, call_script
from intersection_analysis.verdict.sumo_score import CONTROLS, trip_count

_COMMAND = [sys.executable, "-c", "from scenario_sim.cli.main import main; main()", "sumo"]
_CITIES = ("ingolstadt1", "ingolstadt7")
_GRID_DEMANDS = (3600, 7200, 10_800, 14_400)  # trips an hour
_GRID_SECONDS, _GROWTH_SECONDS = 900, 400
_PASSAGES_AN_HOUR = 1200  # at each junction, while the grid grows
_HEADER = [
    *("Network", "Control", "Arrived", "Mean delay, s", "95 %", "Worst"),
    *("Collisions (at ours)", "Teleports (at ours)", "Emergency braking"),
]


def main() -> None:
    with TemporaryDirectory() as folder:
        _cities(Path(folder))
        _grids(Path(folder))
        _growth(Path(folder))


def _cities(folder: Path) -> None:
    files = [SHARED / "maps" / "sumo" / f"{name}.sumocfg" for name in _CITIES]
    if not all(file.exists() for file in files):
        print(f"Left out Ingolstadt: it is not in {files[0].parent}.")
        return
    rows = [row for file in files for row in _compared(file.stem, file, folder)]
    summary, seconds = _driven(files[-1], folder)
    speed = (
        f"Alone, from the command's start to its exit, the corridor runs "
        f"{summary['duration_s'] / seconds:.0f} times as fast as real time."
    )
    publish("sumo_cities", f"{table(_HEADER, rows)}\n\n{speed}")


def _grids(folder: Path) -> None:
    rows = []
    for demand in _GRID_DEMANDS:
        file = _grid(folder, 5, demand, _GRID_SECONDS)
        rows += _compared(f"{demand:,} an hour", file, folder)
    publish("sumo_grid", table(["Trips", *_HEADER[1:]], rows))


def _growth(folder: Path) -> None:
    rows, sizes, costs = [], (3, 5, 7, 10), []
    # So that starting up is not counted, which would flatter the large ones.
    _, start_up = _driven(_grid(folder, 2, 3600, 1), folder)
    for size in sizes:
        # A random trip passes about 2/3 of the grid's side, and one junction more.
        demand = _PASSAGES_AN_HOUR * size**2 / (2 * size / 3 + 1)
        summary, seconds = _driven(_grid(folder, size, demand, _GROWTH_SECONDS), folder)
        passages, cost = len(summary["vehicles"]), seconds - start_up
        costs.append(cost)
        figures = f"{cost:.0f}", f"{cost / size**2:.2f}", f"{1000 * cost / passages:.1f}"
        rows.append(
            [size**2, f"{passages:,}", *figures, "clean" if summary["ok"] else "**failed**"]
        )
    power = np.polyfit(np.log(np.square(sizes)), np.log(costs), 1)[0]
    header = ["Junctions", "Passages", "Time, s", "For each junction, s", "For each passage, ms"]
    text = (
        f"{table([*header, 'Run'], rows)}\n\nTime grows as the junctions to the power {power:.2f}."
    )
    publish("sumo_growth", text)


def _grid(folder: Path, size: int, demand: float, seconds: float) -> Path:
    network, trips, file = (folder / f"grid.{end}" for end in ("net.xml", "rou.xml", "sumocfg"))
    signals = ",".join(f"{chr(ord('A') + x)}{y}" for x in range(size) for y in range(size))
    shape = ("--grid.number", size, "--grid.length", 100, "--grid.attach-length", 100)
    call("netgenerate", "--grid", *shape, "--tls.set", signals, "-o", network)
    times = ("--end", seconds, "--period", 3600 / demand, "--seed", 1)
    call_script("randomTrips.py", "-n", network, "-o", trips, *times, "--no-validate")
    inputs = f'<net-file value="{network.name}"/><route-files value="{trips.name}"/>'
    file.write_text(f'<configuration>{inputs}<end value="{seconds}"/></configuration>')
    return file


def _driven(file: Path, folder: Path, *options: str) -> tuple[dict, float]:
    """Its summary, and the seconds of wall time."""
    command, began = [*_COMMAND, file, "--out", folder / "run", "--overwrite"], time.monotonic()
    done = subprocess.run([*command, *options], capture_output=True, text=True)
    seconds = time.monotonic() - began
    if done.returncode > 1 or "Traceback" in done.stderr:
        raise RuntimeError(done.stderr[-1000:])
    return json.loads((folder / "run" / "summary.json").read_text()), seconds


def _compared(name: str, file: Path, folder: Path) -> list[list[object]]:
    summary, rows = _driven(file, folder, "--compare")[0], []
    at_ours = {"collisions": summary["collisions"], "teleports": summary["sumo"]["teleports"]}
    for control, score in summary["sumo"]["scores"].items():
        arrived = f"{score['arrived']:,} of {trip_count(score):,}"
        delays = (f"{score[f'{figure}_delay_s']:.2f}" for figure in ("mean", "p95", "worst"))
        counts = (
            f"{score[kind]} ({len(some)})" if control == "planner" else score[kind]
            for kind, some in at_ours.items()
        )
        rows.append(
            [name, CONTROLS[control], arrived, *delays, *counts, score["emergency_braking"]]
        )
    return rows
