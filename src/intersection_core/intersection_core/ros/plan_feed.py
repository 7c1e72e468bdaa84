"""The newest plan, decoded only when somebody asks for it."""

from intersection_msgs.msg import CoordinationPlan
from rclpy.node import Node

from intersection_core import decoding, topics
from intersection_core.errors import InputError
from intersection_core.plan import Plan
from intersection_core.ros import qos
from intersection_core.ros.inbox import Inbox


class PlanFeed:
    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()
        self._inbox = Inbox(node, CoordinationPlan, topics.PLAN, qos.LATCHED)
        self._plan: Plan | None = None

    def newest(self) -> Plan | None:
        """The same object until another plan comes."""
        message = self._inbox.newest()
        if message and message.vehicles:
            try:
                self._plan = decoding.plan_from_message(message)
            except InputError as error:
                self._logger.error(f"Refused a plan: {error}")
        return self._plan
