"""Paths and frames as a navigation stack gives them. It shares no code with the product."""

import cmath
import math

import numpy as np
from shapely import LineString, Point


def bend(straight, radius, heading=0.3):
    """A left turn between two straights, askew to any grid."""
    turn = np.linspace(0, math.pi / 2, 40)
    arc = radius * (np.sin(turn) + 1j * (1 - np.cos(turn)))
    points = np.r_[-straight, arc, radius + 1j * (radius + straight)] * cmath.exp(1j * heading)
    return np.column_stack([points.real, points.imag])


def grid_path(route, place, cell):
    """The centres of the cells along `route` from `place` on, and then its very end."""
    line = LineString(route)
    along = np.arange(line.project(Point(place)), line.length, cell)
    cells = np.round(np.array([place, *(line.interpolate(s).coords[0] for s in along[1:])]) / cell)
    moved = np.r_[True, np.diff(cells, axis=0).any(axis=1)]
    return np.vstack([cells[moved][:-1] * cell, route[-1]])


def seen_from(frame, points):
    """Points of the map, in a frame whose pose there is (x, y, yaw)."""
    x, y, yaw = frame
    moved = (np.asarray(points) @ (1, 1j) - complex(x, y)) * cmath.exp(-1j * yaw)
    return np.stack([moved.real, moved.imag], axis=-1)


def quaternion(yaw):
    return math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2)


def odometry_in(frame, x, y, turn, *velocities):
    """`Car.odometry` as it reads in that frame."""
    yaw = 2 * math.atan2(turn[3], turn[0]) - frame[2]
    return *seen_from(frame, (x, y)).tolist(), quaternion(yaw), *velocities
