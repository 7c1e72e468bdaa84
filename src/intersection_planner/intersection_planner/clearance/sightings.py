"""Places outside its claim where a vehicle has been reported. They are claimed as well."""

import math
from collections import deque
from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.vehicle import VehicleSpec
from intersection_planner.clearance.patch import Patch, patch_around

_STATES_KEPT: Final = 10
_LONGEST_ABANDONED: Final = round(30.0 / CONTROL_PERIOD)  # states


class Sightings:
    """They age by the states that follow them, so a silence keeps them all."""

    def __init__(self, margin: float) -> None:
        self._margin = margin
        self._recent: deque[list[Patch]] = deque(maxlen=_STATES_KEPT)
        self._last: list[Patch] = []
        self._abandoned: tuple[Patch, VehicleState] | None = None
        self._abandoned_for = 0

    def note(self, spec: VehicleSpec, *states: VehicleState) -> None:
        """Call this once for each state; with none, if that lay within the claim."""
        if states or self._recent:
            self._recent.append([patch_around(spec, state, self._margin) for state in states])
            self._last = self._recent[-1] or self._last
            if not any(self._recent):
                self._recent.clear()

    def abandon(self, spec: VehicleSpec, old: VehicleState, new: VehicleState) -> None:
        """The old place is kept until the vehicle drives: it may yet be standing there."""
        self._abandoned, self._abandoned_for = (patch_around(spec, old, self._margin), new), 0

    def follow(self, spec: VehicleSpec, state: VehicleState) -> None:
        """Call this with each trusted state."""
        if self._abandoned:
            new, self._abandoned_for = self._abandoned[1], self._abandoned_for + 1
            driven = math.hypot(state.x - new.x, state.y - new.y) > spec.length
            if driven or self._abandoned_for > _LONGEST_ABANDONED:
                self._abandoned = None

    def patches(self, doubled: bool) -> list[Patch]:
        """A twin that has fallen silent is still where it was seen last."""
        patches = [patch for each in self._recent for patch in each]
        if doubled:
            patches += self._last
        return [*patches, self._abandoned[0]] if self._abandoned else patches
