"""Read a run folder."""

import csv
import json
import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from operator import itemgetter
from pathlib import Path

import numpy as np

from intersection_analysis.recording import (
    KEPT_FREE_COLUMNS,
    LONGEST_RUN,
    OBJECT_COLUMNS,
    TRACE_COLUMNS,
    Ground,
    Recording,
    Surroundings,
    Track,
    Trail,
    TrailMaker,
    fixes_along,
    held,
    spells_of,
)
from intersection_analysis.verdict.stops import in_words
from intersection_analysis.verdict.summary import FORMAT_VERSION, Summary, describe
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.objects import ObjectKind
from intersection_core.plan import Passing, Plan
from intersection_core.trip import Trip
from intersection_scenarios import Scenario
from intersection_scenarios.format.load import load_as_run

_TRACKING = ("t", "clearance", "reference_speed")
_KINDS = {kind.name.lower(): kind for kind in ObjectKind}
_OF_SUMO = (
    "Vehicles are shown while a junction of ours drove them, once for each junction, with the time "
    "that SUMO says they lost there. The table is of whole trips."
)


def read_folder(folder: Path) -> Recording:
    if (folder / "tripinfo.xml").exists() and not (folder / "scenario.yaml").exists():
        raise InputError(
            f"{folder}: no vehicle came to a junction of ours, so nothing can be shown"
        )
    for name in ("scenario.yaml", "trace.csv"):
        if not (folder / name).is_file():
            raise InputError(f"{folder / name} is missing")
    scenario = load_as_run(folder / "scenario.yaml")
    summary = _summary(folder / "summary.json", scenario)
    numbers = tuple(column for column in TRACE_COLUMNS if column != "vehicle")
    trace = _rows(folder / "trace.csv", numbers)
    tracking, plan, notes = {}, None, []
    if (folder / "tracking.csv").exists():
        tracking = _rows(folder / "tracking.csv", _TRACKING)
    elif "sumo" in summary:
        notes.append(_OF_SUMO)
    else:
        notes.append("There is no tracking.csv, so references and clearances are not shown.")
    if (folder / "plan.json").exists():
        plan = _plan(folder / "plan.json", scenario)
    for vehicle in dict.fromkeys(fault.vehicle for fault in scenario.faults if fault.trip):
        notes.append(f"{vehicle} was proposed a new trip; its progress is shown along the first.")
    if plan is None and not scenario.continuous:
        notes.append("The folder holds no plan, so neither it nor its zones are shown.")
    with _reading(folder / "trace.csv"):
        tracks = {
            trip.id: _track(trip, trace.get(trip.id), tracking.get(trip.id, np.empty((0, 3))))
            for trip in scenario.trips
            if trip.id in trace or summary["vehicles"][trip.id].get("wait_outside_s", 0) is not None
        }
    if not tracks:
        raise InputError(f"{folder}: the run ended before any vehicle was on the road")
    around = _surroundings(folder, scenario, notes)
    return Recording(
        scenario=scenario,
        tracks=tracks,
        plan=plan,
        summary=summary,
        notes=tuple(notes),
        surroundings=around,
    )


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except KeyError as error:
        raise InputError(f"{file} lacks {error}") from None
    except (ValueError, TypeError, AttributeError, csv.Error) as error:
        raise InputError(f"{file} is not as a run writes it: {error}") from None


def _for_each_row(file: Path, columns: tuple[str, ...], take: Callable[..., None]) -> None:
    with _reading(file), file.open(encoding="utf-8-sig", newline="") as lines:
        reader = csv.reader(lines)
        places = {name: k for k, name in enumerate(next(reader, ()))}
        cells = itemgetter(*(places[name] for name in columns))
        for row in filter(None, reader):
            try:
                take(*cells(row))
            except (ValueError, IndexError) as error:
                reason = error if isinstance(error, ValueError) else "it is cut short"
                raise ValueError(f"line {reader.line_num}: {reason}") from None


def _rows(file: Path, columns: tuple[str, ...]) -> dict[str, Floats]:
    rows: dict[str, array[float]] = defaultdict(lambda: array("d"))
    _for_each_row(
        file, ("vehicle", *columns), lambda name, *cells: rows[name].extend(map(float, cells))
    )
    return {name: np.reshape(values, (-1, len(columns))) for name, values in rows.items()}


def _surroundings(folder: Path, scenario: Scenario, notes: list[str]) -> Surroundings:
    objects, reaches = list[Trail](), list[Trail]()
    marked: dict[str, dict[str, list[int]]] = {"closed_crossing": {}, "unwatched": {}}
    if (folder / "objects.csv").exists():
        objects = _objects(folder / "objects.csv")
    elif scenario.sensing:
        notes.append("There is no objects.csv, so objects are not shown.")
    if (folder / "kept_free.csv").exists():
        reaches = _kept_free(folder / "kept_free.csv", marked)
    elif scenario.sensing:
        notes.append("There is no kept_free.csv, so what was kept free is not shown.")
    closed, watched = marked["closed_crossing"], scenario.sensing.area if scenario.sensing else ()
    crossings = [
        Ground(each.id, np.array(each.corners), spells_of(closed.get(each.id, ())))
        for each in scenario.crossings
    ]
    unwatched = [
        Ground(id, np.reshape(watched, (-1, 2)), spells_of(steps))
        for id, steps in marked["unwatched"].items()
    ]
    return Surroundings(objects, reaches, crossings, unwatched)


