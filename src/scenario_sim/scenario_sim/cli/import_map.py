"""`intersection import`."""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from intersection_core.errors import InputError
from intersection_core.files import PICTURE_SUFFIXES, write_files
from intersection_scenarios.format.text import printable

if TYPE_CHECKING:
    from intersection_scenarios import Scenario
    from intersection_scenarios.maps.junctions import Junction
    from intersection_scenarios.maps.lanes import LaneGraph

_REGULAR = "regular"
_REGULAR_OPTIONS = ("arms", "lanes", "side", "roundabout")
_VEHICLE_OPTIONS = ("vehicles", "seed", "max_speed")


class _Made(NamedTuple):
    scenario: "Scenario"
    text: str
    source: str
    paths: str
    warnings: list[str]


def add_parser(commands: Any) -> None:
    about = "Make a scenario from a SUMO, Lanelet2, OpenDRIVE or CommonRoad map."
    parser = commands.add_parser("import", help=about, description=about)
    add = parser.add_argument
    add("map", metavar="MAP", help=f"a map, gzipped or not; or {_REGULAR}, to generate a junction")
    add("--list", action="store_true", help="show the map's junctions, and write nothing")
    add("--out", type=Path, metavar="FILE.yaml", help="the scenario to write")
    add("--overwrite", action="store_true", help="replace files that are there")
    add("--junction", metavar="ID", help="default: the one with the most movements")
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
        print(_table(find_junctions(_graph(arguments))))
        return 0
    out, plot = _outputs(arguments)
    make = _with_routes if arguments.routes else _with_queues
    made = make(_graph(arguments), printable(out.stem), arguments)
    for warning in made.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
    source = printable(f"{made.source} of {Path(arguments.map).name}")
    contents = {out: f"# From {source}.\n{made.text}".encode()}
    if plot:
        from intersection_analysis.report.plan_plot import picture

        contents[plot] = picture(made.scenario, plot.suffix[1:].lower())
    write_files(contents)
    print(
        f"{source}: {made.paths}, {len(made.scenario.vehicles)} vehicles\n"
        f"  written to {' and '.join(map(str, contents))}"
    )
    return 0


def _with_queues(graph: "LaneGraph", name: str, arguments: argparse.Namespace) -> _Made:
    from intersection_scenarios.maps.importer import import_junction
    from intersection_scenarios.maps.junctions import choose_junction

    junction = choose_junction(graph, arguments.junction)
    made = import_junction(graph, junction, name, **_given(arguments, *_VEHICLE_OPTIONS))
    paths = f"{len(made.scenario.paths)} movements, {len(made.left_out)} left out"
    warnings = [f"left out movement {name}: {reason}" for name, reason in made.left_out.items()]
    return _Made(made.scenario, made.text, f"junction {junction.id}", paths, warnings)


def _with_routes(graph: "LaneGraph", name: str, arguments: argparse.Namespace) -> _Made:
    from intersection_scenarios.demand.importer import import_traffic
    from intersection_scenarios.maps.junctions import choose_junction

    options = _given(arguments, *_VEHICLE_OPTIONS)
    if arguments.junction is not None:
        options["junction"] = choose_junction(graph, arguments.junction)
    made = import_traffic(graph, arguments.routes, name, **options)
    source = f"{made.scenario.vehicles[-1].depart:.0f} s of the traffic"
    paths = f"{len(made.scenario.paths)} paths"
    return _Made(made.scenario, made.text, source, paths, made.warnings)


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


def _table(junctions: "list[Junction]") -> str:
    rows = [("id", "kind", "entries", "movements", "x", "y")]
    for junction in junctions:
        kind = "roundabout" if junction.is_roundabout else "junction"
        counts = str(junction.entries), str(len(junction.routes))
        x, y = (f"{value:.0f}" for value in junction.position.round() + 0.0)
        rows.append((printable(junction.id), kind, *counts, x, y))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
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
        if file.resolve() in map(Path.resolve, arguments.routes or ()):
            raise InputError(f"{file} is one of the route files, so it cannot be replaced")
        if not arguments.overwrite:
            raise InputError(f"{file} exists; --overwrite replaces it")
    return out, plot
