"""Who is followed closely, and when it would be worst for that one to brake its hardest."""

from itertools import permutations

from harness.protocol.braking import sure_stop
from harness.protocol.layout import MARGIN, length_overlapped
from harness.protocol.oracle import claim

_AT_SPEED = 3.0  # m/s
_CLOSE = 6.0  # metres beyond the end of a grant
_BODY = 0.25  # metres, so that one that stops dead has a point on the grid
_TO_BE_GRANTED = 4  # steps


class Following:
    """Waits until a grant reaches no further into a leader's ground; with `first`, until one does.

    Where no grant counts on momentum, it waits until one comes no nearer.
    """

    def __init__(self, first):
        self.pair = None
        """The numbers of the leader and the follower, once there are any."""
        self._first, self._deepest, self._steady = first, (0.0, 0.0), 0

    def is_worst(self, cars):
        """Call this once a step."""
        driving = [k for k, car in enumerate(cars) if car.on_road]
        depth, pair = max(
            (tuple(_depth(cars[i], cars[j], beyond) for beyond in (0.0, _CLOSE)), (i, j))
            for i, j in permutations(driving, 2)
        )
        inside, near = depth
        self.pair = pair if near else self.pair
        self._steady = 0 if depth > self._deepest or not self.pair else self._steady + 1
        self._deepest = max(self._deepest, depth)
        return (self._first or self._steady > 0) if inside else self._steady >= _TO_BE_GRANTED


def _depth(leader, follower, beyond):
    """Metres of the leader's shortest stop that the other claims, or would with `beyond` more."""
    if leader.speed < _AT_SPEED:
        return 0.0
    (path, here, _), (other_path, _, end) = claim(leader), claim(follower)
    stop = path, here - _BODY, sure_stop(leader)
    return length_overlapped(stop, (other_path, sure_stop(follower), end + beyond), MARGIN)
