"""The orders in which the decomposition takes the vehicles."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts

Order = tuple[int, ...]


def count_distinct(algorithm: str, vehicles: int) -> int:
    """N!/2 for the incremental algorithm, and the paper's N!/|Aut| for the pairwise one."""
    if algorithm == "pairwise":
        return int(math.factorial(vehicles) // 2 ** (vehicles - vehicles.bit_count()))
    return max(math.factorial(vehicles) // 2, 1)


def distinct_orders(algorithm: str, vehicles: int) -> Iterator[Order]:
    """One order for each result that the algorithm can tell apart."""
    if algorithm == "pairwise":
        return _trees(tuple(range(vehicles)))
    return (
        (*pair, *rest)
        for pair in combinations(range(vehicles), min(vehicles, 2))
        for rest in permutations(k for k in range(vehicles) if k not in pair)
    )


def _trees(vehicles: Order) -> Iterator[Order]:
    if len(vehicles) == 1:
        yield vehicles
        return
    size = 1 << ((len(vehicles) - 1).bit_length() - 1)
    # Two halves of one size may be swapped, so the first vehicle stays in the left one.
    fixed = vehicles[:1] if 2 * size == len(vehicles) else ()
    for chosen in combinations(vehicles[len(fixed) :], size - len(fixed)):
        left = fixed + chosen
        right = tuple(k for k in vehicles if k not in left)
        for left_order in _trees(left):
            for right_order in _trees(right):
                yield left_order + right_order


def forced_precedence(conflicts: Conflicts) -> Bools:
    """(N, N) whether the row's vehicle must go before the column's in some zone."""
    before = np.zeros((len(conflicts.start),) * 2, dtype=bool)
    pairs = conflicts.pairs[conflicts.zone_rows]
    before[pairs[conflicts.must_lead], pairs[:, ::-1][conflicts.must_lead]] = True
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
