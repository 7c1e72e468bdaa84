"""SUMO's junction controls for a network, each in several settings of which the best counts."""

import xml.etree.ElementTree as ET
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

from benchmarks.delays import Outcome
from benchmarks.sumo_side import Sumo, Xml, call, write_xml

_LAYOUTS: dict[str, list[object]] = {
    "two-way phases": ["--tls.layout", "opposites"],
    "two-way phases, no left-turn phase": ["--tls.layout", "opposites", "--tls.left-green.time", 0],
    "one arm at a time": ["--tls.layout", "incoming"],
}
_CYCLES = (40, 60, 90, 120)
_LONGEST_GREENS = (20, 50)
_TRIAL, _FINALISTS = 900.0, 2  # for a longer run, settings are first ranked on this many seconds

ACTUATED, FIXED, STOP = "Actuated signal", "Fixed-time signal", "All-way stop"


class Setting(NamedTuple):
    control: str
    label: str
    options: list[object]

    @property
    def title(self) -> str:
        return self.control.lower() + (f" ({self.label})" if self.label else "")


class Best(NamedTuple):
    setting: Setting
    outcome: Outcome
    tried: list[Outcome]


def settings(network: Path, folder: Path) -> Iterator[Setting]:
    """netconvert makes the signal plans anew, for motor traffic alone."""
    count = 0

    def variant(*options: object) -> list[object]:
        nonlocal count
        count += 1
        file = folder / f"control_{count}.net.xml"
        call("netconvert", "-s", network, "-o", file, *options)
        return ["-n", file]

    rebuilt = ["--tls.rebuild", "--keep-edges.by-vclass", "passenger"]
    for (name, layout), cycle in product(_LAYOUTS.items(), _CYCLES):
        options = variant(*rebuilt, *layout, "--tls.cycle.time", cycle)
        yield Setting(FIXED, f"{name}, {cycle} s cycle", options)
    kinds = ("actuated", "delay_based")
    for (name, layout), kind, green in product(_LAYOUTS.items(), kinds, _LONGEST_GREENS):
        options = variant(*rebuilt, *layout, "--tls.default-type", kind, "--tls.max-dur", green)
        yield Setting(ACTUATED, f"`{kind}`, {name}, green up to {green} s", options)
    stops: Xml = [
        ("node", {"id": junction.attrib["id"], "type": "allway_stop"})
        for junction in ET.parse(network).iter("junction")
        if junction.attrib["type"] == "traffic_light"
    ]
    yield Setting(STOP, "", variant("-n", write_xml(folder / "stops.xml", "nodes", stops)))


def best_of_each(sumo: Sumo, choices: list[Setting], end: float) -> dict[str, Best]:
    """By control. Its best setting is tried with both ways of entering."""
    bests = {}
    for control in dict.fromkeys(setting.control for setting in choices):
        own = [setting for setting in choices if setting.control == control]
        if end > _TRIAL and len(own) > _FINALISTS:
            own.sort(key=lambda each: sumo.run(each.options, _TRIAL, False).mean_delay)
            own = own[:_FINALISTS]
        tried = [sumo.run(setting.options, end, wait_for_room=False) for setting in own]
        best, _ = min(zip(own, tried, strict=True), key=lambda run: run[1].mean_delay)
        tried.append(sumo.run(best.options, end, wait_for_room=True))
        bests[control] = Best(best, min(tried, key=lambda run: run.mean_delay), tried)
    return bests
