"""The markers of /kept_free: objects, their reach, crossings and unwatched ground."""

import numpy as np
import shapely
from visualization_msgs.msg import Marker

from intersection_analysis import scenery
from intersection_analysis.rviz import shapes
from intersection_analysis.scenery import COLOURS
from intersection_core.arrays import Floats
from intersection_core.objects import Area, AreaKind, KeptFree, TrackedObject

_MESH_POINTS = 48  # around unwatched ground


class ObjectMarkers:
    """They are numbered by their place in the message, as a sensor's ids need not last."""

    def __init__(self) -> None:
        self._objects: list[TrackedObject] = []
        self._areas: list[Area] = []
        # Messages are slow to build, so each is used again.
        self._spare: dict[tuple[str, int], Marker] = {}
        self._grounds: dict[tuple[Area, float], Marker | None] = {}

    def note(self, kept: KeptFree) -> None:
        self._objects = [each for each in map(scenery.drawable, kept.objects) if each]
        self._areas = list(filter(scenery.is_drawable, kept.areas))

    def outline_of(self, id: str) -> Floats | None:
        found = next((each for each in self._objects if each.id == id), None)
        return scenery.object_outline(*found[2:5], *found[7:10]) if found else None

    def markers(self, width: float, view: Floats) -> list[Marker]:
        """`width` is a vehicle's, for scale. The corners of `view` stand in for everywhere."""
        reaches = [area for area in self._areas if area.kind == AreaKind.REACH and area.corners]
        return [
            *(self._body(k, each, width) for k, each in enumerate(self._objects)),
            *(self._reach(k, area, width) for k, area in enumerate(reaches)),
            *self._ground_markers(width, view),
        ]

    def label(self, number: int, text: str, where: Floats, height: float) -> Marker:
        made = self._marker("object_labels", number, Marker.TEXT_VIEW_FACING)
        made.text, made.scale.x, made.scale.z = shapes.in_ascii(text), height / 3, height
        made.pose.position.x, made.pose.position.y = where.tolist()
        return made

    def _marker(self, namespace: str, number: int, kind: int) -> Marker:
        if (namespace, number) not in self._spare:
            made = shapes.marker(namespace, number, kind, shapes.rgba(COLOURS["object"]), (0, 0, 0))
            made.lifetime.sec = shapes.LIFETIME
            self._spare[namespace, number] = made
        return self._spare[namespace, number]

    def _body(self, number: int, seen: TrackedObject, width: float) -> Marker:
        made = self._marker("objects", number, Marker.CYLINDER)
        made.type = Marker.CUBE if seen.length or seen.width else Marker.CYLINDER
        made.scale.x = max(seen.length + 2 * seen.radius, width / 20)
        made.scale.y = max(seen.width + 2 * seen.radius, width / 20)
        made.scale.z, made.pose.position.z = 0.8 * width, 0.4 * width
        shapes.move(made.pose, seen.x, seen.y, seen.yaw)
        return made

    def _reach(self, number: int, area: Area, width: float) -> Marker:
        made = self._marker("reach", number, Marker.LINE_STRIP)
        made.scale.x, made.pose.position.z = width / 10, 0.12 * width
        shapes.move_points(made, scenery.capsule_outline(*scenery.capsule_of(area)).tolist())
        return made

    def _ground_markers(self, width: float, view: Floats) -> list[Marker]:
        everywhere = tuple(shapely.box(*view.ravel()).exterior.coords)
        before, self._grounds = self._grounds, {}
        for area in self._areas:
            if area.kind == AreaKind.UNWATCHED and not area.corners:
                area = area._replace(corners=everywhere)
            if area.kind != AreaKind.REACH and len(area.corners) >= 3:
                self._grounds[area, width] = before.get((area, width)) or _ground(area, width)
        markers = [made for made in self._grounds.values() if made]
        for number, made in enumerate(markers):
            made.id, made.lifetime.sec = number, shapes.LIFETIME
        return markers


def _ground(area: Area, width: float) -> Marker | None:
    corners = np.array(area.corners)
    if area.kind != AreaKind.UNWATCHED:
        colour = COLOURS["object" if area.kind == AreaKind.CLOSED_CROSSING else "crossing"]
        stripes = np.vstack([shapes.fan(stripe) for stripe in scenery.stripes(corners)])
        return shapes.filled("crossings", 0, stripes, colour, 0.065 * width)
    surface = shapely.Polygon(corners).buffer(0)
    if not surface.area or not len(mesh := shapes.mesh(surface, surface.length / _MESH_POINTS)):
        return None
    return shapes.filled("unwatched", 0, mesh, COLOURS["alarm"], 0.1 * width, alpha=0.25)
