"""What must hold at every step, judged from true states and from the grants that trackers hold."""

import cmath
import math
from itertools import combinations, permutations

import numpy as np

from harness.protocol.braking import MOMENTS, least_progress, most_progress, sure_stop
from harness.protocol.layout import MARGIN, boxes_overlap, stretches_overlap, sweeps_overlap

_GRID_ERROR = 0.03  # metres by which the table's headings may move a corner
_GROWTH = MARGIN - _GRID_ERROR
_NEAR = (
    0.5  # metres added to each end of a stretch, so that a first look on the grid misses nothing
)


class Violation(AssertionError):
    def __init__(self, kind, what):
        super().__init__(f"{kind}: {what}")
        self.kind = kind


def claim(car):
    """From where it truly is to its grant, or to where full brakes take it. None if off the map."""
    if car.left or (car.outside and car.grant is None):
        return None
    here, spec = car.place.progress, car.spec
    unstoppable = here + (0 if car.outside else car.speed**2 / (2 * spec.max_decel))
    grant = -math.inf if car.grant is None else car.grant
    end = max(unstoppable, grant)
    if car.trip.leaves or unstoppable < car.trip.goal:
        end = min(end, max(car.trip.goal, here))
    return car.curve_of(car.trip.checksum), here, end


def check_contact(cars):
    for one, other in combinations([car for car in cars if car.on_road], 2):
        headings = cmath.rect(1, one.yaw), cmath.rect(1, other.yaw)
        near = abs(one.position - other.position) < 8
        if near and boxes_overlap(one.position, headings[0], other.position, headings[1], 0.0):
            raise Violation("contact", f"{one.name} touches {other.name}")


def check_claims(cars, step):
    """Call this once the cars have their controls for the step, and before they move."""
    outlooks = [_Outlook(car, stretch, step) for car in cars if (stretch := claim(car))]
    for one, other in combinations(outlooks, 2):
        if stretches_overlap(one.surroundings, other.surroundings, MARGIN):
            _check_grants(one, other)
            _check_braking(one, other)


class _Outlook:
    """A car's claim, in its parts."""

    def __init__(self, car, stretch, step):
        self.car, (self.path, self.here, self.end) = car, stretch
        self.drives = car.on_road or car.may_enter
        unconditional = -math.inf if car.grant is None else car.unconditional
        # Its body is there whatever it is granted, unless it is outside.
        self.firm = min(max(unconditional, self.here if self.drives else -math.inf), self.end)
        if car.grant is not None and car.unconditional >= car.grant:
            self.firm = max(self.firm, self.here)
        self.sure = sure_stop(car)
        self.off_the_map = max(car.trip.goal, self.here) if car.trip.leaves else math.inf
        self.most = np.minimum(most_progress(car, step), self.off_the_map)
        self.surroundings = self.path, self.here - _NEAR, max(self.end, self.most[-1]) + _NEAR

    def __str__(self):
        car = self.car
        return (
            f"{car.name} (on {car.path} at {self.here:.2f} and {car.speed:.2f} m/s, sure to reach "
            f"{self.sure:.2f}, unconditional to {self.firm:.2f}, claims to {self.end:.2f})"
        )


def _check_grants(one, other):
    """Ground may be in two claims only if one is sure to leave it, and the other waits for that.

    So no two unconditional parts meet, nor two parts on which the cars may come to stand, nor a
    part that is both and any of the other claim.
    """
    first, second = (
        np.array([(o.here, o.firm), (o.sure, o.end), (o.sure, o.firm), (o.here, o.end)])
        for o in (one, other)
    )
    met = sweeps_overlap((one.path, *first.T), (other.path, *second[[0, 1, 3, 2]].T), _GROWTH)
    if met[0]:
        raise Violation("claims", f"{one} meets {other}")
    if met.any():
        raise Violation("claims", f"{one} and {other} share ground that may never come free")


def _check_braking(one, other):
    """Wherever each may be at a moment to come, if no more controls arrive, they are apart."""
    if not (one.drives and other.drives):
        return
    sweeps = ((each.path, least_progress(each.car), each.most) for each in (one, other))
    # Rounding may put the least a hair beyond the most. Past a goal it has truly left the map.
    first, second = (
        (path, np.where(least > each.off_the_map, least, np.minimum(least, most)), most)
        for each, (path, least, most) in zip((one, other), sweeps, strict=True)
    )
    if (met := sweeps_overlap(first, second, _GROWTH)).any():
        raise Violation("claims", f"{one} may meet {other} in {MOMENTS[met.argmax()]:.2f} s")


def within_other_claims(cars):
    """Those whose body lies ahead of another, on ground that the other may drive on."""
    for car, other in permutations([car for car in cars if not car.left], 2):
        body, theirs = (car.path, car.place.progress - 0.2, car.place.progress + 0.2), claim(other)
        if car.on_road and theirs and stretches_overlap(body, theirs, -0.1):
            yield car


def check_reservation(car):
    spec, (progress, aside, turn) = car.spec, car.place
    front = spec.length - spec.rear_overhang
    stray = max(abs(aside + end * math.sin(turn)) for end in (front, -spec.rear_overhang))
    if not car.shoved and stray > MARGIN + 2 * math.hypot(
        spec.position_noise, spec.yaw_noise * front
    ):
        raise Violation("margin", f"{car.name} is {stray:.2f} m off {car.path} at {progress:.1f}")
    if car.grant is not None and progress > car.grant + 0.005:
        raise Violation("grant", f"{car.name} is at {progress:.2f}, past {car.grant:.2f}")
