"""A part of a path with a speed limit of its own."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.errors import InputError
from intersection_core.settings import check_range

MAX_STRETCHES = 1_000


class Stretch(NamedTuple):
    """The limit holds while the rear axle is from `start` to `end`, in metres along the path."""

    start: float
    end: float
    speed_limit: float


def checked_stretches(given: Iterable[Sequence[float]], length: float) -> tuple[Stretch, ...]:
    """For a path of that length. They may overlap, and run past its end."""
    try:
        stretches = tuple(map(Stretch._make, np.array(list(given), dtype=np.float64).tolist()))
    except (TypeError, ValueError, OverflowError):
        raise InputError("stretches must be a list of [start, end, speed_limit]") from None
    if len(stretches) > MAX_STRETCHES:
        raise InputError(f"more than the limit of {MAX_STRETCHES} stretches")
    for number, (start, end, speed_limit) in enumerate(stretches, 1):
        if not 0 <= start < length:
            why = f", which is {length:.2f} m long" if length <= start < math.inf else ""
            raise InputError(f"stretch {number}: start {start:g} is not on the path{why}")
        if not start < end < math.inf:
            raise InputError(
                f"stretch {number}: end must be finite and beyond its start at {start:g}, "
                f"not {end:g}"
            )
        check_range(f"stretch {number}: speed_limit", speed_limit, 1e-3)
    return stretches
