"""When each vehicle would pass the edges of its rectangles if nobody held it up."""

from typing import NamedTuple

from intersection_core.arrays import Floats
from intersection_planner.conflicts import Conflicts


class Timetable(NamedTuple):
    """Seconds from now. Entries for infinite edges mean nothing."""

    enter: Floats
    """(R, 2) when the vehicle needs the rectangle to be free."""
    exit: Floats
    """(R, 2) when it has left the rectangle."""
    arrival: Floats
    """(N,)"""


def top_speed_timetable(conflicts: Conflicts, speeds: Floats) -> Timetable:
    """The paper's model, in which a vehicle stops and starts in no time."""
    start, speed = conflicts.start[conflicts.pairs], speeds[conflicts.pairs]
    return Timetable(
        (conflicts.enter - start) / speed,
        (conflicts.exit - start) / speed,
        (conflicts.goal - conflicts.start) / speeds,
    )