def _objects(file: Path) -> list[Trail]:
    objects = TrailMaker()

    def take(time: str, id: str, kind: str, *cells: str) -> None:
        if kind not in _KINDS:
            raise ValueError(f"{kind!r} is no kind of object")
        objects.add(id, _step(time), _finite(cells), _KINDS[kind])

    _for_each_row(file, tuple(name for name in OBJECT_COLUMNS if name != "speed"), take)
    return objects.trails(angle=2)


def _kept_free(file: Path, marked: dict[str, dict[str, list[int]]]) -> list[Trail]:
    """The reaches. The steps of the other rows go into `marked`, by kind and id."""
    reaches = TrailMaker()

    def take(time: str, kind: str, id: str, *cells: str) -> None:
        if kind == "reach":
            reaches.add(id, _step(time), _finite(cells))
        elif kind in marked:
            marked[kind].setdefault(id, []).append(_step(time))
        else:
            raise ValueError(f"{kind!r} is no kind of ground")

    _for_each_row(file, KEPT_FREE_COLUMNS, take)
    return reaches.trails()


def _step(time: str) -> int:
    if not 0 <= (seconds := float(time)) <= 2 * LONGEST_RUN:
        raise ValueError(f"the time {time} is out of range")
    return round(seconds / CONTROL_PERIOD)


def _finite(cells: tuple[str, ...]) -> list[float]:
    values = list(map(float, cells))
    if not math.isfinite(sum(values)):
        raise ValueError("a value is not finite")
    return values


def _track(trip: Trip, trace: Floats | None, tracking: Floats) -> Track:
    if trace is None:
        raise ValueError(f"it has no rows for {trip.id}")
    if not (np.isfinite(trace).all() and 0 <= trace[:, 0].min() <= LONGEST_RUN):
        raise ValueError(f"a row of {trip.id} holds a value that is out of range")
    trace = trace[np.argsort(trace[:, 0])]
    steps = np.rint(trace[:, 0] / CONTROL_PERIOD)
    if (np.diff(steps) != 1).any():
        raise ValueError(f"{trip.id} does not have one row for each control step")
    first, states = int(steps[0]), trace[:, 1:6]
    clearance, reference_speed = held(tracking, first, len(states)).T
    return Track(
        first=first,
        states=states,
        inputs=trace[:, 6:],
        progress=np.array([fix.progress for fix in fixes_along(trip, states)]),
        clearance=clearance,
        reference_speed=reference_speed,
        stays=not trip.leaves,
    )


def _summary(file: Path, scenario: Scenario) -> Summary:
    with _reading(file):
        summary: Summary = json.loads(file.read_text(encoding="utf-8-sig"))
        if summary["version"] != FORMAT_VERSION:
            raise ValueError(f"its version is {summary['version']!r}, not {FORMAT_VERSION}")
        describe(summary)
        for trip in scenario.trips:
            float(summary["vehicles"][trip.id]["trip_time_s"] or 0)
            for stop in summary["vehicles"][trip.id].get("stops", ()):
                in_words(stop)
        for figures in summary.get("objects", {}).values():
            _, crossing, *numbers = itemgetter("kind", "crossing", "wait_s", "least_gap_m")(figures)
            if not (isinstance(crossing, str | None) and math.isfinite(sum(filter(None, numbers)))):
                raise ValueError(f"an object has the figures {figures}")
        for contact in summary.get("contacts", ()):
            math.isfinite(itemgetter("time", "object", "vehicle", "verdict")(contact)[0])
    return summary


def _plan(file: Path, scenario: Scenario) -> Plan | None:
    with _reading(file):
        data = json.loads(file.read_text(encoding="utf-8-sig"))
        if data is None:
            return None
        by_id = {trip.id: trip for trip in scenario.trips}
        trips = [by_id[vehicle] for vehicle in data["vehicles"]]
        times = np.array(data["times"], dtype=float)
        progress = np.array(data["progress"], dtype=float).reshape(len(times), len(trips))
        speeds = np.diff(progress, axis=0) / np.maximum(np.diff(times), 1e-9)[:, None]
        return Plan(
            vehicles=tuple(trip.id for trip in trips),
            trips=tuple(trip.checksum for trip in trips),
            times=times,
            progress=progress,
            alpha=speeds / [trip.spec.max_speed for trip in trips],
            passing_order=tuple(Passing(**passing) for passing in data["passing_order"]),
        )
