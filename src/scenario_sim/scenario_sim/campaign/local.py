"""Run trials in processes of this computer.

The standard pools do not serve: they cannot say which trial a dead process held, cannot stop in
mid-trial, and outlive a parent that is killed.
"""

import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from multiprocessing import Pipe, Process, parent_process
from multiprocessing.connection import Connection, wait

from intersection_planner import Coordinator, PlannerSettings
from scenario_sim.campaign.trial import Trial, TrialRunner, attempt, deadly_trial, run_trial

_MOST_DEATHS = 3


def run_trials(
    seeds: Iterable[int],
    jobs: int,
    coordinator: Callable[[PlannerSettings], Coordinator] = Coordinator,
) -> Iterator[Trial]:
    """In the order of `seeds`, whatever the number of processes."""
    seeds = list(seeds)
    finished: dict[int, Trial] = {}
    run = partial(run_trial, coordinator=coordinator)
    with closing(local_trials(dict.fromkeys(seeds), jobs, run)) as trials:
        for seed in seeds:
            while seed not in finished:
                trial = next(trials)
                finished[trial.seed] = trial
            yield finished[seed]


def local_trials(
    seeds: Iterable[int], jobs: int, run: TrialRunner = run_trial
) -> Generator[Trial, None, None]:
    """In the order in which they finish."""
    waiting, deaths = deque(seeds), Counter[int]()
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.busy for worker in workers):
            while len(workers) < jobs and sum(not w.busy for w in workers) < len(waiting):
                workers.append(_Worker(run))
            for worker in workers:
                if waiting and not worker.busy:
                    worker.begin(waiting.popleft())
            answered = wait([worker.pipe for worker in workers if worker.busy])
            for worker in [worker for worker in workers if worker.pipe in answered]:
                if trial := worker.result():
                    yield trial
                    continue
                worker.stop()
                workers.remove(worker)
                deaths[worker.seed] += 1
                if deaths[worker.seed] < _MOST_DEATHS:
                    waiting.appendleft(worker.seed)
                else:
                    yield deadly_trial(worker.seed)
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self, run: TrialRunner) -> None:
        self.busy, self.seed = False, 0
        self.pipe, far_end = Pipe()
        self._process = Process(target=_serve, args=(far_end, run), daemon=True)
        self._process.start()
        far_end.close()

    def begin(self, seed: int) -> None:
        self.busy, self.seed = True, seed
        with suppress(OSError):  # `result` reports a death.
            self.pipe.send(seed)

    def result(self) -> Trial | None:
        """None if the process has died."""
        self.busy = False
        try:
            trial: Trial = self.pipe.recv()
        except (EOFError, OSError):
            return None
        return trial

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection, run: TrialRunner) -> None:
    # Ctrl-C reaches the whole process group, and the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(attempt(run, pipe.recv()))


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)
