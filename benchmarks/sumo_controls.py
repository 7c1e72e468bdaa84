"""SUMO's junction controls for a network, each in several settings of which the best counts."""

import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from benchmarks.delays import Outcome
from benchmarks.sumo_side import Sumo, Xml, write_xml
from harness.sumo import call

_LAYOUTS: dict[str, list[object]] = {
    "two-way phases": ["--tls.layout", "opposites"],
    "two-way phases, no left-turn phase": ["--tls.layout", "opposites", "--tls.left-green.time", 0],
    "one arm at a time": ["--tls.layout", "incoming"],
}
_CYCLES = (40, 60, 90, 120)
_LONGEST_GREENS = (20, 50)
_TRIAL, _FINALISTS = 900.0, 2  # for a longer run, settings are first ranked on this many seconds

_ACTUATED, _FIXED = "actuated signal", "fixed-time signal"
_UNSIGNALLED = {
    "all-way stop": "allway_stop",
    "no signal, `priority`": "priority",
    "no signal, `right_before_left`": "right_before_left",
}

TAUS = (1.0, 0.5, 0.3)
"""Reaction times in seconds: SUMO's default for a person, and two for an automated car."""


class Setting(NamedTuple):
    control: str
    label: str
    options: list[object]

    @property
    def title(self) -> str:
        return self.control + (f" ({self.label})" if self.label else "")


class Best(NamedTuple):
    setting: Setting
    outcomes: list[Outcome]
    """One for each seed."""


def settings(
    network: Path, folder: Path, without_signal: Sequence[object] = ()
) -> Iterator[Setting]:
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
        yield Setting(_FIXED, f"{name}, {cycle} s cycle", options)
    kinds = ("actuated", "delay_based")
    for (name, layout), kind, green in product(_LAYOUTS.items(), kinds, _LONGEST_GREENS):
        options = variant(*rebuilt, *layout, "--tls.default-type", kind, "--tls.max-dur", green)
        yield Setting(_ACTUATED, f"`{kind}`, {name}, green up to {green} s", options)
    junctions = ET.parse(network).iter("junction")
    signals = [each.attrib["id"] for each in junctions if each.attrib["type"] == "traffic_light"]
    for control, kind in _UNSIGNALLED.items():
        nodes: Xml = [("node", {"id": id, "type": kind}) for id in signals]
        options = variant("-n", write_xml(folder / "kinds.xml", "nodes", nodes))
        yield Setting(control, "", [*options, *without_signal])


def best_of_each(
    seeds: Sequence[Sumo],
    choices: Sequence[Setting],
    end: float,
    cost: Callable[[Outcome], float] = attrgetter("mean_trip"),
) -> list[Best]:
    """For each control. The first seed chooses its setting, and then its way of entering."""
    first, bests = seeds[0], []
    for control in dict.fromkeys(setting.control for setting in choices):
        own = [setting for setting in choices if setting.control == control]
        if end > _TRIAL and len(own) > _FINALISTS:
            own.sort(key=lambda each: cost(first.run(each.options, _TRIAL, False)))
            own = own[:_FINALISTS]
        best = min(own, key=lambda each: cost(first.run(each.options, end, False)))
        waits = cost(first.run(best.options, end, True)) < cost(first.run(best.options, end, False))
        bests.append(Best(best, [sumo.run(best.options, end, waits) for sumo in seeds]))
    return bests
