"""`intersection import`."""

import argparse
import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from intersection_core.errors import InputError
from intersection_core.files import PICTURE_SUFFIXES, write_files
from intersection_core.text import printable

if TYPE_CHECKING:
    from intersection_scenarios import Scenario
    from intersection_scenarios.maps.junctions import Junction
    from intersection_scenarios.maps.lanes import LaneGraph
    from intersection_scenarios.maps.like import Like

_log = logging.getLogger(__name__)

_REGULAR = "regular"
_REGULAR_OPTIONS = ("arms", "lanes", "side", "roundabout")
_MOST_REASONS, _MOST_NAMES = 3, 20
_WIDEST_COLUMN = 40


class _Made(NamedTuple):
    scenario: "Scenario"
    text: str
    source: str
    paths: str
    warnings: list[str]
    files: list[Path]


def add_parser(commands: Any) -> None:
    about = "Make a scenario from a SUMO, Lanelet2, OpenDRIVE or CommonRoad map."
    parser = commands.add_parser("import", help=about, description=about)
    # As from Python 3.14 on, so that a place such as -20,5 is not taken for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add = parser.add_argument
    add("map", metavar="MAP", help=f"a map or a .sumocfg; or {_REGULAR}, to generate a junction")
    add("--list", action="store_true", help="show the map's junctions, and write nothing")
    add("--out", type=Path, metavar="FILE.yaml", help="the scenario to write")
    add("--overwrite", action="store_true", help="replace files that are there")
    add(
        "--junction",
        metavar="ID",
        help="its id or how that begins, its number in --list, or X,Y; default: the busiest",
    )
    add(
        "--routes",
        type=Path,
        action="append",
        metavar="FILE",
        help="SUMO's trips, routes, flows or vehicle types, in place of queued cars; repeatable",
    )
    add("--vehicles", type=int, metavar="N", help="how many; default: 12 cars, or all of --routes")
    add("--seed", type=int, default=0, metavar="N", help="for the cars' movements; default: 0")
    add("--max-speed", type=float, metavar="M/S", help="the cars' top speed; default: 50 km/h")
    add("--like", metavar="FILE", help="the vehicle: a scenario's defaults, or a fleet's file")
    add("--plot", nargs="?", const="", metavar="FILE", help="draw it; default: a PNG beside --out")
    add("--origin", type=_degrees, metavar="LAT,LON", help="where (0, 0) is, on a Lanelet2 map")
    add = parser.add_argument_group(f"for `import {_REGULAR}`").add_argument
    add("--arms", type=int, metavar="N", help="from 3 to 8; default: 4")
    add("--lanes", type=int, metavar="N", help="each way, from 1 to 6; default: 2")
    add("--side", choices=("right", "left"), help="on which traffic drives; default: right")
    add("--roundabout", action="store_true", default=None, help="in place of a crossing")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from intersection_scenarios.maps.junctions import find_junctions

    if arguments.list:
        graph = _graph(arguments)
        print(_table(find_junctions(graph), decimals=0 if graph.scale == 1 else 2))
        return 0
    out, plot = _outputs(arguments)
    graph = _graph(arguments)
    make = _with_routes if _route_files(graph, arguments) else _with_queues
    made = make(graph, printable(out.stem), arguments)
    _check_not_among([*graph.files, *made.files], out, plot)
    for warning in made.warnings:
        _log.warning("%s", warning)
    source = printable(f"{made.source} of {Path(arguments.map).name}")
    contents = {out: f"# From {source}.\n{made.text}".encode()}
    if plot:
        from intersection_analysis.report.plan_plot import picture

        contents[plot] = picture(made.scenario, plot.suffix[1:].lower())
    write_files(contents)
    print(
        f"{source}: {made.paths}, {len(made.scenario.vehicles)} vehicles, "
        f"{len(made.scenario.crossings)} crossings\n"
        f"  written to {printable(' and '.join(map(str, contents)))}"
    )
    return 0


def _with_queues(graph: "LaneGraph", name: str, arguments: argparse.Namespace) -> _Made:
    from intersection_scenarios.maps.importer import import_junction
    from intersection_scenarios.maps.junctions import choose_junction

    junction = choose_junction(graph, arguments.junction)
    like = _like(graph, arguments)
    made = import_junction(
        graph, junction, name, like=like, **_given(arguments, "vehicles", "seed")
    )
    paths = f"{len(made.scenario.paths)} movements, {len(made.left_out)} left out"
    files = [like.file] if like.file else []
    source = f"junction {junction.id}"
    warnings = [*_left_out(made.left_out), *made.warnings]
    return _Made(made.scenario, made.text, source, paths, warnings, files)


