"""What the planner is told of the place: its marked crossings and its roadside sensors."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from intersection_core.errors import InputError, naming
from intersection_core.objects import Point
from intersection_core.path import checked_points
from intersection_core.settings import check_range


@dataclass(frozen=True)
class Crossing:
    id: str
    points: tuple[Point, ...]
    """The two ends of its centre line, one on each kerb."""
    width: float = 4.0

    def __post_init__(self) -> None:
        with naming(f"crossing {self.id}"):
            object.__setattr__(self, "points", _corners("points", self.points, 2, 2))
            check_range("width", self.width, 0.01, 100.0)
            check_range("the distance between its points", self.length, 0.01, 1000.0)

    @property
    def length(self) -> float:
        return math.dist(*self.points)

    @property
    def corners(self) -> tuple[Point, ...]:
        (x, y), (to_x, to_y) = self.points
        share = self.width / 2 / self.length
        dx, dy = (y - to_y) * share, (to_x - x) * share
        return (x - dx, y - dy), (to_x - dx, to_y - dy), (to_x + dx, to_y + dy), (x + dx, y + dy)


@dataclass(frozen=True)
class Sensor:
    """One that must be heard, or else no vehicle drives on the ground that it watches."""

    id: str = ""
    area: tuple[Point, ...] = ()
    """The corners of that ground. With none, it is everywhere."""
    delay: float = 0.1
    """Seconds from a measurement until the planner has it, in the quickest of its reports."""
    timeout: float = 0.5
    """Seconds without a new report, after which it counts as silent."""

    def __post_init__(self) -> None:
        with naming(f"sensor {self.id}".strip()):
            area = () if _is_empty(self.area) else _corners("area", self.area, 3, 1000)
            object.__setattr__(self, "area", area)
            if _crosses_itself(area):
                raise InputError("area crosses itself; list its corners in their order round it")
            check_range("delay", self.delay, 0.0, 2.0)
            check_range("timeout", self.timeout, 0.1, 3.0)


def check_distinct(noun: str, ids: Iterable[str]) -> None:
    known: set[str] = set()
    for id in ids:
        if id in known:
            raise InputError(f"two {noun} are called {id!r}")
        known.add(id)


def _crosses_itself(corners: tuple[Point, ...]) -> bool:
    begins = np.array([complex(*corner) for corner in corners], dtype=complex)
    ends = np.roll(begins, -1)
    edges = (ends - begins).conj()[:, None]
    sides = [(edges * (points - begins[:, None])).imag for points in (begins, ends)]
    straddles = sides[0] * sides[1] < -1e-9
    return bool((straddles & straddles.T).any())


def _is_empty(points: Any) -> bool:
    return hasattr(points, "__len__") and not len(points)


def _corners(name: str, points: Any, least: int, most: int) -> tuple[Point, ...]:
    wanted = f"{least}" if least == most else f"from {least} to {most}"
    try:
        checked = checked_points(points)
    except InputError:
        raise InputError(f"{name} must be {wanted} finite points [x, y]") from None
    if not least <= len(checked) <= most:
        raise InputError(f"{name} must be {wanted} points, not {len(checked)}")
    return tuple((x, y) for x, y in checked.tolist())
