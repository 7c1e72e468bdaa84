"""Compiled geometry for discs. A *curve* has rows of progress, x, y and yaw."""

import math

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline

_SHARED_OFFSET = 0.02  # in wheelbases
_SHARED_SINE = math.sin(math.radians(5.0))
_OVERLAP = 1e-6


@kernel
def disc_centres(
    a: Floats, b: Floats, b_range: tuple[float, float], wheelbase: float, spacing: float
) -> Floats:
    """Rows of progress on both curves: each crossing, and even steps along each shared stretch."""
    on_b, offset = np.empty(len(a)), np.empty(len(a))
    apart, shared = np.zeros(len(a), dtype=np.bool_), np.zeros(len(a) + 1, dtype=np.bool_)
    for k in range(len(a)):
        j = _nearest(b, a[k, 1], a[k, 2], wheelbase)
        if j < 0:
            continue
        dx, dy, cos, sin = (
            a[k, 1] - b[j, 1],
            a[k, 2] - b[j, 2],
            math.cos(b[j, 3]),
            math.sin(b[j, 3]),
        )
        on_b[k], offset[k] = b[j, 0] + dx * cos + dy * sin, dy * cos - dx * sin
        if b_range[0] - wheelbase / 10 < on_b[k] < b_range[1] + wheelbase / 10:
            parallel = abs(math.sin(a[k, 3] - b[j, 3])) < _SHARED_SINE
            shared[k] = parallel and abs(offset[k]) < _SHARED_OFFSET * wheelbase
            apart[k] = not shared[k]
    places = []
    first = 0
    for k in range(len(a)):
        if not shared[k]:
            first = k + 1
        elif not shared[k + 1]:
            gaps, at = round((a[k, 0] - a[first, 0]) / spacing), first
            for disc in range(gaps + 1):
                centre = a[first, 0] + (a[k, 0] - a[first, 0]) * disc / max(gaps, 1)
                while at + 1 < k and a[at + 1, 0] <= centre:
                    at += 1
                to = min(at + 1, k)
                places.append((at, to, (centre - a[at, 0]) / max(a[to, 0] - a[at, 0], 1e-12)))
        if k and apart[k - 1] and apart[k] and (offset[k - 1] < 0) != (offset[k] < 0):
            places.append((k - 1, k, offset[k - 1] / (offset[k - 1] - offset[k])))
    centres = np.empty((len(places), 2))
    for row, (at, to, share) in enumerate(places):
        centres[row, 0] = a[at, 0] + share * (a[to, 0] - a[at, 0])
        centres[row, 1] = on_b[at] + share * (on_b[to] - on_b[at])
    return centres


@kernel_inline
def _nearest(curve: Floats, x: float, y: float, reach: float) -> int:
    """The nearest of the evenly spaced samples, if it is within `reach`; otherwise -1."""
    nearest, k, spacing = -1, 0, 1.5 * curve[-1, 0] / (len(curve) - 1)
    while k < len(curve):
        distance = math.sqrt((curve[k, 1] - x) ** 2 + (curve[k, 2] - y) ** 2)
        if distance < reach:
            nearest, reach = k, distance
        # No sample can be within reach before the curve has gone this much further.
        skipped = min(k + int((distance - reach) / spacing), len(curve) - 1)
        k = skipped + 1 if curve[skipped, 0] - curve[k, 0] <= distance - reach else k + 1
    return nearest


@kernel
def disc_spans(curve: Floats, centres: Floats, radius: float) -> Floats:
    """Where a curve enters and leaves the disc around each of its points at `centres`.

    The curve's first and last rows lie further beyond its true ends than any disc reaches.
    """
    spans = np.empty((len(centres), 2))
    for row, centre in enumerate(centres):
        after = 1
        while curve[after, 0] < centre:
            after += 1
        share = (centre - curve[after - 1, 0]) / (curve[after, 0] - curve[after - 1, 0])
        x = curve[after - 1, 1] + share * (curve[after, 1] - curve[after - 1, 1])
        y = curve[after - 1, 2] + share * (curve[after, 2] - curve[after - 1, 2])
        for side in range(2):
            k, step = after - 1 + side, 2 * side - 1
            inner, inner_gap = centre, -radius
            gap = math.sqrt((curve[k, 1] - x) ** 2 + (curve[k, 2] - y) ** 2) - radius
            while gap < 0 and 0 < k < len(curve) - 1:
                inner, inner_gap, k = curve[k, 0], gap, k + step
                gap = math.sqrt((curve[k, 1] - x) ** 2 + (curve[k, 2] - y) ** 2) - radius
            spans[row, side] = curve[k, 0] + (inner - curve[k, 0]) * gap / (gap - inner_gap)
    return spans


@kernel
def connected_rectangles(enter: Floats, exit: Floats) -> Ints:
    """A number from 0 on for each connected set of open rectangles."""
    zone = np.full(len(enter), -1)
    zones = 0
    for seed in range(len(enter)):
        if zone[seed] >= 0:
            continue
        zone[seed], reached = zones, [seed]
        while reached:
            row = reached.pop()
            for other in range(seed, len(enter)):
                overlaps = zone[other] < 0
                for side in range(2):
                    overlaps &= enter[row, side] < exit[other, side] - _OVERLAP
                    overlaps &= enter[other, side] < exit[row, side] - _OVERLAP
                if overlaps:
                    zone[other] = zones
                    reached.append(other)
        zones += 1
    return zone
