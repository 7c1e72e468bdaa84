"""Have each RViz that was left open forget the last run.

Simulated time begins again at 0. Until it is reset, RViz refuses each transform with a warning.
"""

import time
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Empty

_DISCOVERY, _LONGEST_WAIT, _SEARCH = 1.5, 4.0, 15.0  # seconds
_SURVEY_PERIOD = 0.5


class Viewers:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._clients: dict[str, Any] = {}
        self._answers: dict[str, Any] = {}
        self.start_over()

    def start_over(self) -> None:
        self._began = self._surveyed_at = time.monotonic()
        self._answers.clear()
        self._done = 0

    @property
    def ready(self) -> bool:
        """Whether transforms may go out. An RViz that hangs holds them up only briefly."""
        age = time.monotonic() - self._began
        return age > (_DISCOVERY if self._done == len(self._clients) else _LONGEST_WAIT)

    def reset(self) -> bool:
        """Call this often. True if one has just been reset, and so needs the whole picture."""
        now = time.monotonic()
        if now - self._began < _SEARCH and now - self._surveyed_at > _SURVEY_PERIOD:
            self._surveyed_at = now
            for name, kinds in self._node.get_service_names_and_types():
                is_rviz = "rviz" in name and name.endswith("/reset_time")
                if is_rviz and "std_srvs/srv/Empty" in kinds and name not in self._clients:
                    self._clients[name] = self._node.create_client(Empty, name)
        for name, client in self._clients.items():
            if name not in self._answers and client.service_is_ready():
                self._answers[name] = client.call_async(Empty.Request())
        before, self._done = self._done, sum(answer.done() for answer in self._answers.values())
        return self._done > before
