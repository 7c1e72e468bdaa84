"""Make a checked scenario from a file, a shipped name or plain data."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.format import keys
from intersection_scenarios.format.entry import Entry, suggestion
from intersection_scenarios.format.faults import read_fault
from intersection_scenarios.format.flows import read_flows
from intersection_scenarios.format.kinds import POINTS
from intersection_scenarios.format.limits import MAX_FILE_BYTES, MAX_POINTS
from intersection_scenarios.format.model import Noise, Scenario
from intersection_scenarios.format.object_reader import read_objects
from intersection_scenarios.format.paths import GivenPath, read_path
from intersection_scenarios.format.recorded import usual_tolerance
from intersection_scenarios.format.records import entries, values
from intersection_scenarios.format.sections import read_planner
from intersection_scenarios.format.text import decode, read_bytes
from intersection_scenarios.format.vehicles import (
    VehicleReader,
    read_vehicles,
    shortest_on_each_path,
)
from intersection_scenarios.format.yaml_tree import parse_yaml

_log = logging.getLogger(__name__)

_MOST_ACCOUNTS = 5
_SHIPPED = Path(__file__).parent.parent / "shipped"


def shipped_names() -> list[str]:
    return sorted(file.stem for file in _SHIPPED.glob("*.yaml"))


def load_scenario(file_or_name: str | os.PathLike[str]) -> Scenario:
    """A file wins over a shipped scenario of the same name."""
    file = scenario_file(file_or_name)
    return _scenario(scenario_tree(file), file.stem, file.parent)


def load_as_run(file: Path) -> Scenario:
    """A run folder's scenario. Its paths stay as they were driven, whichever release drove them."""
    return _scenario(scenario_tree(scenario_file(file)), file.stem, file.parent, as_run=True)


def scenario_file(file_or_name: str | os.PathLike[str]) -> Path:
    given, shipped = os.fspath(file_or_name), shipped_names()
    is_shipped = given in shipped and not os.path.isfile(given)
    file = _SHIPPED / f"{given}.yaml" if is_shipped else Path(given)
    if not os.path.lexists(file):
        raise InputError(f"{given}: no such file or shipped scenario{suggestion(given, shipped)}")
    return file


def scenario_tree(file: Path) -> Entry:
    text = decode(read_bytes(file, MAX_FILE_BYTES), file)
    if text.lstrip().startswith(("<?xml", "<!--")):
        raise InputError(f"{file}: this is XML; `intersection import` makes a scenario from a map")
    return Entry(parse_yaml(text, file), file=str(file))


def scenario_from_data(data: Mapping[str, object]) -> Scenario:
    """From what a file would hold. Points may be arrays; CSV files start at the working folder."""
    return _scenario(Entry(data), "scenario", Path())


def _scenario(root: Entry, default_name: str, folder: Path, as_run: bool = False) -> Scenario:
    _check_version(root)
    given = entries(keys.TOP, root)
    top = {key: Entry(None, key) for key in keys.TOP} | given
    if top["vehicles"].value is None and top["flows"].value is None:
        raise root.error("the key 'vehicles' is missing, and so is 'flows'")
    name = "" if top["name"].value is None else top["name"].text()
    planner = read_planner(top)
    sections = values(keys.SECTIONS, given)
    shortest = cache(partial(shortest_on_each_path, top))

    def tolerance(path: str) -> float:
        otherwise = min(shortest().values(), default=VehicleSpec.length)
        return 0.0 if as_run else usual_tolerance(shortest().get(path, otherwise))

    paths, lanes = _geometry(top["paths"], top["lanes"], folder, tolerance)
    reader = VehicleReader(top["defaults"], paths, sections.get("noise", Noise()))
    listed = read_vehicles(top["vehicles"], reader, planner.margin)
    flows = read_flows(top["flows"], reader, [vehicle.trip.id for vehicle in listed])
    if not (listed or flows):
        raise root.error("there must be at least one vehicle or flow")
    scenario = Scenario(
        name=name or default_name,
        paths={name: path.points for name, path in paths.items()},
        vehicles=listed,
        flows=flows,
        planner=planner,
        lanes=tuple(lanes),
        **sections,
        **read_objects(top, folder),
    )
    with top["flows"].blamed():
        scenario = scenario.with_seed(planner.seed)
    by_id = {vehicle.trip.id: vehicle for vehicle in scenario.vehicles}
    faults = tuple(read_fault(entry, by_id, paths) for entry in top["faults"].items("fault"))
    _report_cleaning(top["paths"], paths)
    return replace(scenario, faults=faults)


def _report_cleaning(listed: Entry, paths: dict[str, GivenPath]) -> None:
    changed = [(name, entry) for name, entry in listed.mapping().items() if paths[name].cleaning]
    for name, entry in changed[:_MOST_ACCOUNTS]:
        _log.warning("%s", entry.named(f"path {name}").error(paths[name].cleaning))
    if rest := changed[_MOST_ACCOUNTS:]:
        _log.warning("%s", rest[0][1].named("").error(f"{len(rest)} more paths are cleaned up"))


def _check_version(root: Entry) -> None:
    """Before any other key, because a newer file may well have keys that are unknown here."""
    for key, entry in root.mapping().items():
        if key.lower() == "version" and (version := entry.integer()) != keys.VERSION:
            verdict = "is newer than" if version > keys.VERSION else "is not"
            raise entry.error(
                f"{version} {verdict} version {keys.VERSION}, which this release reads"
            )


def _geometry(
    paths: Entry, lanes: Entry, folder: Path, tolerance: Callable[[str], float]
) -> tuple[dict[str, GivenPath], list[Floats]]:
    points = 0

    def count(entry: Entry, more: Floats) -> None:
        nonlocal points
        points += len(more)
        if points > MAX_POINTS:
            raise entry.error(f"the scenario passes the limit of {MAX_POINTS} points")

    given = {}
    for name, entry in paths.mapping().items():
        entry = entry.named(f"path {name}")
        given[name] = read_path(entry, folder, partial(tolerance, name))
        count(entry, given[name].points)
    outlines = []
    for entry in lanes.items("lane"):
        outlines.append(POINTS.read(entry))
        count(entry, outlines[-1])
    return given, outlines
