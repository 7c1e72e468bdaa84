"""When a vehicle stood and why, from what its tracker reported."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus
from intersection_core.reasons import Reason, Wait

Stop = dict[str, Any]

_SHORTEST = 0.45  # seconds; reasons change for a step or two as a vehicle sets off
_SILENCE = 1.0


def stops_of(statuses: Sequence[TrackerStatus], until: float) -> list[Stop]:
    """`until` is the time up to which its tracker should have reported."""
    heard = sorted((status.time, status.wait) for status in statuses)
    spells: list[tuple[Wait, float, float]] = []
    for (time, wait), (then, _) in zip(heard, [*heard[1:], (until, Wait())], strict=False):
        ends = then if then - time <= _SILENCE else time + CONTROL_PERIOD
        spells += [(wait, time, ends), *[(Wait(Reason.SILENT), ends, then)] * (then > ends)]
    stops: list[Stop] = []
    for wait, same in groupby(spells, key=lambda spell: spell[0]):
        times = [round(time, 2) for _, *both in same for time in both]
        why = {"reason": wait.reason.name.lower(), "waits_for": wait.waits_for}
        if stops and stops[-1] | why == stops[-1] and times[0] - stops[-1]["to_s"] < _SILENCE:
            stops[-1]["to_s"] = max(times)  # It only drew up a little.
        elif wait.reason and max(times) - times[0] >= _SHORTEST:
            stops.append({"from_s": times[0], "to_s": max(times)} | why)
    return stops


def in_words(stop: Stop) -> str:
    return str(Wait(Reason[stop["reason"].upper()], stop["waits_for"]))
