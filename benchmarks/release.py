"""Today's code beside the last release. It takes twenty minutes, on an idle machine."""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import mean, median
from typing import Any, NamedTuple

import numpy as np

from benchmarks import optimality
from benchmarks.page import publish, table
from benchmarks.released import RELEASE, unpack
from harness import ROOT, SHARED
from harness.domains import free_domain
from intersection_core.contract import CONTROL_PERIOD
from intersection_scenarios import Scenario, scenario_text
from intersection_scenarios.generate import busy_junction, random_junction

_IDLE_HOUR = SHARED / "cases/files/idle_hour.yaml"
_SEEDS, _SIZES = range(3), (100, 200, 500, 1000)
_CROWD, _STEPS = 150, 300


class Version(NamedTuple):
    code: Path
    scratch: Path

    def python(self, *words: object, **variables: str) -> tuple[str, float]:
        """What it printed, and the processor time of it and of all that it started."""
        path = os.pathsep.join([str(self.code), os.environ.get("PYTHONPATH", "")])
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(
            [sys.executable, *map(str, words)],
            cwd=self.scratch,
            env=os.environ | variables | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        # A run that ends with a broken limit has its figures all the same.
        if done.returncode and "FAILED" not in done.stdout:
            raise RuntimeError(f"{words} failed under {self.code}:\n{done.stderr}")
        return done.stdout, sum(after[:2]) - sum(before[:2])

    def probe(self, *words: object) -> Any:
        return json.loads(self.python(ROOT / "benchmarks/probes.py", *words)[0].splitlines()[-1])

    def drive(self, command: str, scenario: object, **variables: str) -> tuple[dict, float]:
        out = self.scratch / "run"
        words = "-m", "scenario_sim", command, scenario, "--out", out, "--overwrite"
        seconds = self.python(*words, **variables)[1]
        return json.loads((out / "summary.json").read_text()), seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        old, new = Version(scratch / RELEASE, scratch), Version(ROOT, scratch)
        unpack(old.code)
        old.python("-m", "compileall", "-q", old.code)
        for version in (old, new):
            version.python("-m", "scenario_sim.precompile")
        for part in (speed, growth, driving, crowded_steps, graphs):
            part(old, new)
    optimality.main(("makespan",))


def speed(old: Version, new: Version) -> None:
    def in_turn(measure: Callable[[Version, Any], float], cases: Any) -> tuple[float, float, float]:
        pairs = [(measure(old, case), measure(new, case)) for case in cases]
        before, now = zip(*pairs, strict=True)
        return median(before), median(now), median(a / b for a, b in pairs)

    def queued(**options: Any) -> tuple[float, float, float]:
        files = [_saved(random_junction(seed, 200, **options), new) for seed in _SEEDS]
        return in_turn(lambda version, file: version.probe("plan", file)["counted"], files)

    def run(version: Version, scenario: object) -> float:
        return version.drive("run", scenario)[1]

    def plan(version: Version, scenario: str) -> float:
        return version.python("-m", "scenario_sim", "plan", scenario)[1]

    found = {
        "Conflicts and ordering: 200 queued cars": queued(),
        "The same: cars, vans and buses": queued(mixed=True),
        "The same: cars that park, each in a place of its own": queued(at_goal="stop"),
        "`intersection run rush_hour`": in_turn(run, ["rush_hour"] * 3),
        "`intersection plan seven_vehicles`": in_turn(plan, ["seven_vehicles"] * 15),
    }
    if _IDLE_HOUR.exists():
        found["`intersection run`: two cars, an hour apart"] = in_turn(run, [_IDLE_HOUR])
    else:
        print(f"Skipped the idle hour: there is no {_IDLE_HOUR}.")
    rows = [[name, f"{a:.3g} s", f"{b:.3g} s", f"{c:.1f}"] for name, (a, b, c) in found.items()]
    *steps, _ = in_turn(lambda version, _: version.probe("tracker_step"), range(3))
    rows.append(["A tracker's step, over acados's own time", *(f"{s:.2f}" for s in steps), ""])
    publish("release", table(["Processor time", RELEASE, "Today", "Times faster"], rows))


def growth(_old: Version, new: Version) -> None:
    figures = []
    for size in _SIZES:
        plans = [new.probe("plan", _saved(random_junction(seed, size), new)) for seed in _SEEDS]
        figures.append([median(plan[key] for plan in plans) for key in plans[0]])
    rows = [
        [f"{size:,}", f"{1e3 * counted:,.0f} ms", f"{1e3 * whole:,.0f} ms", f"{peak:.0f} MB"]
        for size, (counted, whole, peak) in zip(_SIZES, figures, strict=True)
    ]
    powers = np.log(np.divide(figures[-1], figures[0])) / np.log(_SIZES[-1] / _SIZES[0])
    rows.append(["From first to last, as", *(f"N^{power:.2f}" for power in powers)])
    header = ["Cars", "Conflicts and ordering", "The whole timed plan", "The process's peak memory"]
    publish("growth", table(header, rows))


def driving(old: Version, new: Version) -> None:
    """Vehicles that may stop dead follow as they did in the release, so only the order differs."""
    known = random_junction(0, 200)
    dead = [
        replace(each, trip=each.trip.changed(spec=replace(each.trip.spec, hardest_decel=0.0)))
        for each in known.vehicles
    ]
    rows = []
    for name, version, scenario in (
        (RELEASE, old, known),
        ("Today, with `hardest_decel` unknown", new, replace(known, vehicles=tuple(dead))),
        ("Today", new, known),
    ):
        summary = version.drive("run", _saved(scenario, new))[0]
        times = [vehicle["trip_time_s"] for vehicle in summary["vehicles"].values()]
        verdict = "clean" if summary["ok"] else "FAILED"
        rows.append([name, f"{max(times):.1f} s", f"{mean(times):.1f} s", verdict])
    publish("release_driving", table(["200 queued cars", "Last arrival", "Mean trip", "Run"], rows))


def crowded_steps(old: Version, new: Version) -> None:
    file, rows = _saved(busy_junction(0, 14_000.0, 200.0, approach=300.0), new), []
    for name, version in ((RELEASE, old), ("Today", new)):
        crowd, seconds = np.array(version.probe("planner_steps", file, _CROWD, _STEPS)).T
        periods = (f"{p:.2f}" for p in np.percentile(seconds / CONTROL_PERIOD, [50, 99, 100]))
        rows.append([name, f"{crowd.min():.0f} to {crowd.max():.0f}", len(crowd), *periods])
    header = ["", "On the road", "Steps", "Median, in control periods", "99th percentile", "Most"]
    publish("planner_step", table(header, rows))


def graphs(old: Version, new: Version) -> None:
    rows = []
    for title, scenario in (
        ("60 queued cars", random_junction(0, 60)),
        ("A stream of 9,000 cars an hour", busy_junction(0, 9000.0, 50.0)),
    ):
        for name, version in ((RELEASE, old), ("today", new)):
            with free_domain() as domain:
                file = _saved(scenario, new)
                summary, seconds = version.drive("launch", file, ROS_DOMAIN_ID=str(domain))
            graph, duration = summary["graph"], summary["duration_s"]
            late = "not counted"
            if "controls" in graph:
                late = f"{graph['late_controls']:,} of {graph['controls']:,}"
            steps = f"{graph['steps_with_a_late_control']} of {graph['steps']:,}"
            pace, verdict = duration / graph["wall_time_s"], "clean" if summary["ok"] else "FAILED"
            rows.append(
                [f"{title}, {name}", f"{pace:.2f}", steps, late, f"{seconds:.0f} s", verdict]
            )
    header = ["Simulated over wall time", "Steps with a late control", "Late controls"]
    publish("release_graph", table(["", *header, "Processor time", "Run"], rows))


def _saved(scenario: Scenario, version: Version) -> Path:
    handle, file = tempfile.mkstemp(".yaml", dir=version.scratch)
    with os.fdopen(handle, "w") as opened:
        opened.write(scenario_text(scenario))
    return Path(file)
