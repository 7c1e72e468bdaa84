"""A scenario's flows, read and checked."""

from collections.abc import Collection, Mapping
from typing import Any

from intersection_core.trip import check_id
from intersection_scenarios.format import keys
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.limits import LATEST_DEPARTURE, MAX_FLOWS, MAX_VEHICLES
from intersection_scenarios.format.model import Flow, flow_of
from intersection_scenarios.format.records import entries, keys_of, values
from intersection_scenarios.format.text import quoted
from intersection_scenarios.format.vehicles import VehicleReader

_USUAL_DURATION = 3600.0


def read_flows(listed: Entry, reader: VehicleReader, ids: Collection[str]) -> tuple[Flow, ...]:
    """`ids` are those of the listed vehicles, which no draw may repeat."""
    numbered = {flow_of(id): id for id in ids}
    flows: dict[str, Flow] = {}
    expected = float(len(ids))
    for entry in listed.items("flow", MAX_FLOWS):
        flow = _flow(entry, reader)
        if flow.id in flows:
            raise entry.error(f"another flow is called {quoted(flow.id)}; give each its own id")
        if flow.id in numbered:
            raise entry.error(f"one of its vehicles could be called {quoted(numbered[flow.id])}")
        expected += flow.expected
        if expected > MAX_VEHICLES:
            raise entry.error(f"the scenario would pass the limit of {MAX_VEHICLES} vehicles")
        flows[flow.id] = flow
    return tuple(flows.values())


def settle_end(given: dict[str, Any], record: Mapping[str, Entry]) -> None:
    """Of a flow, be it of vehicles or of walkers."""
    usual_end = min(given["begin"] + _USUAL_DURATION, LATEST_DEPARTURE)
    if given.setdefault("end", usual_end) < given["begin"]:
        raise record["end"].expected(f"from {given['begin']:g} to {LATEST_DEPARTURE:g}")


def _flow(entry: Entry, reader: VehicleReader) -> Flow:
    record = entries(keys.FLOW, entry)
    own = values(keys_of(Flow), record)
    settle_end(own, record)
    if record.setdefault("at_goal", Entry("leave")).choice(keys.AT_GOAL) != "leave":
        raise record["at_goal"].error("must be leave: one that parks would block the rest")
    name = record.setdefault("id", record["path"])
    with name.blamed():
        check_id(name.text())
        check_id(f"{name.text()}_{MAX_VEHICLES}")
    return Flow(reader.vehicle(entry, record), **own)
