"""The kind of a recorded road user, from its `agent_type` and how it moves."""

import re

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.objects import ObjectKind

_WORDS = {
    ObjectKind.PEDESTRIAN: "pedestrian person",
    ObjectKind.CYCLIST: "bicycle bike cyclist",
    ObjectKind.VEHICLE: "car van truck bus truck/bus trailer tram motorcycle motorbike vehicle",
    ObjectKind.OBSTACLE: "obstacle",
    ObjectKind.UNKNOWN: "unknown",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_WALKS_OR_RIDES = "pedestrian/bicycle"
_STANDING, _RIDING = 0.3, 3.0  # m/s
_SPAN = 2.0  # seconds: enough to see through a tracker's scatter


def kind_of(agent_type: str, track: Floats) -> ObjectKind | None:
    """None for a type that is not known."""
    word = re.sub(r"\s*[/_]\s*", "/", agent_type.lower())
    if word != _WALKS_OR_RIDES:
        return _KINDS.get(word)
    # Its top speed, since a cyclist may wait for most of its track.
    speed = _top_speed(track)
    if speed < _STANDING:
        return ObjectKind.UNKNOWN
    return ObjectKind.PEDESTRIAN if speed < _RIDING else ObjectKind.CYCLIST


def _top_speed(track: Floats) -> float:
    t, x, y = track.T
    if not (span := min(_SPAN, t[-1] - t[0])):
        return 0.0
    moved = np.hypot(np.interp(t + span, t, x) - x, np.interp(t + span, t, y) - y)
    return float(moved.max() / span)
