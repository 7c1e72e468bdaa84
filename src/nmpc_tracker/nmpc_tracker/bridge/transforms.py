"""From any frame that is fixed to the ground into the map, by the newest transforms.

A localiser's correction is passed on as the step that it is. Spread over time, a wrong one would
get past the tracker's watch for leaps.
"""

import math
from typing import NamedTuple

import numpy as np
from transforms3d.quaternions import quat2mat

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME, FRAME
from intersection_core.errors import InputError

# Our own visualiser publishes NAME/base_link from the bridge's states, which must not feed back.
_BODY_FRAMES = ("base_link", "base_footprint")
_FURTHEST_AHEAD = 10.0  # seconds. AMCL dates its transform ahead, by about one


class Transform(NamedTuple):
    """geometry_msgs/TransformStamped: where `child` is in `parent`."""

    time: float
    parent: str
    child: str
    translation: tuple[float, float, float]
    rotation: tuple[float, float, float, float]
    """A quaternion, w first."""
    static: bool = False


class _Link(NamedTuple):
    transform: Transform
    received: float
    source: int


class Transforms:
    """One that is not static counts for `timeout` seconds from its stamp, or from its receipt."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._links: dict[str, _Link] = {}
        self.wanted = False
        """Whether anything has come in a frame other than the map."""

    def receive(self, transform: Transform, now: float, source: int = 0) -> None:
        """Once a lower `source` has placed a frame, a higher one means another vehicle's."""
        parent, child = transform.parent.removeprefix("/"), transform.child.removeprefix("/")
        if child not in self._links or source <= self._links[child].source:
            self._links[child] = _Link(transform._replace(parent=parent, child=child), now, source)

    def into_map(self, frame: str, now: float) -> Floats:
        """The matrix (4, 4) that takes points there. Raises InputError, with the reason."""
        frame = frame.removeprefix("/")
        if frame == FRAME:
            return np.eye(4)
        self.wanted = True
        try:
            up, down = self._ancestry(frame), self._ancestry(FRAME)
            joint = next((each for each in up if each in down), None)
            if joint is None:
                raise InputError(f"no transform leads from {FRAME!r} to {up[-1]!r}")
            there, back = (self._chained(each[: each.index(joint)], now) for each in (up, down))
        except InputError as error:
            raise InputError(f"it is in frame {frame!r}, not {FRAME!r}, and {error}") from None
        return np.asarray(np.linalg.inv(back) @ there)

    def _ancestry(self, frame: str) -> list[str]:
        frames = [frame]
        while (link := self._links.get(frames[-1])) and link.transform.parent not in frames:
            frames.append(link.transform.parent)
        return frames

    def _chained(self, frames: list[str], now: float) -> Floats:
        matrix = np.eye(4)
        for frame in frames:
            transform, step = self._checked(self._links[frame], now), np.eye(4)
            step[:3, :3], step[:3, 3] = quat2mat(transform.rotation), transform.translation
            matrix = step @ matrix
        return matrix

    def _checked(self, link: _Link, now: float) -> Transform:
        transform = link.transform
        name = f"the transform from {transform.parent!r} to {transform.child!r}"
        if transform.child.rpartition("/")[2] in _BODY_FRAMES:
            raise InputError(f"{transform.child!r} moves with a vehicle")
        if not math.isfinite(sum(transform.translation)):
            raise InputError(f"{name} holds a value that is not finite")
        if not 0.9 < math.hypot(*transform.rotation) < 1.1:
            raise InputError(f"{name} has no unit quaternion")
        if transform.static:
            return transform
        if link.received > now + CONTROL_LIFETIME:
            raise InputError(f"{name} is from before the clock was set back")
        if (ahead := transform.time - now) > _FURTHEST_AHEAD:
            raise InputError(f"{name} is stamped {ahead:.0f} s in the future")
        if (age := now - min(transform.time, link.received)) > self._timeout:
            raise InputError(f"{name} is {age:.2f} s old")
        return transform
