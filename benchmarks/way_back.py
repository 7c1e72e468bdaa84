"""The protocol simulation, with a car that slides off its path and steers back."""

from benchmarks.protocol import publish_runs, search_all

RUNS = 1000


def main() -> None:
    results = list(search_all(RUNS, "--shoved"))
    for failure in (result for result in results if "kind" in result):
        print(f"FAILED: {failure}")
    publish_runs(results, "way_back")
