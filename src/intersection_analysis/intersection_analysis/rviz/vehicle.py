"""One vehicle's markers. They are built once and then moved, because messages are slow to build."""

import math
from collections.abc import Sequence

import numpy as np
from visualization_msgs.msg import Marker

from intersection_analysis import scenery
from intersection_analysis.labels import half_size
from intersection_analysis.rviz.shapes import (
    LIFETIME,
    in_ascii,
    marker,
    move,
    move_points,
    paler,
    rgba,
    set_points,
)
from intersection_core.arrays import Floats
from intersection_core.messages import TROUBLE_REASONS, TrackerStatus, VehicleState
from intersection_core.progress import ProgressMeter
from intersection_core.reasons import FAULTS, Reason, Wait
from intersection_core.trip import Trip
from intersection_core.vehicle import place
from intersection_core.way_back import wanted_trip

_HANDSHAKE = 1.0  # seconds
_TIE_POINTS = 8
_SQUARE = np.array([[-0.5, -0.5], [0.5, 0.5]])
_TEXT, _ALARM, _GREY = (rgba(scenery.COLOURS[name]) for name in ("text", "alarm", "kerb"))


class VehicleMarkers:
    def __init__(self, trip: Trip, number: int) -> None:
        self.trip, self.progress, self.silent = trip, -math.inf, False
        self.state: VehicleState | None = None
        self._first_seen = math.inf
        self._meter = ProgressMeter(trip)
        self._status: TrackerStatus | None = None
        self._predicted: list[tuple[float, float]] = []
        length, width, colour = trip.spec.length, trip.spec.width, scenery.vehicle_colour(number)
        self._colour = own = rgba(colour)
        self._ink = paler(own)

        def part(namespace: str, k: int, kind: int, *scale: float, z: float = 0.0) -> Marker:
            made = marker(namespace, 2 * number + k, kind, own, (*scale, 0.0, 0.0, 0.0)[:3])
            made.pose.position.z, made.lifetime.sec = z * width, LIFETIME
            return made

        self.path = marker(
            "paths", number, Marker.LINE_STRIP, rgba(colour, 0.4), (width / 12, 0, 0)
        )
        set_points(self.path, scenery.centre_line(trip, trip.start, trip.goal), 0.08 * width)
        self._body = part("vehicles", 0, Marker.CUBE, length, width, width / 2, z=0.35)
        # The cabin sits towards the rear, which shows the way that a standing vehicle faces.
        self._cabin = part("vehicles", 1, Marker.CUBE, 0.4 * length, 0.7 * width, width / 4, z=0.7)
        self._cabin.color = rgba(scenery.COLOURS["ground"])
        self._halo = part("faults", 0, Marker.CYLINDER, length, length, width / 50, z=0.1)
        self._halo.color = rgba(scenery.COLOURS["alarm"], 0.75)
        self._label = part("labels", 0, Marker.TEXT_VIEW_FACING, z=1.0)
        self._pointer = part("label_lines", 0, Marker.LINE_STRIP, z=0.2)
        self._prediction = part("predictions", 0, Marker.LINE_STRIP, width / 3, z=0.18)
        self._stop_line = part(
            "clearances", 0, Marker.CUBE, width / 4, 1.5 * width, width / 3, z=0.25
        )
        self._tie = part("grants", 0, Marker.LINE_STRIP, width / 5, z=0.14)
        self._arrow = part("waits", 0, Marker.ARROW, z=1.0)
        self._arrow.color = _TEXT

    def note_state(self, state: VehicleState) -> None:
        self.state, self._first_seen = state, min(self._first_seen, state.time)
        self.progress = -math.inf if state.outside else self._meter.measure(state).progress

    def note_status(self, status: TrackerStatus, xs: Sequence[float], ys: Sequence[float]) -> None:
        """`xs` and `ys` are the positions that the NMPC predicts."""
        usable = len(xs) == len(ys) > 2 and math.isfinite(sum(xs) + sum(ys))
        self._status = status
        self._predicted = list(zip(xs[::2], ys[::2], strict=True)) if usable else []

    @property
    def wait(self) -> Wait:
        status = self._status
        if self.silent or status is None:
            return Wait(Reason.SILENT if self.silent else Reason.NONE)
        if status.halted:
            return Wait(Reason.EMERGENCY_STOP)
        if status.reason:
            return status.wait
        # For a tracker that gives no reasons.
        return Wait(TROUBLE_REASONS.get(status.phase, Reason.NONE))

    @property
    def text(self) -> str:
        assert self.state
        name = f"{self.trip.id} (outside)" if self.state.outside else self.trip.id
        return in_ascii(f"{name}\n{str(self.wait) or f'{abs(self.state.speed):.1f} m/s'}")

    @property
    def corners(self) -> Floats:
        assert self.state
        return place(self.trip.spec.outline, np.array(self.state[1:4]))

    @property
    def is_shown(self) -> bool:
        """One that is outside has only a label, and only once it has had to wait."""
        if self.state and self.state.outside:
            return bool(self.wait.reason) and self.state.time - self._first_seen > _HANDSHAKE
        return self.state is not None

    def extent(self, height: float) -> Floats:
        """Corners of what a label must not cover."""
        if self.wait.reason not in FAULTS:
            return self.corners
        return np.asarray(self.corners.mean(axis=0) + self._halo_width(height) * _SQUARE)

    def _halo_width(self, height: float) -> float:
        return max(1.3 * self.trip.spec.length, 1.6 * height)

    def body(self, height: float) -> list[Marker]:
        """`height` is that of the text. What must be seen from afar grows with it."""
        assert self.state
        if self.state.outside:
            return []
        pose, spec = self.state[1:4], self.trip.spec
        middle = spec.front - spec.length / 2
        move(self._body.pose, *pose, middle)
        move(self._cabin.pose, *pose, middle - 0.1 * spec.length)
        self._body.color = _GREY if self.silent else self._colour
        markers = [self._body, self._cabin, *self._clearance()]
        if self._predicted and not self.silent:
            move_points(self._prediction, self._predicted)
            markers.append(self._prediction)
        if self.wait.reason in FAULTS:
            move(self._halo.pose, *pose, middle)
            self._halo.scale.x = self._halo.scale.y = self._halo_width(height)
            markers.append(self._halo)
        return markers

    def label(self, where: Floats, height: float) -> list[Marker]:
        label, middle = self._label, self.corners.mean(axis=0)
        label.text, label.color = self.text, _ALARM if self.wait.reason in FAULTS else self._ink
        # For text, RViz 2 takes scale.x as the width of a space.
        label.scale.x, label.scale.z, self._pointer.scale.x = height / 3, height, height / 14
        label.pose.position.x, label.pose.position.y = where.tolist()
        half = half_size(label.text, height)
        move_points(
            self._pointer, [middle.tolist(), middle.clip(where - half, where + half).tolist()]
        )
        return [label, self._pointer]

    def arrow_to(self, outline: Floats, height: float) -> list[Marker]:
        ends = np.array(
            [self.corners.mean(axis=0), (outline.min(axis=0) + outline.max(axis=0)) / 2]
        )
        scale, length = self._arrow.scale, math.dist(*ends)
        scale.x, scale.y, scale.z = height / 9, height / 2.2, min(0.7 * height, length / 2)
        move_points(self._arrow, ends.tolist())
        return [self._arrow] if length else []

    def _clearance(self) -> list[Marker]:
        """The stop line, and a band that leads to it from the vehicle."""
        status, trip, progress = self._status, self.trip, self.progress
        if status and status.way_back:
            back = wanted_trip(trip, status.way_back)
            trip, progress = (
                (back, status.progress) if back.checksum == status.trip else (trip, progress)
            )
        if status is None or not -math.inf < status.clearance < trip.goal:
            return []
        path, clearance, front = trip.path, status.clearance, trip.spec.front
        move(self._stop_line.pose, *path.pose(clearance), front + self._stop_line.scale.x / 2)
        way = path.poses(np.linspace(min(progress, clearance), clearance, _TIE_POINTS))
        end = self._stop_line.pose.position
        move_points(self._tie, [*way[:, :2].tolist(), (end.x, end.y)])
        return [self._stop_line, self._tie]
