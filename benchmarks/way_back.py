"""The protocol simulation, with a car that slides off its path and steers back."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.page import publish, table
from harness.protocol.search import outcome

RUNS = 1000


def main() -> None:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(outcome, shoved=True), range(RUNS), chunksize=10))
    failures = [result for result in results if "kind" in result]
    for failure in failures:
        print(f"FAILED: {failure}")
    stuck = sum(failure["kind"] == "arrival" for failure in failures)
    rows = [
        ["Runs", f"{RUNS:,}"],
        ["Runs in which any check of safety failed", str(len(failures) - stuck)],
        ["Runs with a vehicle that never arrived", str(stuck)],
    ]
    publish("way_back", table(["", "Count"], rows))
