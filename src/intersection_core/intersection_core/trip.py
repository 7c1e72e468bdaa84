"""What a vehicle tells the others about itself."""

import copy
import math
import zlib
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from intersection_core.arrays import Floats
from intersection_core.errors import InputError, naming
from intersection_core.messages import VehicleState
from intersection_core.path import Path, checked_points
from intersection_core.rail import Rail
from intersection_core.smoothing import lengths_along
from intersection_core.speed_limits import speed_limits
from intersection_core.stretch import Stretch, checked_stretches
from intersection_core.vehicle import OPTIONAL_FIGURES, VehicleSpec

_LONGEST_ID = 64


def check_id(vehicle: str) -> None:
    if not (
        0 < len(vehicle) <= _LONGEST_ID and vehicle.isprintable() and vehicle == vehicle.strip()
    ):
        raise InputError(
            f"id {vehicle[:80]!r} must be 1 to {_LONGEST_ID} printable characters, "
            "with no space at either end"
        )
    if vehicle[0] in "=+-@":
        raise InputError(
            f"id {vehicle!r} starts with {vehicle[0]}, which spreadsheets run as a formula"
        )


class Trip:
    """One vehicle on its path. `start` and `goal` are metres along the drivable curve.

    `goal` defaults to the path's end. There the vehicle parks, or with `leaves` drives off the map.
    Each of `stretches` is (start, end, speed limit); where they overlap, the lowest limit holds.
    """

    def __init__(
        self,
        id: str,
        points: ArrayLike | Rail,
        spec: VehicleSpec | None = None,
        *,
        start: float = 0.0,
        goal: float | None = None,
        leaves: bool = False,
        stretches: Iterable[Sequence[float]] = (),
    ) -> None:
        check_id(id)
        self.id = id
        self.leads_to: Trip | None = None
        """The announced trip, if this is a way back to it."""
        self.spec = spec or VehicleSpec()
        self.leaves = bool(leaves)
        self.start = float(start)
        with naming(f"vehicle {id}"):
            self.points = points.points if isinstance(points, Rail) else checked_points(points)
            self.path = points if isinstance(points, Rail) else Path.through(self.points, self.spec)
            self.on_rail = isinstance(points, Rail)
            self.goal = self._checked_goal(goal)
            self.stretches = checked_stretches(stretches, self._longest())
            self._check_least_speed()

    def changed(self, *, spec: VehicleSpec | None = None, start: float | None = None) -> "Trip":
        """A copy that differs only in what is given."""
        return Trip(
            self.id,
            self.path if isinstance(self.path, Rail) else self.points,
            spec or self.spec,
            start=self.start if start is None else start,
            goal=self.goal,
            leaves=self.leaves,
            stretches=self.stretches,
        )

    def overshot_to(self, progress: float) -> "Trip":
        """The same trip, with its checksum, for a vehicle that cannot stop before `progress`."""
        trip = copy.copy(self)
        trip.checksum, trip.goal = self.checksum, progress
        return trip

    def diverted(
        self, path: Path, goal: float, stretches: tuple[Stretch, ...], reason: bytes
    ) -> "Trip":
        """Along a curve that is taken as it is. Its checksum follows from this one and `reason`."""
        trip = copy.copy(self)
        trip.path, trip.points, trip.start, trip.goal = path, path.points, 0.0, goal
        trip.leads_to = self
        trip.stretches, trip.checksum = stretches, zlib.crc32(reason, self.checksum)
        return trip

    def is_at_start(self, state: VehicleState, tolerance: float) -> bool:
        return math.dist(self.path.pose(self.start)[:2], (state.x, state.y)) <= tolerance

    def _longest(self) -> float:
        """Rounding a corner shortens a path, and a place at the polyline's end must stay valid."""
        if self.on_rail:
            return self.path.length
        return max(self.path.length, float(lengths_along(self.points)[-1]))

    def _check_least_speed(self) -> None:
        slowest = min((stretch.speed_limit for stretch in self.stretches), default=math.inf)
        if self.spec.least_speed and slowest < self.spec.creep_speed + self.spec.speed_doubt:
            raise InputError(
                f"with a least_speed of {self.spec.least_speed:g} it cannot keep to a stretch's "
                f"limit of {slowest:g}"
            )

    def _checked_goal(self, goal: float | None) -> float:
        length = self.path.length
        if goal is not None and not 0 < goal <= self._longest() + 0.01:
            raise InputError(f"goal {goal:g} is not on its path, which is {length:.2f} m long")
        goal = min(length, math.inf if goal is None else float(goal))
        if not 0 <= self.start < goal:
            raise InputError(
                f"start {self.start:g} must be from 0 to before the goal at {goal:.2f}"
            )
        return goal

    @cached_property
    def checksum(self) -> int:
        """Equal for two trips on which the same progress means the same thing."""
        declared = self.spec.figures
        # A trip that uses none of the newer figures keeps the checksum that older bags have.
        for newer in (1, len(OPTIONAL_FIGURES)):
            if any(declared[-newer:]):
                break
            declared = declared[:-newer]
        figures = np.array([*declared, self.leaves], dtype=np.float64)
        return zlib.crc32(
            self.id.encode()
            + figures.tobytes()
            + self.points.tobytes()
            + np.array(self.stretches, dtype=np.float64).tobytes()
            + f"{self.goal:.3f}".encode()
        )

    @property
    def kind(self) -> Hashable:
        """Equal for trips that differ only in id and start."""
        return self.path, self.spec, self.goal, self.leaves, self.stretches

    @property
    def shape(self) -> Hashable:
        """Equal for trips that sweep the same ground, however fast."""
        return self.path, self.spec.body, self.spec.slack, self.goal, self.leaves

    @property
    def speed_limits(self) -> Floats:
        """The highest planned speed at each of the path's samples."""
        return speed_limits(self.path, self.spec, self.stretches)
