"""Runs on the avenue, where cars are fast and close, and a leader brakes at the worst moment."""

from harness.protocol.layout import PLACES, SPECS

_QUICK = [kind for kind, spec in SPECS.items() if spec.max_speed > 10]
_FORMATIONS = (
    [("avenue", 14.0), ("avenue", 7.0), ("avenue", 0.0)],
    [("avenue", 14.0), ("avenue", 7.0)],
    [("avenue_off", 14.0), ("avenue", 7.0), ("avenue_off", 0.0)],
    [("avenue", 7.0), ("ramp", 7.0)],
    [("avenue", 7.0), ("ramp", 7.0), ("avenue", 0.0)],
    [("avenue", 7.0), ("across", 7.0)],
    [("avenue", 7.0), ("across", 7.0), ("across", 0.0)],
)


def convoy(draw):
    """A fleet, and the steps after which it is at speed."""
    places = draw.choice(_FORMATIONS)
    kinds = [draw.choice(_QUICK) for _ in places]
    if draw.random() < 0.3:
        kinds = kinds[:1] * len(kinds)
    fleet = [
        (kind, PLACES.index((*place, 0.0)), True, 0)
        for kind, place in zip(kinds, places, strict=True)
    ]
    return fleet, draw.randrange(25, 60)
