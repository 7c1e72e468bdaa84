"""Subscriptions that are read in batches.

rclpy's executor walks every subscription each time it wakes. For a node that listens to a whole
fleet, that costs far more than the messages themselves.
"""

from collections.abc import Iterator
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription


def waiting_on(subscription: Subscription) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each waiting message, with the middleware's record of when it was sent and received."""
    with subscription.handle:
        while taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
            yield taken


class _NeverExecuted(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, _entity: Any) -> bool:
        return False


class Inbox:
    """Messages wait in the middleware's queue, as deep as `profile` says, until they are taken."""

    def __init__(
        self, node: Node, kind: Any, topic: str, profile: QoSProfile, raw: bool = False
    ) -> None:
        self.kind, self.topic, self.profile = kind, topic, profile
        self._node = node
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, profile, callback_group=_NeverExecuted(), raw=raw
        )

    def take(self) -> Iterator[tuple[Any, dict[str, Any]]]:
        return waiting_on(self._subscription)

    def newest(self) -> Any:
        """The last waiting message, or None."""
        messages = [message for message, _ in self.take()]
        return messages[-1] if messages else None

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)
