"""A recorded drive, and what the user says about it."""

from dataclasses import dataclass

from intersection_core.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `intersection identify`."""

    vehicle: str = ""
    odometry_topic: str = ""
    drive_topic: str = ""
    wheelbase: float | None = None
    pose_y: float = 0.0
    pose_yaw_deg: float = 0.0
    between: tuple[float, float] | None = None


@dataclass(frozen=True)
class Motion:
    """The odometry, turned to face as the vehicle does."""

    topic: str
    times: Floats
    positions: Floats
    headings: Floats
    """Unwrapped."""
    speeds: Floats
    ages: Floats | None
    """None if stamps and receipts are on different clocks."""


@dataclass(frozen=True)
class Commands:
    topic: str
    kind: str
    times: Floats
    speeds: Floats
    turns: Floats
    """Yaw rates of twists, or else steering angles."""

    @property
    def are_twists(self) -> bool:
        return "Twist" in self.kind


@dataclass(frozen=True)
class Drive:
    """All times are on the odometry's clock, in seconds from its first message."""

    motion: Motion
    commands: Commands
    warnings: list[str]
