"""One vehicle's markers. They are built once and then moved, because messages are slow to build."""

import math
from collections.abc import Sequence

import numpy as np
from visualization_msgs.msg import Marker

from intersection_analysis import scenery
from intersection_analysis.rviz.shapes import marker, move, rgba, set_points
from intersection_core.messages import Phase, TrackerStatus, VehicleState
from intersection_core.progress import ProgressMeter
from intersection_core.trip import Trip

_TROUBLE = {
    Phase.SOLVER_FAILED: "solver failed",
    Phase.ASTRAY: "astray",
    Phase.BAD_STATE: "bad state",
}
_TEXT, _ALARM = rgba(scenery.COLOURS["text"]), rgba(scenery.COLOURS["alarm"])


class VehicleMarkers:
    def __init__(self, trip: Trip, number: int, text_height: float) -> None:
        self.trip, self.progress = trip, -math.inf
        self._meter = ProgressMeter(trip)
        self._state: VehicleState | None = None
        self._status: TrackerStatus | None = None
        self._predicted: tuple[Sequence[float], Sequence[float]] = (), ()
        length, width = trip.spec.length, trip.spec.width
        colour = scenery.vehicle_colour(number)

        self.path = marker(
            "paths", number, Marker.LINE_STRIP, rgba(colour, 0.4), (width / 12, 0, 0)
        )
        set_points(self.path, scenery.centre_line(trip, trip.start, trip.goal), 0.08 * width)
        self._body = marker(
            "vehicles", 2 * number, Marker.CUBE, rgba(colour), (length, width, 0.5 * width)
        )
        self._body.pose.position.z = 0.35 * width
        # The cabin sits towards the rear, which shows the way that a standing vehicle faces.
        cabin = (0.45 * length, 0.75 * width, 0.25 * width)
        self._cabin = marker("vehicles", 2 * number + 1, Marker.CUBE, rgba("#dfe8f0"), cabin)
        self._cabin.pose.position.z = 0.7 * width
        # For text, RViz 2 takes scale.x as the width of a space.
        letters = (text_height / 3, 0.0, text_height)
        self._label = marker("labels", number, Marker.TEXT_VIEW_FACING, _TEXT, letters)
        self._label.pose.position.z = width + 2.2 * text_height
        self._prediction = marker(
            "predictions", number, Marker.LINE_STRIP, rgba(colour), (width / 4, 0, 0)
        )
        self._stop_line = marker(
            "clearances", number, Marker.CUBE, rgba(colour), (width / 5, 1.5 * width, width / 3)
        )
        self._stop_line.pose.position.z = width / 4

    def note_state(self, state: VehicleState) -> None:
        self._state, self.progress = state, self._meter.measure(state).progress

    def note_status(self, status: TrackerStatus, xs: Sequence[float], ys: Sequence[float]) -> None:
        """`xs` and `ys` are the positions that the NMPC predicts."""
        usable = len(xs) == len(ys) > 2 and math.isfinite(sum(xs) + sum(ys))
        self._status, self._predicted = status, (xs[::2], ys[::2]) if usable else ((), ())

    def current(self) -> list[Marker]:
        state, spec = self._state, self.trip.spec
        if state is None:
            return []
        middle = spec.front - spec.length / 2
        move(self._body.pose, state.x, state.y, state.yaw, middle)
        move(self._cabin.pose, state.x, state.y, state.yaw, middle - 0.1 * spec.length)
        move(self._label.pose, state.x, state.y, state.yaw, middle)
        trouble = self._trouble()
        self._label.text = f"{self.trip.id}\n{trouble or f'{abs(state.speed):.1f} m/s'}"
        self._label.color = _ALARM if trouble else _TEXT
        return [self._body, self._cabin, self._label, *self._predictions(), *self._stop_lines()]

    def _trouble(self) -> str:
        if self._status is None:
            return ""
        return "halted" if self._status.halted else _TROUBLE.get(self._status.phase, "")

    def _predictions(self) -> list[Marker]:
        xs, ys = self._predicted
        if not xs:
            return []
        if len(self._prediction.points) != len(xs):
            set_points(self._prediction, np.zeros((len(xs), 2)), 0.15 * self.trip.spec.width)
        self._prediction.pose.position.x, self._prediction.pose.position.y = xs[0], ys[0]
        for point, x, y in zip(self._prediction.points, xs, ys, strict=True):
            point.x, point.y = x - xs[0], y - ys[0]
        return [self._prediction]

    def _stop_lines(self) -> list[Marker]:
        if self._status is None or not -math.inf < self._status.clearance < self.trip.goal:
            return []
        x, y, yaw = self.trip.path.pose(self._status.clearance)
        move(self._stop_line.pose, x, y, yaw, self.trip.spec.front + self._stop_line.scale.x / 2)
        return [self._stop_line]
