"""How the time and memory of a whole import grow with the size of the map."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from scenario_sim.maps.importer import import_junction
from scenario_sim.maps.junctions import choose_junction
from scenario_sim.maps.readers import read_map
from tests.maps.writers import WRITERS, crossings

_USUAL_JUNCTIONS, _GROWTH = 20, 10
_REPEATS = 3


def main() -> None:
    print(f"| Format | Size | Time | Memory | At {_GROWTH} times the size: time | Memory |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for format, write in WRITERS.items():
            usual, large = Path(folder, "usual"), Path(folder, "large")
            usual.write_text(write(crossings(_USUAL_JUNCTIONS)))
            large.write_text(write(crossings(_USUAL_JUNCTIONS * _GROWTH)))
            seconds, memory = _seconds(usual), _peak_bytes(usual)
            print(
                f"| {format} | {usual.stat().st_size / 1e6:.1f} MB | {seconds:.2f} s "
                f"| {memory / 1e6:.0f} MB | x {_seconds(large) / seconds:.1f} "
                f"| x {_peak_bytes(large) / memory:.1f} |",
                flush=True,
            )


def _import(file: Path) -> None:
    graph = read_map(file)
    import_junction(graph, choose_junction(graph), "benchmark")


def _seconds(file: Path) -> float:
    """Processor time, which other work on the machine disturbs least."""
    times = []
    for _ in range(_REPEATS):
        start = time.process_time()
        _import(file)
        times.append(time.process_time() - start)
    return min(times)


def _peak_bytes(file: Path) -> int:
    """Of Python objects and NumPy arrays."""
    tracemalloc.start()
    try:
        _import(file)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


if __name__ == "__main__":
    main()
