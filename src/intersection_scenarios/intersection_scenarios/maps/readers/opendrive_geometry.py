"""An OpenDRIVE road's reference line, and the cubics that are measured from it."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.polynomial import polynomial
from scipy.integrate import cumulative_trapezoid

from intersection_core.arrays import Floats
from intersection_core.smoothing import lengths_along
from intersection_scenarios.maps.readers.xml_tree import Element

KINDS = ("line", "arc", "spiral", "poly3", "paramPoly3")
STEP = 0.25
"""Metres between samples: on a radius of 3 m, chords stray by under 3 mm."""


class Cubics:
    """A function of s in cubic pieces, such as a lane's width. Without pieces it is zero."""

    def __init__(self, records: Iterable[Element], start: str, origin: float = 0.0) -> None:
        rows = [
            [origin + record.number(start, 0.0), *(record.number(key, 0.0) for key in "abcd")]
            for record in records
        ]
        self.is_given = bool(rows)
        self._rows = np.array(sorted(rows, key=lambda row: row[0]) or [[0.0] * 5])

    def __call__(self, s: Floats) -> Floats:
        piece = np.searchsorted(self._rows[:, 0], s, side="right") - 1
        start, a, b, c, d = self._rows[np.maximum(piece, 0)].T
        ds = s - start
        # Before its first record, a function is zero.
        return np.where(ds > -1e-3, a + ds * (b + ds * (c + ds * d)), 0.0)


class ReferenceLine:
    def __init__(self, road: Element) -> None:
        records = sorted(road.all("planView", "geometry"), key=lambda each: each.number("s"))
        pieces = [_sampled(record) for record in records if record.number("length") > 0]
        if not pieces:
            raise road.error("there is no <geometry> with a length")
        s, self._x, self._y, yaw = np.concatenate(pieces, axis=1)
        self._s, self._yaw = np.maximum.accumulate(s), np.unwrap(yaw)

    def beside(self, s: Floats, t: Floats) -> Floats:
        """The points that are `t` to the left of the line."""
        x, y, yaw = (np.interp(s, self._s, column) for column in (self._x, self._y, self._yaw))
        return np.column_stack([x - t * np.sin(yaw), y + t * np.cos(yaw)])

    def extended(self, s: Floats, t: Floats) -> Floats:
        """As `beside`, but the line runs straight on beyond its ends."""
        beyond, yaw = s - s.clip(self._s[0], self._s[-1]), np.interp(s, self._s, self._yaw)
        x, y = self.beside(s, t).T
        return np.column_stack([x + beyond * np.cos(yaw), y + beyond * np.sin(yaw)])


def _sampled(geometry: Element) -> Floats:
    """Rows of s, x, y and yaw."""
    shape = next((child for child in geometry.children if child.tag in KINDS), None)
    if shape is None:
        raise geometry.error(f"it must hold one of {', '.join(KINDS)}")
    length, heading = geometry.number("length"), geometry.number("hdg")
    along = np.linspace(0.0, length, max(math.ceil(length / STEP), 8) + 1)
    along, u, v, yaw = (_cubic if "oly3" in shape.tag else _clothoid)(shape, along)
    x = geometry.number("x") + u * math.cos(heading) - v * math.sin(heading)
    y = geometry.number("y") + u * math.sin(heading) + v * math.cos(heading)
    return np.array([geometry.number("s") + along, x, y, heading + yaw])


def _clothoid(shape: Element, along: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Lines and arcs too. Summing chords holds where Fresnel's integrals divide by zero."""
    if shape.tag == "spiral":
        first, last = shape.number("curvStart"), shape.number("curvEnd")
    else:
        first = last = shape.number("curvature") if shape.tag == "arc" else 0.0
    yaw = along * (first + (last - first) * (along / along[-1]) / 2)
    steps = np.diff(along)
    # A piece's mean direction is its ends' mean, less a term for the change of curvature.
    mean = (yaw[1:] + yaw[:-1]) / 2 - (last - first) * (steps / along[-1]) * steps / 12
    chords = steps * np.sinc(np.diff(yaw) / math.tau) * np.exp(1j * mean)
    points = np.concatenate([[0.0], np.cumsum(chords)])
    return along, points.real, points.imag, yaw


def _cubic(shape: Element, along: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    length = along[-1]
    if shape.tag == "poly3":
        u, v = [0.0, 1.0], [shape.number(key) for key in "abcd"]
        # Its length is measured along the curve, so u ends sooner.
        slope = polynomial.polyval(along, polynomial.polyder(v))
        travelled = cumulative_trapezoid(np.hypot(1.0, slope), along, initial=0.0)
        p = np.interp(along, travelled, along)
    else:
        u, v = ([shape.number(key + axis) for key in "abcd"] for axis in "UV")
        p = along if shape.get("pRange") == "arcLength" else along / length
    x, y = (np.asarray(polynomial.polyval(p, axis), dtype=np.float64) for axis in (u, v))
    dx, dy = (polynomial.polyval(p, polynomial.polyder(axis)) for axis in (u, v))
    travelled = lengths_along(np.column_stack([x, y]))
    if not 0 < travelled[-1] < 2 * length + 1:
        raise shape.error(f"the curve is {travelled[-1]:g} m long, but its length is {length:g}")
    # Where a curve starts or ends at rest, its derivative has no direction.
    moving = np.hypot(dx, dy) > 1e-9 * np.hypot(dx, dy).max()
    yaw = np.arctan2(np.where(moving, dy, np.gradient(y)), np.where(moving, dx, np.gradient(x)))
    return travelled * (length / travelled[-1]), x, y, yaw
