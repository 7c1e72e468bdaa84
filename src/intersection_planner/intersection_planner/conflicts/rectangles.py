"""The forbidden part of configuration space, as zones of rectangles."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.conflicts.zones import Zones, rectangles_of, trimmed


class PairCover(NamedTuple):
    """One pair's rectangles: (r, 2) edges along the two paths, and (r,) zones counted from 0."""

    enter: Floats
    release: Floats
    zone: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Conflicts:
    """Z zones among N vehicles, which together have R open rectangles.

    Column 0 of each (Z, 2) or (R, 2) array belongs to the pair's lower-numbered vehicle. An edge is
    infinite where the rectangle holds a start, or a goal at which the vehicle parks. The arrays of
    rectangles are made when first asked for, which nothing does for a crowd.
    """

    vehicles: tuple[str, ...]
    start: Floats
    goal: Floats
    committed: Floats
    """(N,) the progress up to which each vehicle can no longer be made to yield."""
    kinds: Ints
    """(N,) equal for trips of one kind."""
    yields: Bools
    """(N,) vehicles that give way to all the others wherever nothing forces them to lead."""
    zones: Zones
    settled: Bools
    """(Z, 2) the vehicle that keeps a lead which it has, even if the other's grant reaches in."""
    shared: Mapping[Hashable, int] = field(default_factory=dict)
    """Where the rows of some pairs of kinds begin in the zones' table."""

    @property
    def zone(self) -> Ints:
        """(R,) it never falls."""
        return self._rectangles[0]

    @cached_property
    def pairs(self) -> Ints:
        return self.zones.pairs.take(self.zone, axis=0)

    @property
    def enter(self) -> Floats:
        return np.asarray(self._rectangles[1][0])

    @property
    def release(self) -> Floats:
        """Where the vehicle has left the rectangle."""
        return np.asarray(self._rectangles[1][1])

    @property
    def exit(self) -> Floats:
        """`release` and the slack of a vehicle that stops a little short. Plans use this."""
        return np.asarray(self._rectangles[1][2])

    @cached_property
    def zone_rows(self) -> Ints:
        """(Z,) the first rectangle of each zone."""
        return np.flatnonzero(np.diff(self.zone, prepend=-1))

    @property
    def reached(self) -> Bools:
        """(Z, 2) those that are committed to some rectangle of a zone."""
        return self.zones.enter < self.committed[self.zones.pairs]

    @cached_property
    def cannot_yield(self) -> Bools:
        """(Z, 2) those that have reached a zone, unless behind a settled leader."""
        return np.asarray(self.reached & ~swapped(self.settled) | self.settled)

    @cached_property
    def must_lead(self) -> Bools:
        """(Z, 2) which vehicle has to go first in each zone. Both means that no plan exists."""
        forced = self.cannot_yield | swapped(self.zones.exit == np.inf)
        if not self.yields.any():
            return np.asarray(forced)
        yields = self.yields[self.zones.pairs]
        return np.asarray(forced | (~swapped(forced) & ~yields & swapped(yields)))

    def remaining(self, progress: Floats, committed: Floats) -> "Conflicts":
        """What is left to order once the vehicles have come this far."""
        return self.after(progress[self.zones.pairs], progress, committed)[0]

    def after(
        self, passed: Floats, progress: Floats, committed: Floats
    ) -> tuple["Conflicts", Bools]:
        """The same, with what is `passed` (Z, 2) given for each zone; and which zones are left."""
        zones, start = trimmed(self.zones, passed), np.clip(progress, self.start, self.goal)
        left = zones.spans[:, 0] < zones.spans[:, 1]
        moved = replace(self, zones=zones, start=start, committed=np.maximum(committed, start))
        return moved.only(left), left

    def only(self, kept: Bools) -> "Conflicts":
        """The same vehicles with just these (Z,) zones."""
        if kept.all():
            return self
        settled = self.settled.compress(kept, axis=0)
        return replace(self, zones=self.zones.take(kept), settled=settled)

    @cached_property
    def _rectangles(self) -> tuple[Ints, Floats]:
        return rectangles_of(self.zones, self.start)


def swapped(marks: Bools) -> Bools:
    """`marks[:, ::-1]`, as a copy that is several times quicker to work on."""
    return np.ascontiguousarray(marks).view(np.uint16).byteswap().view(bool)
