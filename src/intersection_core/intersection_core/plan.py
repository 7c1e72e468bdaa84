"""A plan: relative velocities over time, the progress they lead to, and the passing order."""

from dataclasses import dataclass
from typing import NamedTuple

from intersection_core.arrays import Floats


class Passing(NamedTuple):
    """Who goes first in one zone, and the zone's extent along each path."""

    first: str
    second: str
    first_enter: float
    first_exit: float
    second_enter: float
    second_exit: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """For N vehicles at K times. A plan says how fast to go; only a clearance permits motion."""

    vehicles: tuple[str, ...]
    trips: tuple[int, ...]
    """The checksum of each vehicle's trip, so that nobody follows a plan for another path."""
    times: Floats
    """(K,) seconds from `start_time`."""
    progress: Floats
    """(K, N) metres along each path."""
    alpha: Floats
    """(K - 1, N) speed from each time to the next, as a fraction of the vehicle's top speed."""
    passing_order: tuple[Passing, ...]
    start_time: float = 0.0
    clock_offsets: tuple[float, ...] = ()
    """What each vehicle adds to `start_time` to get the stamp of the state planned from."""
    epoch: int = 0
    revision: int = 0
    planner: int = 0
    visits: tuple[int, ...] = ()
    """The visit that each vehicle's part is for; 0 if its tracker had not been heard yet."""

    def __post_init__(self) -> None:
        """Lists and NumPy's values become what is declared, on which compiled code insists."""
        for name, kind in (
            ("vehicles", str),
            ("trips", int),
            ("clock_offsets", float),
            ("visits", int),
        ):
            object.__setattr__(self, name, tuple(map(kind, getattr(self, name))))
        for name in ("epoch", "revision", "planner"):
            object.__setattr__(self, name, int(getattr(self, name)))

    def schedule(self, column: int) -> tuple[Floats, Floats]:
        """One vehicle's times, on its own clock, and its progress."""
        start = self.start_time + (self.clock_offsets[column] if self.clock_offsets else 0.0)
        return start + self.times, self.progress[:, column].copy()

    def arrival_times(self) -> dict[str, float]:
        """When each vehicle is predicted to come within a few centimetres of its goal."""
        arrived = (self.progress >= self.progress[-1] - 0.05).argmax(axis=0)
        return dict(
            zip(self.vehicles, (self.start_time + self.times[arrived]).tolist(), strict=True)
        )
