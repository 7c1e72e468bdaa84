"""Traffic signs, and speed limits as maps write them."""

import re

KMH, MPH = 1 / 3.6, 0.44704
WALKING_PACE = 7 * KMH  # in a play street, as in Lanelet2's own rules
UNITS = {"m/s": 1.0, "mps": 1.0, "km/h": KMH, "kmh": KMH, "kph": KMH, "mph": MPH}
_SPEED = re.compile(rf"(\d{{1,3}}(?:\.\d*)?(?:e[+-]?\d\d?)?) *({'|'.join(UNITS)})?", re.ASCII)
# Give way, stop, roundabout, priority and stop line, by the German, American and Spanish codes.
_OF_PRIORITY = re.compile(
    r"(de|us)?(205|206|208|215|294|301|306|307|308|341|720|1002-\d+|R1-[123]P?|r[12])"
    r"|(stop|yield)(_sign)?"
)


def speed_in(text: str, usual_unit: float) -> float | None:
    """In m/s. None for what is no speed above 0."""
    match = _SPEED.fullmatch(text.strip().lower())
    return float(match[1]) * UNITS.get(match[2], usual_unit) or None if match else None


def is_of_priority(sign: str) -> bool:
    """Then the planner replaces it."""
    return bool(_OF_PRIORITY.fullmatch(sign))
