"""Markers that RViz accepts: finite, with a unit quaternion and no scale of zero."""

import math
from collections.abc import Iterable, Sequence
from typing import Any
from unicodedata import combining, normalize

import numpy as np
import shapely
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from intersection_core.arrays import Floats
from intersection_core.contract import FRAME

LIFETIME = 5
"""Seconds, so that a picture that nobody renews does not pass for the present."""


def in_ascii(text: str) -> str:
    """RViz draws each byte beyond ASCII as a wide gap."""
    letters = (each for each in normalize("NFKD", text) if not combining(each))
    return "".join(letters).encode("ascii", "replace").decode()


def rgba(colour: str, alpha: float = 1.0) -> ColorRGBA:
    r, g, b = (part / 255 for part in bytes.fromhex(colour[1:]))
    return ColorRGBA(r=r, g=g, b=b, a=alpha)


def paler(colour: ColorRGBA) -> ColorRGBA:
    r, g, b = (0.6 * part + 0.4 for part in (colour.r, colour.g, colour.b))
    return ColorRGBA(r=r, g=g, b=b, a=colour.a)


def marker(
    namespace: str,
    number: int,
    kind: int,
    colour: ColorRGBA,
    scale: tuple[float, ...] = (1.0, 1.0, 1.0),
) -> Marker:
    """Its stamp is zero, so that RViz draws it on wall time and simulated time alike."""
    made = Marker(ns=namespace, id=number, type=kind, color=colour)
    made.header.frame_id = FRAME
    made.pose.orientation.w = 1.0
    made.scale.x, made.scale.y, made.scale.z = map(float, scale)
    return made


def removal(namespace: str, number: int) -> Marker:
    made = Marker(ns=namespace, id=number, action=Marker.DELETE)
    made.header.frame_id = FRAME
    return made


def clean_slate() -> Marker:
    made = Marker(action=Marker.DELETEALL)
    made.header.frame_id = FRAME
    return made


def set_points(made: Marker, places: Floats, height: float) -> None:
    """Points count from the marker's pose: in single precision, UTM coordinates would flicker."""
    rows = places.reshape(-1, 2)
    made.pose.position.x, made.pose.position.y = rows[0].tolist()
    made.points = [Point(x=x, y=y, z=height) for x, y in (rows - rows[0]).tolist()]


def move_points(made: Marker, rows: Sequence[Sequence[float]]) -> None:
    """As `set_points`, but quick for a marker whose count of points stays."""
    if len(made.points) != len(rows):
        made.points = [Point() for _ in rows]
    made.pose.position.x, made.pose.position.y = x0, y0 = rows[0]
    for point, (x, y) in zip(made.points, rows, strict=True):
        point.x, point.y = x - x0, y - y0


def move(pose: Any, x: float, y: float, yaw: float, ahead: float = 0.0) -> None:
    """Put a pose `ahead` metres in front of a place. Its height stays."""
    pose.position.x, pose.position.y = x + ahead * math.cos(yaw), y + ahead * math.sin(yaw)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def outlines(
    namespace: str, number: int, lines: Iterable[Floats], colour: str, width: float, height: float
) -> Marker:
    made = marker(namespace, number, Marker.LINE_LIST, rgba(colour), (width, 0.0, 0.0))
    segments = [np.stack([line[:-1], line[1:]], axis=1) for line in lines]
    set_points(made, np.concatenate(segments), height)
    return made


def filled(
    namespace: str, number: int, triangles: Floats, colour: str, height: float, alpha: float = 1.0
) -> Marker:
    """From corners (n, 3, 2). RViz shades it unless each corner has its own colour."""
    made = marker(namespace, number, Marker.TRIANGLE_LIST, rgba(colour, alpha))
    set_points(made, triangles, height)
    made.colors = [made.color] * len(made.points)
    return made


def fan(outline: Floats) -> Floats:
    """Triangles that fill a convex outline."""
    return np.stack([np.broadcast_to(outline[0], outline[2:].shape), outline[1:-1], outline[2:]], 1)


def mesh(surface: Any, spacing: float) -> Floats:
    """Triangles that fill any surface whose parts are no narrower than about `spacing`."""
    triangles = shapely.get_parts(shapely.delaunay_triangles(surface.segmentize(spacing)))
    shapely.prepare(surface)
    inside = triangles[shapely.contains(surface, shapely.centroid(triangles))]
    return np.asarray(shapely.get_coordinates(inside).reshape(-1, 4, 2)[:, :3])
