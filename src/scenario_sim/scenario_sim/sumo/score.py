"""SUMO's own figures for one simulation."""

import shutil
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np

from intersection_core.errors import InputError, naming
from scenario_sim.sumo.configuration import OUTPUTS, Configuration, open_xml, seconds

Score = dict[str, Any]

_COUNTS = {
    "collisions": "stats.safety.collisions",
    "teleports": "stats.teleports.total",
    "emergency_braking": "stats.safety.emergencyBraking",
    "emergency_stops": "stats.safety.emergencyStops",
}


def counts(sumo: Any) -> Score:
    return {name: int(sumo.simulation.getParameter("", key)) for name, key in _COUNTS.items()}


def output_files(sumo: Any) -> dict[str, Path]:
    """Where SUMO writes them, by option."""
    ask = sumo.simulation.getOption
    prefix, suffix, files = ask("output-prefix"), ask("output-suffix"), {}
    for option in OUTPUTS:
        file = Path(ask(option))
        stem, dot, ending = file.name.partition(".")
        files[option] = Path(f"{file.parent}/{prefix}{stem}{suffix}{dot}{ending}")
    return files


def gather(configuration: Configuration, files: dict[str, Path], folder: Path, prefix: str) -> None:
    """Under their fixed names. Those that the user asked for stay where they are, too."""
    for option, file in files.items():
        target = folder / f"{prefix}{OUTPUTS[option]}"
        with naming(f"cannot copy {file} to {target}", OSError):
            if target.exists() and target.samefile(file):
                continue
            if configuration.is_users(option):
                with open_xml(file) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
            else:
                shutil.move(file, target)


def delays(file: Path) -> Score:
    """Of the trips that arrived."""
    found = []
    try:
        for _, trip in ET.iterparse(file):
            if trip.tag == "tripinfo":
                if not (trip.get("vaporized") or trip.attrib["arrival"].startswith("-1")):
                    found.append(
                        seconds(trip.attrib["timeLoss"]) + seconds(trip.attrib["departDelay"])
                    )
                trip.clear()
    except ET.ParseError as error:
        raise InputError(f"SUMO left {file} unfinished: {error}") from None
    figures = (np.mean(found), np.percentile(found, 95), max(found)) if found else ()
    names = "mean_delay_s", "p95_delay_s", "worst_delay_s"
    rounded = dict(zip(names, (round(float(each), 3) for each in figures), strict=False))
    return {"arrived": len(found), **dict.fromkeys(names), **rounded}
