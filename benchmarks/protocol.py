"""Many short runs of the protocol simulation, and whether it finds faults that are known."""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from benchmarks.page import publish, table
from benchmarks.released import unpack
from harness import ROOT
from harness.protocol.layout import PLACES
from harness.protocol.mutants import MUTANTS, Mutant, write_packages

RUNS, RUNS_OF_THE_RELEASE, BATCH = 20_000, 3000, 100


def search(first: int, end: int, *options: str, code: Path | None = None) -> list[dict]:
    """In a process of its own, which takes planner and tracker from `code` if that is given."""
    folders = [*([str(code)] if code else []), str(ROOT), os.environ.get("PYTHONPATH", "")]
    printed = subprocess.run(
        [sys.executable, "-m", "harness.protocol.search", str(first), str(end), *options],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    return [json.loads(line) for line in printed.splitlines() if line.startswith("{")]


def search_all(runs: int, *options: str, code: Path | None = None) -> Iterator[dict]:
    def batch(first: int) -> list[dict]:
        return search(first, min(first + BATCH, runs), *options, code=code)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for results in tqdm(pool.map(batch, range(0, runs, BATCH)), total=-(-runs // BATCH)):
            yield from results


def publish_runs(results: list[dict], name: str = "protocol") -> None:
    kinds = Counter(result.get("kind") for result in results)
    rows = [
        ["Runs", len(results)],
        ["Steps, with the invariant checked in each", sum(result["steps"] for result in results)],
        *(
            [f"Runs {label}", kinds[kind]]
            for label, kind in (
                ("in which bodies touched", "contact"),
                ("in which two claims met", "claims"),
                ("with a corner outside what was reserved", "margin"),
                ("with a vehicle past its grant", "grant"),
                ("with a vehicle that drove in an emergency stop", "halt"),
                ("with a vehicle that never arrived", "arrival"),
                ("that raised an error", "crash"),
            )
        ),
    ]
    publish(name, table(["", "Count"], [[label, f"{count:,}"] for label, count in rows]))


def cause(result: dict) -> str:
    """Read from the events that are left once a script has been cut down."""
    _, fleet, events = result["script"]
    kinds, places = {event[0] for event in events}, [PLACES[car[1]] for car in fleet]
    kinds -= {"wait", "stall", "crawl", "links", "blackout", "planning", "hardest_stop"}
    if any(ahead < 0 for *_, ahead in places):
        # Any event may only have changed the timing.
        return "Other, or several" if kinds else "A vehicle stands before its path"
    if kinds == {"restart_tracker"} and any(path == "laps" for path, *_ in places):
        return "A tracker restarts on laps"
    if kinds == {"new_path", "newcomer"}:
        return "A newcomer takes a new path"
    single = {
        "leap": "A pose leaps",
        "new_goal": "The goal is moved nearer",
        "new_path": "A new path while driving",
        "comes_again": "A vehicle comes again",
        "reset": "The simulator is reset",
    }
    return single.get(kinds.pop() if len(kinds) == 1 else "", "Other, or several")


def try_the_release() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        unpack(folder := Path(scratch))
        publish_contacts(list(search_all(RUNS_OF_THE_RELEASE, "--contact-only", code=folder)))


def publish_contacts(results: list[dict]) -> None:
    seeds: dict[str, list[int]] = {}
    for result in results:
        if result.get("kind") == "contact":
            seeds.setdefault(cause(result), []).append(result["seed"])
    ordered = sorted(
        seeds.items(), key=lambda entry: (entry[0].startswith("Other"), -len(entry[1]))
    )
    rows = [[kind, len(found), min(found)] for kind, found in ordered]
    header = ["Cause", f"Contacts in {len(results):,} runs", "First seed"]
    publish("protocol_release", table(header, rows))


def hunt(mutant: Mutant) -> list[object]:
    with tempfile.TemporaryDirectory() as scratch:
        write_packages(mutant, Path(scratch))
        last = search(0, RUNS, "--until-found", code=Path(scratch))[-1]
    print(mutant.fault, last, flush=True)
    return [mutant.fault, last.get("kind", "**not found**"), last["seed"]]


def try_mutants() -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = list(pool.map(hunt, MUTANTS))
    publish("protocol_mutants", table(["Fault", "Check that fails", "First seed"], rows))


def main() -> None:
    try_mutants()
    try_the_release()
    results = list(search_all(RUNS))
    for result in results:
        if "kind" in result:
            print(json.dumps(result))
    publish_runs(results)
