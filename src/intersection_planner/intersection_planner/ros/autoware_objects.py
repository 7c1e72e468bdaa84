"""From Autoware's tracked objects to ours. This needs no ROS: it only reads their fields."""

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from intersection_core.objects import ObjectKind, TrackedObject

# No label promises that a thing stays where it is, so none gives an OBSTACLE.
_KINDS = {
    **dict.fromkeys(range(1, 6), ObjectKind.VEHICLE),  # car, truck, bus, trailer, motorcycle
    6: ObjectKind.CYCLIST,
    7: ObjectKind.PEDESTRIAN,
}
_CYLINDER, _POLYGON = 1, 2
_ORIENTED = (1, 2)  # a box is the same with front and back swapped


class Offset(NamedTuple):
    """The origin of Autoware's frame in ours, and the direction of its x axis."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0


class _Outline(NamedTuple):
    middle: complex = 0j
    """In the object's own frame."""
    radius: float = 0.0
    length: float = 0.0
    width: float = 0.0


def objects_from_autoware(message: Any, offset: Offset) -> list[TrackedObject]:
    """One for each object of an `autoware_perception_msgs/TrackedObjects`, however unlikely."""
    return [_converted(each, offset) for each in message.objects]


def _converted(seen: Any, offset: Offset) -> TrackedObject:
    motion = seen.kinematics
    pose = motion.pose_with_covariance.pose
    yaw = _yaw(pose.orientation) + offset.yaw
    outline = _outline(seen.shape, motion.orientation_availability in _ORIENTED)
    velocity = _own_velocity(motion)
    if not math.isfinite(yaw):
        yaw, outline, velocity = 0.0, _any_way_round(outline), complex(math.nan, math.nan)
    facing = cmath.rect(1.0, yaw)
    place = complex(pose.position.x, pose.position.y) * cmath.rect(1.0, offset.yaw)
    place += complex(offset.x, offset.y) + outline.middle * facing
    velocity *= facing
    return TrackedObject(
        id=bytes(seen.object_id.uuid).hex(),
        kind=_kind(seen.classification),
        x=place.real,
        y=place.imag,
        yaw=math.remainder(yaw, math.tau),
        vx=velocity.real,
        vy=velocity.imag,
        radius=outline.radius,
        length=outline.length,
        width=outline.width,
        position_noise=_largest_deviation(motion.pose_with_covariance.covariance),
    )


def _kind(guesses: Sequence[Any]) -> ObjectKind:
    """That of the most probable label. A tie between kinds tells nothing."""
    best = max((each.probability for each in guesses if each.probability >= 0), default=None)
    kinds = {_KINDS.get(g.label, ObjectKind.UNKNOWN) for g in guesses if g.probability == best}
    return kinds.pop() if len(kinds) == 1 else ObjectKind.UNKNOWN


def _yaw(turn: Any) -> float:
    """The quaternion need not have unit length, and an empty one gives 0."""
    x, y, z, w = turn.x, turn.y, turn.z, turn.w
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def _own_velocity(motion: Any) -> complex:
    """Autoware writes zeros where it gives no velocity, as it can be set to for unknown objects."""
    linear = motion.twist_with_covariance.twist.linear
    given = linear.x or linear.y or motion.is_stationary
    return complex(linear.x, linear.y) if given else complex(math.nan, math.nan)


def _outline(shape: Any, oriented: bool) -> _Outline:
    length, width = _size(shape.dimensions.x), _size(shape.dimensions.y)
    if shape.type == _CYLINDER:
        return _Outline(radius=max(length, width) / 2)
    corners = [(p.x, p.y) for p in shape.footprint.points if math.isfinite(p.x + p.y)]
    if corners and (shape.type >= _POLYGON or not (length or width)):
        # A footprint is laid out from the pose as it is given, wherever the object truly faces.
        xs, ys = zip(*corners, strict=True)
        middle = complex(min(xs) + max(xs), min(ys) + max(ys)) / 2
        return _Outline(middle, 0.0, max(xs) - min(xs), max(ys) - min(ys))
    box = _Outline(length=length, width=width)
    return box if oriented else _any_way_round(box)


def _any_way_round(outline: _Outline) -> _Outline:
    """The disc that holds it, however it is turned."""
    corner = math.hypot(outline.length, outline.width) / 2
    return _Outline(radius=abs(outline.middle) + corner + outline.radius)


def _size(value: float) -> float:
    return abs(value) if math.isfinite(value) else 0.0


def _largest_deviation(covariance: Sequence[float]) -> float:
    """Along the longer axis of the position's ellipse; 0 if that is not given."""
    xx, xy, yy = (float(covariance[k]) for k in (0, 1, 7))
    variance = (xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)
    return math.sqrt(variance) if 0 < variance < math.inf else 0.0
