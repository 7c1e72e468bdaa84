"""/tf and /tf_static into `Transforms`."""

from collections.abc import Sequence

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from tf2_msgs.msg import TFMessage

from intersection_core import decoding
from intersection_core.ros.inbox import Inbox
from nmpc_tracker.bridge.transforms import Transform, Transforms

_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class TransformFeed:
    """It subscribes only once a transform is wanted, as a fleet's /tf is costly to read."""

    def __init__(self, node: Node, names: Sequence[str], transforms: Transforms) -> None:
        self._node, self._names, self._transforms = node, names, transforms
        self._inboxes: list[tuple[int, Inbox]] = []

    def poll(self, now: float) -> None:
        if self._transforms.wanted and not self._inboxes:
            self._inboxes = [
                (source, Inbox(self._node, TFMessage, name + suffix, profile))
                for source, name in enumerate(self._names)
                for suffix, profile in (("", _MOVING), ("_static", _STATIC))
            ]
        for source, inbox in self._inboxes:
            for message, _ in inbox.take():
                for each in message.transforms:
                    self._transforms.receive(_plain(each, inbox.profile is _STATIC), now, source)


def _plain(message: TransformStamped, static: bool) -> Transform:
    place, turn = message.transform.translation, message.transform.rotation
    return Transform(
        time=decoding.time_of(message),
        parent=message.header.frame_id,
        child=message.child_frame_id,
        translation=(place.x, place.y, place.z),
        rotation=(turn.w, turn.x, turn.y, turn.z),
        static=static,
    )
