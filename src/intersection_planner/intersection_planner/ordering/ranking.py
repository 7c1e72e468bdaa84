"""Rankings of whole vehicles, in which each comes after those that it must follow."""

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts


def forced_precedence(conflicts: Conflicts) -> Bools:
    """(N, N) whether the row's vehicle must go before the column's in some zone."""
    before = np.zeros((len(conflicts.start),) * 2, dtype=bool)
    pairs, leads = conflicts.zones.pairs.ravel(), np.flatnonzero(conflicts.must_lead)
    before[pairs[leads], pairs[leads ^ 1]] = True
    return before


@kernel
def respectful_orders(before: Bools, draws: Floats) -> Ints:
    """Random orders (M, N) with leaders ahead of their followers, from draws in [0, 1).

    Such an order always gives a plan, because each vehicle can wait until those before it have
    finished. Where the precedence has cycles, they are broken at random.
    """
    count = len(before)
    orders = np.empty(draws.shape, dtype=np.int64)
    leaders = np.zeros(count, dtype=np.int64)
    for leader in range(count):
        for follower in range(count):
            leaders[follower] += before[leader, follower]
    for row in range(len(draws)):
        waits_for, taken = leaders.copy(), np.zeros(count, dtype=np.bool_)
        for place in range(count):
            left = [k for k in range(count) if not taken[k]]
            ready = [k for k in left if waits_for[k] == 0]
            choice = ready if len(ready) else left
            vehicle = choice[int(draws[row, place] * len(choice))]
            orders[row, place], taken[vehicle] = vehicle, True
            for other in range(count):
                waits_for[other] -= before[vehicle, other]
    return orders
