"""The orders in which the decomposition takes the vehicles."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations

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