def _like(graph: "LaneGraph", arguments: argparse.Namespace) -> "Like":
    from intersection_scenarios.maps.like import read_like, usual_car

    lanes = f"the lanes are {graph.lane_width:.2f} m wide"
    like = usual_car(graph.scale) if arguments.like is None else read_like(arguments.like)
    if arguments.like is None and graph.scale < 1:
        advice = "--like FILE gives your own vehicle"
        _log.warning("%s, so the cars are models at 1:%.0f; %s", lanes, 1 / graph.scale, advice)
    elif like.spec.width > graph.lane_width:
        _log.warning("%s, and the vehicle is %g m", lanes, like.spec.width)
    return like if arguments.max_speed is None else like.with_max_speed(arguments.max_speed)


def _left_out(reasons: dict[str, str]) -> list[str]:
    lines = [f"left out movement {name}: {reason}" for name, reason in reasons.items()]
    if len(rest := list(reasons)[_MOST_REASONS:]) > 1:
        from intersection_scenarios.format.text import some_of

        names = some_of(rest, _MOST_NAMES)
        lines[_MOST_REASONS:] = [f"left out {len(rest)} more that cannot be driven: {names}"]
    return lines


def _route_files(graph: "LaneGraph", arguments: argparse.Namespace) -> list[Path]:
    configuration = graph.configuration
    own = [graph.files[0]] if configuration and configuration.has_traffic else []
    return [*own, *(arguments.routes or ())]


def _with_routes(graph: "LaneGraph", name: str, arguments: argparse.Namespace) -> _Made:
    from intersection_scenarios.demand.importer import import_traffic
    from intersection_scenarios.maps.junctions import choose_junction

    if arguments.like is not None:
        raise InputError("--like is for queued cars; SUMO's traffic has its own vehicle types")
    options = _given(arguments, "vehicles", "seed", "max_speed")
    if arguments.junction is not None:
        options["junction"] = choose_junction(graph, arguments.junction)
    made = import_traffic(graph, _route_files(graph, arguments), name, **options)
    source = f"{made.scenario.vehicles[-1].depart:.0f} s of the traffic"
    paths = f"{len(made.scenario.paths)} paths"
    return _Made(made.scenario, made.text, source, paths, made.warnings, made.files)


def _degrees(text: str) -> tuple[float, float]:
    try:
        latitude, longitude = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write it as 49.0,8.4") from None
    return latitude, longitude


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _graph(arguments: argparse.Namespace) -> "LaneGraph":
    from intersection_scenarios.maps.readers import read_map
    from intersection_scenarios.maps.regular import LONGEST_ARM, regular_junction

    shape = _given(arguments, *_REGULAR_OPTIONS)
    if arguments.map == _REGULAR:
        return regular_junction(**shape, arm_length=LONGEST_ARM)
    if shape:
        raise InputError(f"--{next(iter(shape))} applies only to `import {_REGULAR}`")
    return read_map(arguments.map, arguments.origin)


def _table(junctions: "list[Junction]", decimals: int) -> str:
    rows = [("id", "kind", "entries", "movements", "x", "y", "number")]
    for number, junction in enumerate(junctions, 1):
        kind = "roundabout" if junction.is_roundabout else "junction"
        counts = str(junction.entries), str(len(junction.routes))
        x, y = (f"{value:.{decimals}f}" for value in junction.position.round(decimals) + 0.0)
        rows.append((printable(junction.id), kind, *counts, x, y, str(number)))
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _outputs(arguments: argparse.Namespace) -> tuple[Path, Path | None]:
    """Checked before the map is read, which can take a while."""
    out: Path | None = arguments.out
    if out is None or not out.name:
        raise InputError("give --out FILE.yaml, or --list to see the junctions")
    plot = None if arguments.plot is None else Path(arguments.plot or out.with_suffix(".png"))
    if plot and (plot.suffix.lower() not in PICTURE_SUFFIXES or plot == out):
        endings = ", ".join(PICTURE_SUFFIXES)
        raise InputError(f"--plot needs a file of its own that ends in {endings}")
    for file in filter(os.path.lexists, filter(None, (out, plot))):
        if not file.is_file() or file.resolve() == Path(arguments.map).resolve():
            raise InputError(f"{file} is the map itself or no plain file, so it cannot be replaced")
        _check_not_among(arguments.routes or (), file)
        if not arguments.overwrite:
            raise InputError(f"{file} exists; --overwrite replaces it")
    return out, plot


def _check_not_among(read: Iterable[Path], *written: Path | None) -> None:
    inputs = set(map(Path.resolve, read))
    for file in filter(None, written):
        if file.resolve() in inputs:
            raise InputError(
                f"{file} is one of the route files or other inputs, so it cannot be replaced"
            )
