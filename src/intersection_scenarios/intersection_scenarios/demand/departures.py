"""When the vehicles of one element of a SUMO route file depart."""

import math

import numpy as np

from intersection_scenarios.format.limits import MAX_VEHICLES
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.xml_tree import Element

_DAY = 86400.0
_UNITS = (1.0, 60.0, 3600.0, _DAY)
_RATES = ("period", "vehsPerHour", "personsPerHour", "containersPerHour", "perHour", "probability")


def seconds(element: Element, attribute: str, default: float | None = None) -> float:
    """From seconds, h:m:s or d:h:m:s."""
    if default is not None and attribute not in element.attributes:
        return default
    parts = element[attribute].split(":")
    if len(parts) not in (1, 3, 4):
        raise element.error(f"{attribute} must be seconds or h:m:s, not {quoted(':'.join(parts))}")
    values = [element.parse(part, attribute) for part in reversed(parts)]
    return sum(value * unit for value, unit in zip(values, _UNITS, strict=False))


def flow_times(flow: Element, around: Element, random: np.random.Generator) -> list[float]:
    """`around` is the flow's parent: an <interval> lends it its begin and end."""
    begin = seconds(flow, "begin", seconds(around, "begin", 0.0))
    end = seconds(flow, "end", seconds(around, "end", math.inf))
    number = flow.number("number", math.inf)
    rates = [key for key in _RATES if key in flow.attributes]
    if len(rates) > 1 or (not rates and number == math.inf):
        raise flow.error("give number, or one of period, vehsPerHour and probability")
    if end == math.inf and (number == math.inf or not rates):
        end = begin + _DAY
    if end < begin or number < 0:
        raise flow.error("end must not be before begin, nor number below 0")
    period = _period(flow, rates[0]) if rates else (end - begin) / max(number, 1.0)
    expected = min(number, (end - begin) / period) if period else number
    if expected > MAX_VEHICLES:
        raise flow.error(f"more than the limit of {MAX_VEHICLES} vehicles")
    # So many that a random draw is sure to pass the end.
    count = int(min(number, 2 * expected + 100))
    if rates == ["probability"]:
        offsets = random.geometric(1 / period, count).cumsum() - 1.0
    elif flow.get("period").startswith("exp("):
        offsets = random.exponential(period, count).cumsum()
    else:
        offsets = period * np.arange(count)
    return [
        begin + offset for offset in offsets.tolist() if offset < end - begin - 1e-9 or not period
    ]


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
