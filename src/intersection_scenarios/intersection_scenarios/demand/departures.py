"""When the travellers of SUMO's route files depart."""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from intersection_scenarios.demand.terms import RATES
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.xml_tree import Element

_DAY = 86400.0
_UNITS = (1.0, 60.0, 3600.0, _DAY)
_NEVER = 1e18  # files say "for ever" with any large number
_ON_AN_EVENT = ("triggered", "containerTriggered", "split")
_DRAWS_AT_ONCE = 512


class Window(NamedTuple):
    """The time that a configuration simulates."""

    begin: float = 0.0
    end: float = math.inf


class Schedule(NamedTuple):
    """Up to `number` departures from `begin` on and before `end`, a mean `period` apart."""

    begin: float
    end: float = math.inf
    number: float = 1
    period: float = 0.0
    drawn_by: str = ""
    """The attribute that makes them random."""

    def expected(self, until: float = math.inf) -> float:
        """How many depart by then; for random ones, on average."""
        if until < self.begin or self.end <= self.begin:
            return 0
        if not self.period:
            return self.number
        if self.drawn_by:
            return min(self.number, (min(until, self.end) - self.begin) / self.period)
        span = min(until, self.end - 1e-6, _NEVER) - self.begin
        return min(self.number, span // self.period + 1)

    def times(self, random: np.random.Generator) -> Iterator[float]:
        offsets = self._drawn(random) if self.drawn_by else (k * self.period for k in count())
        for done, offset in enumerate(offsets):
            if done >= self.number or offset >= self.end - self.begin - 1e-9:
                return
            yield self.begin + offset

    def _drawn(self, random: np.random.Generator) -> Iterator[float]:
        size = int(min(self.number, 2 * self.expected() + 100, _DRAWS_AT_ONCE)) or 1
        by_the_second = self.drawn_by == "probability"
        offset = -1.0 if by_the_second else 0.0
        while True:
            if by_the_second:
                gaps = random.geometric(1 / self.period, size).astype(np.float64)
            else:
                gaps = random.exponential(self.period, size)
            for gap in gaps:
                offset += float(gap)
                yield offset


def in_order(
    schedules: list[Schedule], random: np.random.Generator
) -> Iterator[tuple[float, int, int]]:
    """Each departure's time, its schedule's index and its number there, drawn when asked for."""
    waiting = [(schedule.begin, index, -1) for index, schedule in enumerate(schedules)]
    heapq.heapify(waiting)
    begun: dict[int, Iterator[float]] = {}
    while waiting:
        time, index, number = heapq.heappop(waiting)
        if number < 0:
            begun[index] = schedules[index].times(random)
        else:
            yield time, index, number
        if (later := next(begun[index], None)) is None:
            del begun[index]
        else:
            heapq.heappush(waiting, (later, index, number + 1))


def seconds(element: Element, attribute: str, default: float | None = None) -> float:
    """From seconds, h:m:s or d:h:m:s."""
    if default is not None and attribute not in element.attributes:
        return default
    parts = element[attribute].split(":")
    if len(parts) not in (1, 3, 4):
        raise element.error(f"{attribute} must be seconds or h:m:s, not {quoted(':'.join(parts))}")
    values = [element.parse(part, attribute, _NEVER) for part in reversed(parts)]
    return sum(value * unit for value, unit in zip(values, _UNITS, strict=False))


def window_of(options: Element) -> Window:
    end = seconds(options, "end", -1.0)
    return Window(seconds(options, "begin", 0.0), end if end >= 0 else math.inf)


def is_flow(element: Element) -> bool:
    return element.tag.lower().endswith("flow")


def schedule_of(element: Element, around: Element, window: Window) -> Schedule | None:
    """None for those that depart on an event."""
    key = "begin" if is_flow(element) else "depart"
    if element.get(key) in _ON_AN_EVENT:
        return None
    if element.get(key) in ("begin", "now"):
        begin = window.begin
    elif is_flow(element):
        begin = seconds(element, key, seconds(around, key, window.begin))
    else:
        begin = seconds(element, key)
    whole = _flow(element, around, begin, window) if is_flow(element) else Schedule(begin)
    return _within(whole, window)


def _flow(flow: Element, around: Element, begin: float, window: Window) -> Schedule:
    end = seconds(flow, "end", seconds(around, "end", math.inf))
    given = flow.get("number")
    number = flow.parse(given, "number", _NEVER) // 1 if given else math.inf
    rates = [key for key in RATES if key in flow.attributes]
    if len(rates) > 1 or (not rates and number == math.inf):
        raise flow.error("give number, or one of period, vehsPerHour and probability")
    if end < begin or number < 0:
        raise flow.error("end must not be before begin, nor number below 0")
    if end == math.inf and (number == math.inf or not rates):
        end = max(begin, window.end) if window.end < math.inf else begin + _DAY
    # SUMO counts in milliseconds, which adds up over an hour.
    if not rates:
        period = (end - begin) / max(number, 1.0)
        return Schedule(begin, math.inf, number, math.floor(1000 * period + 1e-6) / 1000)
    period = _period(flow, rates[0])
    if rates == ["probability"] or flow.get("period").startswith("exp("):
        return Schedule(begin, end, number, period, rates[0])
    return Schedule(begin, end, number, math.floor(1000 * period + 0.5) / 1000 or period)


def _within(whole: Schedule, window: Window) -> Schedule:
    schedule = whole._replace(end=min(whole.end, window.end))
    if whole.begin >= window.begin:
        return schedule
    if not whole.period:
        return schedule._replace(number=0)
    missed = math.ceil((window.begin - whole.begin) / whole.period - 1e-9)
    begin = window.begin if whole.drawn_by else whole.begin + missed * whole.period
    return schedule._replace(begin=begin, number=max(whole.number - missed, 0))


def _period(flow: Element, key: str) -> float:
    """The mean time between two departures."""
    text = flow[key]
    is_random = key == "period" and text.startswith("exp(") and text.endswith(")")
    value = flow.parse(text[4:-1], key) if is_random else seconds(flow, key)
    if not 1e-9 <= value <= (1.0 if key == "probability" else math.inf):
        most = " and at most 1" if key == "probability" else ""
        raise flow.error(f"{key} must be above 0{most}, not {quoted(text)}")
    if key == "period" and not is_random:
        return value
    return (1.0 if key in ("period", "probability") else 3600.0) / value
