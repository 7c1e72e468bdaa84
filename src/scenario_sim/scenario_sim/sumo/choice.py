"""Which junctions are ours."""

import logging
import xml.etree.ElementTree as ET
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from intersection_core.errors import InputError
from intersection_scenarios.format.entry import suggestion
from scenario_sim.sumo.configuration import Configuration, open_xml
from scenario_sim.sumo.library import running
from scenario_sim.sumo.network import Network
from scenario_sim.sumo.stepping import Stepper

_SIGNALISED = ("traffic_light", "traffic_light_right_on_red", "traffic_light_unregulated")
_UNUSABLE = {
    "dead_end": "no road leads through it",
    "rail_signal": "it is a railway's",
    "rail_crossing": "it is a railway's",
    "unregulated": "SUMO sees no collisions on one of type unregulated",
    "traffic_light_unregulated": "SUMO sees no collisions on one of type traffic_light_unregulated",
}
_COUNTED = 900.0  # seconds of traffic by which the busiest is found
_log = logging.getLogger("scenario_sim.cli")


class Choice(NamedTuple):
    junctions: tuple[str, ...]
    signals: dict[str, dict[int, str]]
    """Those that are switched off, with the right of way that each of their links then has."""


def chosen(configuration: Configuration, named: Sequence[str]) -> Choice:
    """By default every junction with a signal; or if none has one, the busiest."""
    # With the network alone, a mistake is found before any output of the user's is overwritten.
    with running(["-n", ",".join(configuration.networks), "--no-warnings"]) as sumo:
        network, (kinds, off_states) = Network(sumo), _read(configuration.networks)
        signals = _signals(sumo, kinds)
    junctions = [each for name in named for each in _named(name, kinds, signals)]
    junctions = junctions or [each for some in signals.values() for each in some]
    junctions = junctions or [_busiest(configuration, network, kinds)]
    ours = {id: some for id, some in signals.items() if not set(some).isdisjoint(junctions)}
    for id, some in ours.items():
        if others := [each for each in some if each not in junctions]:
            _log.warning(f"signal {id} also runs {', '.join(others)}, so those are taken too")
            junctions += others
    for junction in junctions:
        _check(junction, kinds[junction], network)
    return Choice(tuple(dict.fromkeys(junctions)), {id: off_states[id] for id in ours})


def _read(networks: Sequence[str]) -> tuple[dict[str, str], dict[str, dict[int, str]]]:
    """The junctions' types and the signals' states when off, which only the files have."""
    kinds: dict[str, str] = {}
    off_states: dict[str, dict[int, str]] = defaultdict(dict)
    for file in networks:
        with open_xml(file) as stream:
            for _, element in ET.iterparse(stream):
                if element.tag == "junction" and element.get("type") != "internal":
                    kinds[element.attrib["id"]] = element.get("type", "")
                if element.tag == "connection" and (signal := element.get("tl")):
                    off_states[signal][int(element.get("linkIndex", -1))] = element.get("state", "")
                element.clear()
    return kinds, off_states


def _signals(sumo: Any, kinds: Mapping[str, str]) -> dict[str, list[str]]:
    """The junctions of each. SUMO counts a railway's signals too."""
    signals = {}
    for id in sumo.trafficlight.getIDList():
        junctions = sorted(sumo.trafficlight.getControlledJunctions(id))
        if of_roads := [each for each in junctions if kinds[each] in _SIGNALISED]:
            signals[id] = of_roads
    return signals


def _named(name: str, kinds: Mapping[str, str], signals: Mapping[str, list[str]]) -> list[str]:
    if name in kinds or name in signals:
        return [name] if name in kinds else signals[name]
    usable = dict.fromkeys([*signals, *(id for id, kind in kinds.items() if kind not in _UNUSABLE)])
    raise InputError(f"the network has no junction or signal {name!r}{suggestion(name, [*usable])}")


def _busiest(configuration: Configuration, network: Network, kinds: Mapping[str, str]) -> str:
    """Of those at which somebody must give way."""
    ends = {
        edge.id: junction
        for junction, edges in network.arriving.items()
        if kinds[junction] not in _UNUSABLE and _has_conflicts(network, junction)
        for edge in edges
    }
    passes: Counter[str] = Counter()
    with (
        TemporaryDirectory() as scratch,
        running(configuration.options(Path(scratch), quiet=True)) as sumo,
    ):
        for time in Stepper(sumo, configuration).steps():
            for id in sumo.simulation.getDepartedIDList():
                passes.update(ends[edge] for edge in sumo.vehicle.getRoute(id)[:-1] if edge in ends)
            if not ends or (time > _COUNTED and passes):
                break
    if not passes:
        raise InputError(
            "no junction has a signal, and no vehicle passes one at which ways cross or merge"
        )
    return passes.most_common(1)[0][0]


def _has_conflicts(network: Network, junction: str) -> bool:
    """Where roads only carry on, a vehicle that turns round gives way too."""
    has_branch = len(network.arriving[junction]) > 2 or len(network.leaving[junction]) > 2
    is_merge = len(network.arriving[junction]) > len(network.leaving[junction])
    return (has_branch or is_merge) and any(link.yields for link in network.links_through(junction))


def _check(junction: str, kind: str, network: Network) -> None:
    if kind in _UNUSABLE:
        raise InputError(
            f"junction {junction} cannot be run: {_UNUSABLE[kind]}; --junction names others"
        )
    if any(link.via is None for link in network.links_through(junction)):
        raise InputError(
            f"junction {junction} has no lanes within it, so vehicles leap over it; "
            "`netconvert -s OLD -o NEW --no-internal-links false` adds them"
        )
