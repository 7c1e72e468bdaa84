"""Take out where a recording stands still or backs up. Lengths here are in tolerances."""

import math

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.smoothing import chord_yaws, lengths_along

_STANDING = 0.5  # between two points
_LONGEST_REVERSAL = 7.0
_UNSTEADY, BACKWARDS = math.radians(30), math.radians(110)
_PILED, _LEAST_PILE = 0.15, 12  # a share of the usual distance between points, and how many
_MAX_ROUNDS = 60


def turns_along(points: Floats) -> Floats:
    return np.diff(chord_yaws(points))


def drifts(points: Floats) -> list[slice]:
    """Where points pile up and waver, as a filtered position does while the vehicle stands."""
    if len(points) < _LEAST_PILE:
        return []
    chords, turns = np.diff(lengths_along(points)), turns_along(points)
    is_slow = chords < _PILED * (chords @ chords) / chords.sum()
    piles = np.flatnonzero(np.diff(is_slow, prepend=False, append=False)).reshape(-1, 2).tolist()
    around = [(a, b, turns[max(a - 1, 0) : b]) for a, b in piles if b - a >= _LEAST_PILE]
    return [
        slice(a, b + 1) for a, b, own in around if np.abs(own).sum() - abs(own.sum()) > _UNSTEADY
    ]


def without_stands(points: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """With how many points each stands for.

    Neighbours are averaged where the line doubles back on the spot, until it goes on steadily.
    """
    line, counts = points.copy(), np.ones(len(points))
    for pile in drifts(points):
        if np.hypot(*np.ptp(points[pile], axis=0)) < tolerance:
            line[pile.start], counts[pile] = points[pile].mean(axis=0), 0.0
            counts[pile.start] = pile.stop - pile.start
    line, counts = line[counts > 0], counts[counts > 0]
    line[[0, -1]] = points[[0, -1]]
    for _ in range(_MAX_ROUNDS):
        turns = np.concatenate([[0.0], np.abs(turns_along(line)), [0.0]])
        sharper, milder = np.maximum(turns[1:], turns[:-1]), np.minimum(turns[1:], turns[:-1])
        chords = np.diff(lengths_along(line)) / tolerance
        # One sharp turn alone is a corner, or a reversal.
        begins = (sharper > BACKWARDS) & (milder > _UNSTEADY) & (chords < _STANDING)
        goes_on = (counts[1:] + counts[:-1] > 2) & (sharper > _UNSTEADY) & (chords < 1)
        firsts = np.flatnonzero(begins | goes_on)
        if not len(firsts) or len(line) < 4:
            break
        # Every other one of a run, so that no point is in two pairs.
        runs = np.maximum.accumulate(np.where(np.diff(firsts, prepend=-2) > 1, firsts, 0))
        firsts = firsts[(firsts - runs) % 2 == 0]
        counts[firsts] += counts[firsts + 1]
        shares = counts[firsts + 1] / counts[firsts]
        line[firsts] += shares[:, None] * (line[firsts + 1] - line[firsts])
        line, counts = np.delete(line, firsts + 1, axis=0), np.delete(counts, firsts + 1)
        line[[0, -1]] = points[[0, -1]]
    return line, counts


def without_reversals(
    points: Floats, tolerance: float
) -> tuple[Floats, list[tuple[float, Floats]]]:
    """With the length and the place of each. What it drove beyond where it backed up to is cut."""
    if not (np.abs(turns_along(points)) > BACKWARDS).any():
        return points, []
    given = [complex(x, y) for x, y in points.tolist()]
    kept, reversals, k = given[:2], [], 2
    while k < len(given):
        tip, end = kept[-1], k
        heading = (tip - kept[-2]) / (abs(tip - kept[-2]) or 1.0) if len(kept) > 1 else 0j
        step = (given[k] - tip) * heading.conjugate()
        if step.real < math.cos(BACKWARDS) * abs(step):
            longest = _LONGEST_REVERSAL * tolerance
            while end + 1 < len(given) and abs(given[end] - tip) <= longest:
                if ((given[end + 1] - given[end]) / heading).real > 0:
                    break
                end += 1
            stays = len(kept) - 1
            while stays and _is_beyond((kept[stays - 1] - given[end]) / heading, tolerance):
                stays -= 1
            if stays and _is_beyond((tip - given[end]) / heading, tolerance):
                reversals.append((abs(tip - given[end]), np.array([tip.real, tip.imag])))
                del kept[stays:]
                k = end
        kept.append(given[k])
        k += 1
    return np.array([[point.real, point.imag] for point in kept]), reversals


def _is_beyond(offset: complex, tolerance: float) -> bool:
    """Straight ahead, and no further than a short reversal goes."""
    return 0 <= offset.real <= _LONGEST_REVERSAL * tolerance and abs(offset.imag) <= tolerance
