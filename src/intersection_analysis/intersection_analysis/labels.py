"""Put each label beside its vehicle, where from above it covers no body and no other label."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import numpy as np
import shapely

from intersection_core.arrays import Floats

_LINE = 1.15  # in text heights, as are the widths of letters
_WIDTHS = dict.fromkeys(" .:/fijlrt", 0.33) | dict.fromkeys(ascii_uppercase + "mw", 0.75)
_RINGS = np.array([0.3, 1.2, 2.4, 3.8, 5.5, 7.5, 10.0, 14.0])  # text heights from the body
_TURNS = np.exp(2j * np.pi * np.arange(16) / 16)
_SIDES = np.column_stack([_TURNS.real, _TURNS.imag])
_SIDES /= np.abs(_SIDES).max(axis=1, keepdims=True)
_GAPS = np.repeat(_RINGS, len(_SIDES))
_WAYS = np.tile(_SIDES, (len(_RINGS), 1))
_PROBES = np.array([[0, 0], [-0.8, -0.8], [0.8, 0.8], [-0.8, 0.8], [0.8, -0.8]])
# What else a place costs, counted like its gap.
_ON_ROAD, _MOVING, _OUT_OF_VIEW, _COVERING = 3.0, 1.5, 30.0, 1000.0


def half_size(text: str, height: float) -> Floats:
    lines = text.split("\n")
    width = max(sum(_WIDTHS.get(letter, 0.53) for letter in line) + 0.3 for line in lines)
    return np.array([width * height / 2, _LINE * len(lines) * height / 2])


class LabelPlacer:
    """A label keeps its side until another is clearly better, so that it does not flit about."""

    def __init__(self) -> None:
        self._chosen: dict[str, int] = {}

    def place(
        self,
        bodies: Mapping[str, Floats],
        texts: Mapping[str, str],
        height: float,
        road: Any,
        view: Floats,
    ) -> dict[str, Floats]:
        """The middle of each label. `bodies` are corners (n, 2), and `view` two (2, 2)."""
        count = len(bodies)
        # Rows of middle and half size: the bodies, and then the labels that have been placed.
        boxes = np.zeros((2 * count, 2, 2))
        for k, corners in enumerate(bodies.values()):
            boxes[k] = corners.mean(axis=0), np.ptp(corners, axis=0) / 2
        before, self._chosen = self._chosen, {}
        for k, name in enumerate(bodies):
            half, taken = half_size(texts[name], height), boxes[: count + k]
            places = boxes[k, 0] + _WAYS * (boxes[k, 1] + half + height * _GAPS[:, None])
            apart = np.abs(places[:, None] - taken[:, 0]) >= half + taken[:, 1]
            cost = _GAPS + _COVERING * (~apart.any(axis=2)).sum(axis=1)
            cost += _OUT_OF_VIEW * ((places - half < view[0]) | (places + half > view[1])).any(
                axis=1
            )
            for part in _PROBES:
                cost += _ON_ROAD * shapely.contains_xy(road, places + part * half)
            cost += 0.5 * np.abs(_WAYS).min(axis=1)
            cost += _MOVING * (np.arange(len(cost)) != before.get(name))
            self._chosen[name] = int(cost.argmin())
            boxes[count + k] = places[self._chosen[name]], half
        return dict(zip(bodies, boxes[count:, 0], strict=True))
