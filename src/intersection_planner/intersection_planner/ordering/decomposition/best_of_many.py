"""Try many vehicle orders, and keep the best joint path."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_core.errors import InputError
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.blocking import none_found
from intersection_planner.ordering.decomposition.algorithms import incremental, pairwise
from intersection_planner.ordering.decomposition.joint import Joint, configuration_space
from intersection_planner.ordering.decomposition.permutations import count_distinct, distinct_orders
from intersection_planner.ordering.decomposition.scoring import score_incremental, score_pairwise
from intersection_planner.ordering.passing import Ordering
from intersection_planner.ordering.ranking import forced_precedence, respectful_orders
from intersection_planner.settings import OBJECTIVES, PlannerSettings

_USUAL_ORDERS = 20
_RETRIES = 2000
_MOST_ORDERS = 5_000_000
_DECOMPOSITIONS = {
    "incremental": (incremental, score_incremental),
    "pairwise": (pairwise, score_pairwise),
}


def best_decomposition(
    conflicts: Conflicts,
    speeds: Floats,
    settings: PlannerSettings,
    show_progress: bool = False,
) -> Ordering:
    began = time.perf_counter()
    space = configuration_space(conflicts)
    decompose, score = _DECOMPOSITIONS[settings.algorithm]
    wanted = _orders_wanted(settings, len(speeds))
    best_order, best_cost, tried = None, math.inf, 0
    batches = _batches(conflicts, settings, wanted)
    with _counter(wanted, show_progress) as count:
        for batch, scores in _scored(batches, lambda batch: score(space, batch, speeds)):
            costs = scores[:, OBJECTIVES.index(settings.objective)]
            if costs.min() < best_cost:
                best_order, best_cost = batch[costs.argmin()], costs.min()
            tried += len(batch)
            count(len(batch))
            out_of_time = 0 < settings.time_budget < time.perf_counter() - began
            if out_of_time or tried >= wanted + (_RETRIES if best_order is None else 0):
                break
    if best_order is None:
        raise none_found(conflicts, f"in {tried} orders")
    return Ordering(waypoints_of(decompose(space, best_order)), tried)


@contextmanager
def _counter(wanted: float, shown: bool) -> Iterator[Callable[[int], object]]:
    """A progress bar. A short search takes less time than the bar takes to load."""
    if not shown or wanted <= _USUAL_ORDERS:
        yield int
        return
    from tqdm import tqdm

    total = wanted if wanted < math.inf else None
    with tqdm(total=total, unit=" orders", delay=1.0, leave=False, disable=None) as bar:
        yield bar.update


def waypoints_of(joint: Joint) -> Floats:
    """A joint path of all vehicles, with its columns in their own order."""
    return joint.points.take(joint.members.argsort(), axis=1)


def _scored(
    batches: Iterator[Ints], score: Callable[[Ints], Floats]
) -> Iterator[tuple[Ints, Floats]]:
    """Each batch with its scores, in the order given, however many cores work on them.

    Most searches end after one batch, so that one starts no thread.
    """
    first = next(batches)
    yield first, score(first)
    cores = os.cpu_count() or 1
    with ThreadPoolExecutor(cores) as pool:
        running = deque((batch, pool.submit(score, batch)) for batch in islice(batches, cores))
        while running:
            batch, scores = running.popleft()
            running.extend((more, pool.submit(score, more)) for more in islice(batches, 1))
            yield batch, scores.result()


def _orders_wanted(settings: PlannerSettings, vehicles: int) -> float:
    if settings.orders == "auto":
        return math.inf if settings.time_budget else _USUAL_ORDERS
    if settings.orders != "all":
        return int(settings.orders)
    count = count_distinct(settings.algorithm, vehicles)
    if count > _MOST_ORDERS and not settings.time_budget:
        raise InputError(
            f"orders: {vehicles} vehicles have more than {_MOST_ORDERS:,} distinct orders; "
            "give a number of orders or a time budget"
        )
    return count if count <= _MOST_ORDERS else math.inf


def _batches(conflicts: Conflicts, settings: PlannerSettings, wanted: float) -> Iterator[Ints]:
    """Small enough to keep a time budget. Random orders go on past `wanted`, as retries."""
    vehicles = len(conflicts.start)
    size = max((5000 if settings.time_budget else 20_000) // vehicles**2, 1)
    if settings.orders == "all" and wanted < math.inf:
        every = distinct_orders(settings.algorithm, vehicles)
        while batch := list(islice(every, size)):
            yield np.array(batch)
        return
    before = forced_precedence(conflicts)
    random = np.random.default_rng(settings.seed)
    while True:
        count = int(min(size, wanted if wanted > 0 else _USUAL_ORDERS))
        yield respectful_orders(before, random.random((count, vehicles)))
        wanted -= count
