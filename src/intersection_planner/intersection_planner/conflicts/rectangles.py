"""The forbidden part of configuration space, as rectangles."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints


class PairCover(NamedTuple):
    """One pair's rectangles: (r, 2) edges along the two paths, and (r,) zones counted from 0."""

    enter: Floats
    release: Floats
    zone: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Conflicts:
    """R open rectangles among N vehicles, sorted by zone. The zones of one pair are adjacent.

    Column 0 of each (R, 2) array belongs to the pair's lower-numbered vehicle. An edge is infinite
    where the rectangle holds a start, or a goal at which the vehicle parks.
    """

    vehicles: tuple[str, ...]
    start: Floats
    goal: Floats
    committed: Floats
    """(N,) the progress up to which each vehicle can no longer be made to yield."""
    pairs: Ints
    enter: Floats
    release: Floats
    """Where the vehicle has left the rectangle."""
    exit: Floats
    """`release` plus the slack that a vehicle needs which stops a little short. Plans use this."""
    zone: Ints
    yields: Bools
    """(N,) vehicles that give way to all the others wherever nothing forces them to lead."""
    settled: Bools = field(default_factory=lambda: np.empty((0, 2), dtype=bool))
    """(R, 2) the vehicle that keeps a lead which it has, even if the other's grant reaches in."""

    def __post_init__(self) -> None:
        if not len(self.settled):
            object.__setattr__(self, "settled", np.zeros(self.pairs.shape, dtype=bool))

    @cached_property
    def zone_rows(self) -> Ints:
        """(Z,) the first rectangle of each zone."""
        return np.flatnonzero(np.diff(self.zone, prepend=-1))

    def any_in_zone(self, marked: Bools) -> Bools:
        """From (R, 2) to (Z, 2)."""
        return np.logical_or.reduceat(marked, self.zone_rows) if len(marked) else marked

    @property
    def cannot_yield(self) -> Bools:
        """(R, 2) those that are committed to a rectangle, unless behind a settled leader."""
        inside = self.enter < self.committed[self.pairs]
        return np.asarray(inside & ~self.settled[:, ::-1] | self.settled)

    @cached_property
    def must_lead(self) -> Bools:
        """(Z, 2) which vehicle has to go first in each zone. Both means that no plan exists."""
        forced = self.any_in_zone(self.cannot_yield | np.isinf(self.exit[:, ::-1]))
        yields = self.yields[self.pairs[self.zone_rows]]
        return forced | (~forced[:, ::-1] & ~yields & yields[:, ::-1])

    def remaining(self, progress: Floats, committed: Floats) -> "Conflicts":
        """What is left to order once the vehicles have come this far."""
        before = progress[self.pairs] < self.release
        kept, start = (
            self.only(before[:, 0] & before[:, 1]),
            np.clip(progress, self.start, self.goal),
        )
        return replace(
            kept,
            start=start,
            committed=np.maximum(committed, start),
            enter=np.where(kept.enter < start[kept.pairs], -np.inf, kept.enter),
        )

    def only(self, kept: Bools) -> "Conflicts":
        """The same vehicles with just these (R,) rectangles."""
        if kept.all():
            return self
        return replace(
            self,
            pairs=self.pairs[kept],
            enter=self.enter[kept],
            release=self.release[kept],
            exit=self.exit[kept],
            settled=self.settled[kept],
            zone=np.cumsum(np.diff(self.zone[kept], prepend=-1) > 0) - 1,
        )
