"""SUMO's own figures for one simulation."""

import xml.etree.ElementTree as ET
from pathlib import Path
from typing import IO, Any

import numpy as np

from intersection_core.errors import InputError
from scenario_sim.run_folder import SUMO_FILES
from scenario_sim.sumo.configuration import seconds

Score = dict[str, Any]

_MISHAPS = ("teleport", "collision")
_COUNTS = {
    "collisions": "stats.safety.collisions",
    "teleports": "stats.teleports.total",
    "emergency_braking": "stats.safety.emergencyBraking",
    "emergency_stops": "stats.safety.emergencyStops",
}


def counts(sumo: Any) -> Score:
    return {name: int(sumo.simulation.getParameter("", key)) for name, key in _COUNTS.items()}


def output_files(sumo: Any) -> dict[str, Path]:
    """Where SUMO writes them, by their names in a run folder."""
    ask = sumo.simulation.getOption
    prefix, suffix, files = ask("output-prefix"), ask("output-suffix"), {}
    for option, name in SUMO_FILES.items():
        file = Path(ask(option))
        stem, dot, ending = file.name.partition(".")
        files[name] = Path(f"{file.parent}/{prefix}{stem}{suffix}{dot}{ending}")
    return files


def read_trips(tripinfo: IO[str]) -> tuple[Score, list[str]]:
    """The figures of those that arrived, and the ids of those that SUMO took off the road."""
    found, removed = [], []
    try:
        for _, trip in ET.iterparse(tripinfo):
            if trip.tag == "tripinfo":
                if not (trip.get("vaporized") or trip.attrib["arrival"].startswith("-1")):
                    found.append(
                        seconds(trip.attrib["timeLoss"]) + seconds(trip.attrib["departDelay"])
                    )
                elif trip.get("vaporized") in _MISHAPS:
                    removed.append(trip.attrib["id"])
                trip.clear()
    except ET.ParseError as error:
        raise InputError(f"SUMO left its tripinfo-output unfinished: {error}") from None
    figures = (np.mean(found), np.percentile(found, 95), max(found)) if found else ()
    names = "mean_delay_s", "p95_delay_s", "worst_delay_s"
    rounded = dict(zip(names, (round(float(each), 3) for each in figures), strict=False))
    return {"arrived": len(found), **dict.fromkeys(names), **rounded}, removed
