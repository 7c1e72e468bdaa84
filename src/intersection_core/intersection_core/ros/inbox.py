"""Subscriptions that are read in batches.

rclpy's executor walks every subscription each time it wakes. For a node that listens to a whole
fleet, that costs far more than the messages themselves.
"""

from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile


class _NeverExecuted(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, _entity: Any) -> bool:
        return False


class Inbox:
    """Messages wait in the middleware's queue, as deep as `profile` says, until they are taken."""

    def __init__(
        self, node: Node, kind: Any, topic: str, profile: QoSProfile, raw: bool = False
    ) -> None:
        self.kind, self.topic, self.profile = kind, topic, profile
        self._node, self._raw = node, raw
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, profile, callback_group=_NeverExecuted(), raw=raw
        )

    def take(self) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Each waiting message, with the middleware's record of when it was sent and received."""
        handle = self._subscription.handle
        with handle:
            while taken := handle.take_message(self.kind, self._raw):
                yield taken

    def newest(self) -> Any:
        """The last waiting message, or None."""
        messages = [message for message, _ in self.take()]
        return messages[-1] if messages else None

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)
