"""How the time and memory of a whole import grow with the size of the map."""

import tempfile
import tracemalloc
from pathlib import Path

from benchmarks.clock import timed
from benchmarks.page import publish, table
from harness.map_writers import WRITERS, crossings
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import choose_junction
from intersection_scenarios.maps.readers import read_map

_USUAL_JUNCTIONS, _GROWTH = 20, 10
_REPEATS = 3


def main() -> None:
    header = ["Format", "Size", "Time", "Memory", f"At {_GROWTH} times the size: time", "Memory"]
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(format, Path(folder)) for format in WRITERS]
    publish("map_import", table(header, rows))


def _row(format: str, folder: Path) -> list[str]:
    usual, large = folder / "usual", folder / "large"
    usual.write_text(WRITERS[format](crossings(_USUAL_JUNCTIONS)))
    large.write_text(WRITERS[format](crossings(_USUAL_JUNCTIONS * _GROWTH)))
    seconds, memory = _seconds(usual), _peak_bytes(usual)
    return [
        format,
        f"{usual.stat().st_size / 1e6:.1f} MB",
        f"{seconds:.2f} s",
        f"{memory / 1e6:.0f} MB",
        f"x {_seconds(large) / seconds:.1f}",
        f"x {_peak_bytes(large) / memory:.1f}",
    ]


def _import(file: Path) -> None:
    graph = read_map(file)
    import_junction(graph, choose_junction(graph), "benchmark")


def _seconds(file: Path) -> float:
    return min(timed(_import, file)[1] for _ in range(_REPEATS))


def _peak_bytes(file: Path) -> int:
    """Of Python objects and NumPy arrays."""
    tracemalloc.start()
    try:
        _import(file)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
