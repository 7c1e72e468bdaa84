"""How the time and memory of a whole import grow with the size of the file."""

import logging
import tempfile
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.clock import timed
from benchmarks.page import publish, table
from harness.map_writers import WRITERS, crossings, sumo
from intersection_core.errors import InputError
from intersection_scenarios import scenario_from_data
from intersection_scenarios.demand.importer import import_traffic
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import choose_junction
from intersection_scenarios.maps.readers import read_map

_USUAL_JUNCTIONS, _USUAL_TRIPS, _USUAL_POINTS, _GROWTH = 20, 3000, 10_000, 10
_REPEATS = 3
_WAY = 'from="in1_1_0" to="out2_1_0"'


class _Kind(NamedTuple):
    text: Callable[[int], str]
    """For a multiple of the usual size."""
    load: Callable[[Path], object]


def main() -> None:
    logging.disable(logging.WARNING)
    header = ["File", "Size", "Time", "Memory", f"At {_GROWTH} times the size: time", "Memory"]
    kinds = {name: _Kind(partial(_map, name), _import) for name in WRITERS} | {
        "trips": _Kind(_trips, _traffic),
        "trips, `--vehicles 10`": _Kind(_trips, partial(_traffic, vehicles=10)),
        "flows past the limit, refused": _Kind(_endless_flows, _refused),
        "a recorded path": _Kind(_recording, _path),
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "net").write_text(sumo(crossings()))
        rows = [[name, *_cells(kind, Path(folder))] for name, kind in kinds.items()]
    publish("map_import", table(header, rows))


def _cells(kind: _Kind, folder: Path) -> list[str]:
    usual, large = folder / "usual", folder / "large"
    usual.write_text(kind.text(1))
    large.write_text(kind.text(_GROWTH))
    seconds, memory = _seconds(kind, usual), _peak_bytes(kind, usual)
    return [
        f"{usual.stat().st_size / 1e6:.1f} MB",
        f"{seconds:.2f} s",
        f"{memory / 1e6:.0f} MB",
        f"x {_seconds(kind, large) / seconds:.1f}",
        f"x {_peak_bytes(kind, large) / memory:.1f}",
    ]


def _map(format: str, times: int) -> str:
    return str(WRITERS[format](crossings(_USUAL_JUNCTIONS * times)))


def _trips(times: int) -> str:
    count = _USUAL_TRIPS * times
    trips = (f'<trip id="{k}" depart="{k}" departPos="{5 + k % 20}" {_WAY}/>' for k in range(count))
    return f"<routes>{''.join(trips)}</routes>"


def _endless_flows(times: int) -> str:
    flows = (f'<flow id="{k}" period="1" {_WAY}/>' for k in range(_USUAL_TRIPS * times))
    return f"<routes>{''.join(flows)}</routes>"


def _recording(times: int) -> str:
    """A point every 5 cm, with 5 cm of scatter."""
    points = np.random.default_rng(0).normal(0.0, 0.05, (_USUAL_POINTS * times, 2))
    return "\n".join(f"{x + 0.05 * k:.3f},{y:.3f}" for k, (x, y) in enumerate(points))


def _import(file: Path) -> None:
    graph = read_map(file)
    import_junction(graph, choose_junction(graph), "benchmark")


def _traffic(file: Path, **options: int) -> None:
    import_traffic(read_map(file.with_name("net")), [file], "benchmark", **options)


def _refused(file: Path) -> None:
    with suppress(InputError):
        _traffic(file)
        raise RuntimeError("the flows were accepted")


def _path(file: Path) -> None:
    paths = {"p": {"csv": str(file)}}
    scenario_from_data({"paths": paths, "vehicles": [{"id": "a", "path": "p"}]})


def _seconds(kind: _Kind, file: Path) -> float:
    return min(timed(kind.load, file)[1] for _ in range(_REPEATS))


def _peak_bytes(kind: _Kind, file: Path) -> int:
    """Of Python objects and NumPy arrays."""
    tracemalloc.start()
    try:
        kind.load(file)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
