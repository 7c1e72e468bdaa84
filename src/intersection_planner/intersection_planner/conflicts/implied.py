"""Leads that others imply: whoever waits for the last of a convoy has waited for all of it.

A *convoy* is vehicles of one kind, each of which follows the next in all their zones. They have one
path, so each is always further along it than the one behind.
"""

import numpy as np

from intersection_core.arrays import Bools, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.conflicts.rectangles import Conflicts
from intersection_planner.conflicts.zones import Zones


def convoys(conflicts: Conflicts, leads: Bools) -> Ints:
    """(N,) the vehicle next behind each in its convoy under these (Z, 2) leads; or -1."""
    kinds, start = conflicts.kinds, conflicts.start
    queue = np.lexsort((start, kinds))
    rear, front = queue[:-1], queue[1:]
    behind = np.full(len(start), -1)
    behind[front] = np.where((kinds[rear] == kinds[front]) & (start[rear] < start[front]), rear, -1)
    return _followed_everywhere(conflicts.zones.pairs, leads, behind)


def implied(conflicts: Conflicts, leads: Bools, *, exactly: bool = True) -> Bools:
    """(Z,) the zones whose lead follows from that of the next in the leader's convoy.

    `exactly` demands that the two zones share their rectangles. Without that, they only cover the
    same overlaps, each in its own way.
    """
    return _implied(conflicts.zones, leads, convoys(conflicts, leads), exactly)


@kernel
def _followed_everywhere(pairs: Ints, leads: Bools, behind: Ints) -> Ints:
    led, overtaken = np.zeros(len(behind), dtype=np.bool_), np.zeros(len(behind), dtype=np.bool_)
    for zone in range(len(pairs)):
        for side in range(2):
            front = pairs[zone, side]
            if behind[front] == pairs[zone, 1 - side]:
                led[front] = True
                overtaken[front] |= not leads[zone, side]
    for front in range(len(behind)):
        behind[front] = behind[front] if led[front] and not overtaken[front] else -1
    return behind


@kernel
def _implied(zones: Zones, leads: Bools, behind: Ints, exactly: bool) -> Bools:
    pairs, count = zones.pairs, len(zones.pairs)
    found = np.zeros(count, dtype=np.bool_)
    first = np.full((len(behind), len(behind)), count, dtype=np.int32)
    for zone in range(count - 1, -1, -1):
        first[pairs[zone, 0], pairs[zone, 1]] = zone
    for zone in range(count):
        side = int(leads[zone, 1])
        nearer, follower = behind[pairs[zone, side]], pairs[zone, 1 - side]
        if leads[zone, 0] == leads[zone, 1] or nearer < 0:
            continue
        low, high, its_side = min(nearer, follower), max(nearer, follower), int(nearer > follower)
        other, some, every = first[low, high], False, True
        while other < count and pairs[other, 0] == low and pairs[other, 1] == high:
            led = leads[other, its_side] and not leads[other, 1 - its_side]
            some |= led and (not exactly or _holds_more(zones, other, its_side, zone, side))
            every, other = every and led, other + 1
        found[zone] = some and (exactly or every)
    return found


@kernel_inline
def _holds_more(zones: Zones, zone: int, side: int, than: int, its_side: int) -> bool:
    """Whether a zone has all the rectangles of another, with the leaders on the same side."""
    return bool(
        zones.spans[zone, 1] == zones.spans[than, 1]
        and side ^ zones.flipped[zone] == its_side ^ zones.flipped[than]
        and zones.passed[zone, side] <= zones.passed[than, its_side]
        and zones.passed[zone, 1 - side] <= zones.passed[than, 1 - its_side]
    )
