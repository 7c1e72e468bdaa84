"""The parameters of the planner node that are not about planning."""

from dataclasses import dataclass

from intersection_core import topics
from intersection_core.errors import InputError
from intersection_core.settings import Settings, setting


@dataclass(frozen=True)
class NodeSettings(Settings):
    vehicle_count: int = setting(
        0,
        "Plan only once this many vehicles are known. With 0, once none more is found for 3 s.",
        0,
    )
    topic_prefix: str = setting("", "A namespace before each state, status and clearance topic.")
    stop_file: str = setting("", "Holds an emergency stop over restarts; by default in ROS_HOME.")
    site_file: str = setting("", "A YAML file of the marked crossings and the roadside sensors.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.topic_prefix and not topics.is_namespace(self.topic_prefix.strip("/")):
            raise InputError(f"topic_prefix {self.topic_prefix!r} is not a valid namespace")
