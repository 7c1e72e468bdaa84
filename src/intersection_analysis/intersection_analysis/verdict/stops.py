"""When a vehicle stood and why, from what its tracker reported."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus
from intersection_core.reasons import NO_WAIT, Reason, Wait

Stop = dict[str, Any]

_SHORTEST = 0.45  # seconds; reasons change for a step or two as a vehicle sets off
_SILENCE = 1.0


def stop(wait: Wait, begin: float, end: float) -> Stop:
    why = {"reason": wait.reason.name.lower(), "waits_for": wait.waits_for}
    return {"from_s": round(begin, 2), "to_s": round(max(begin, end), 2)} | why


def stops_of(statuses: Sequence[TrackerStatus], entry: float | None, until: float) -> list[Stop]:
    """From `entry` to `until`, its tracker should have reported."""
    heard = sorted((status.time, status.wait) for status in statuses)
    if entry is not None and not (heard and heard[0][0] <= entry):
        heard.insert(0, (entry, NO_WAIT))
    spells: list[tuple[Wait, float, float]] = []
    for (time, wait), (then, _) in zip(heard, [*heard[1:], (until, NO_WAIT)], strict=False):
        # A tracker that refuses states reports under the last good stamp.
        heard_on = then - time <= _SILENCE or wait.reason == Reason.BAD_STATE
        ends = then if heard_on else time + CONTROL_PERIOD
        spells += [(wait, time, ends), *[(Wait(Reason.SILENT), ends, then)] * (then > ends)]
    stops: list[tuple[Wait, float, float]] = []
    for wait, same in groupby(spells, key=lambda spell: spell[0]):
        times = [time for _, *both in same for time in both]
        if stops and stops[-1][0] == wait and times[0] - stops[-1][2] < _SILENCE:
            stops[-1] = wait, stops[-1][1], max(times)  # It only drew up a little.
        elif wait.reason and max(times) - times[0] >= _SHORTEST:
            stops.append((wait, times[0], max(times)))
    return [stop(*each) for each in stops]


def in_words(stop: Stop) -> str:
    return str(Wait(Reason[stop["reason"].upper()], stop["waits_for"]))
