"""Numbers that tell one planner, or one visit of a vehicle, from every other."""

import secrets
from itertools import count

_OF_THIS_PROCESS = secrets.randbits(36) << 27
_COUNT = count(1)


def fresh_name() -> int:
    """Never 0, and from no clock. Within a process they rise, so that a seeded run repeats."""
    return _OF_THIS_PROCESS + next(_COUNT)
