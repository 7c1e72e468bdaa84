"""Run trials in processes of this computer."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from intersection_planner import Coordinator, PlannerSettings
from scenario_sim.campaign.trial import Trial, run_trial


def run_trials(
    seeds: Iterable[int],
    jobs: int,
    coordinator: Callable[[PlannerSettings], Coordinator] = Coordinator,
) -> Iterator[Trial]:
    """In the order of `seeds`, whatever the number of processes."""
    pool = ProcessPoolExecutor(jobs)
    try:
        yield from pool.map(partial(run_trial, coordinator=coordinator), seeds)
    finally:
        pool.shutdown(cancel_futures=True)
