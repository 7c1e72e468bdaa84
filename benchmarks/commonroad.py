"""CommonRoad's three cars, with slow steering that is declared rightly and wrongly."""

import math
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from benchmarks.page import publish, table
from harness.bridged import JUNCTIONS, cross

SEEDS, DECLARED = range(5), (1.0, 0.8, 1.2, 0.5, 0.0)


def _drives(case: tuple[float, str, int]) -> list:
    declared, junction, seed = case
    return list(cross(JUNCTIONS[junction], declared, seed=seed).values())


def main() -> None:
    rows = []
    with ProcessPoolExecutor() as pool:
        for declared in DECLARED:
            runs = pool.map(_drives, product([declared], JUNCTIONS, SEEDS))
            drives = [drive for run in runs for drive in run]
            times = [drive.arrival for drive in drives if drive.arrival < math.inf]
            rows.append(
                [
                    f"{100 * declared:.0f} %",
                    f"{len(times)} of {len(drives)}",
                    f"{sum(times) / len(times):.1f}" if times else "",
                    f"{3.6 * max(drive.top_speed for drive in drives):.0f}",
                    f"{max(drive.off_path for drive in drives):.2f}",
                    f"{max(drive.stray for drive in drives):.2f}",
                    f"{min(drive.least_gap for drive in drives):.2f}",
                ]
            )
    heads = ["Declared", "Arrived", "Mean time, s", "Top speed, km/h"]
    heads += ["Rear axle off, m", "Bumper off, m", "Least gap, m"]
    publish("commonroad", table(heads, rows))
