"""What must hold at every step, judged from true states and from the grants that trackers hold."""

import cmath
import math
from itertools import combinations, permutations

from harness.protocol.layout import MARGIN, boxes_overlap, stretches_overlap

_GRID_ERROR = 0.03  # metres by which the table's headings may move a corner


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


def check_claims(cars):
    claims = [(car, stretch) for car in cars if (stretch := claim(car))]
    for (one, first), (other, second) in combinations(claims, 2):
        if stretches_overlap(first, second, MARGIN - _GRID_ERROR):
            raise Violation("claims", f"{one.name} {first} meets {other.name} {second}")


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
