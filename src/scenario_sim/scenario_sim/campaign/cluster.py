"""Run trials on the workers of a Dask cluster."""

import asyncio
import logging
import pickle
import re
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from tqdm import tqdm

from intersection_core.errors import InputError
from scenario_sim.campaign.code_version import CODE_VERSION
from scenario_sim.campaign.trial import Trial, TrialRunner, attempt, deadly_trial, run_trial

_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9A-Fa-f:.]+\]):(?P<port>[0-9]{1,5})")
_GREETING_TIMEOUT = 3.0  # seconds
_ANSWER_TIMEOUT = 10.0  # seconds; longer, because a scheduler at work may be busy
_POLL_PERIOD = 0.05  # seconds
_CENSUS_PERIOD = 1.0  # seconds between two counts of the workers
_TRIALS_PER_THREAD = 2  # so that no worker waits for the client


@contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    form = _ADDRESS.fullmatch(address)
    if not (form and 0 < int(form["port"]) < 2**16):
        raise InputError(f"--scheduler must be like tcp://HOST:8786, not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, the optional extra `cluster`: pip install distributed"
        ) from None
    # Dask logs pages of tracebacks for what is reported here in one line.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    try:
        asyncio.run(_greet(address))
        client = Client(address, timeout=_ANSWER_TIMEOUT, set_as_default=False)
    # What else may listen there, such as the dashboard, makes Dask raise almost anything.
    except Exception as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({_reason(error)})"
        ) from None
    try:
        yield Cluster(client, address)
    finally:
        client.close()


async def _greet(address: str) -> None:
    """Dask's client would wait for ever for a server that accepts it and then says nothing."""
    from distributed import Security, comm

    security = Security().get_connection_args("client")
    try:
        opened = comm.connect(address, timeout=_GREETING_TIMEOUT, **security)
        await (await asyncio.wait_for(opened, _GREETING_TIMEOUT)).close()
    except asyncio.TimeoutError:
        raise OSError(f"no greeting in {_GREETING_TIMEOUT:g} s") from None


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._threads: int | None = None
        self._next_census = 0.0

    def trials(
        self, seeds: Iterable[int], run: TrialRunner = run_trial
    ) -> Generator[Trial, None, None]:
        """In the order in which they finish."""
        task = partial(_task(), CODE_VERSION, pickle.dumps(partial(attempt, run)))
        suspects = []
        for seed, trial in self._outcomes(seeds, task):
            if trial:
                yield trial
            else:
                suspects.append(seed)
        # Dask blames all that a dead worker held. Alone, only the guilty trial dies again.
        for suspect in suspects:
            for seed, trial in self._outcomes([suspect], task):
                yield trial or deadly_trial(seed)

    def _outcomes(
        self, seeds: Iterable[int], task: Callable[[int], Any]
    ) -> Iterator[tuple[int, Trial | None]]:
        """None for a seed that Dask gave up because its workers died."""
        from distributed import KilledWorker

        waiting = deque(seeds)
        running: dict[int, Any] = {}
        while waiting or running:
            # One is submitted even with no workers, so that an adaptive cluster starts some.
            room = max(_TRIALS_PER_THREAD * self._count_threads(), 1)
            while waiting and len(running) < room:
                seed = waiting.popleft()
                with self._talking():
                    running[seed] = self._client.submit(task, seed, pure=False)
            time.sleep(_POLL_PERIOD)
            for seed in [seed for seed, future in running.items() if future.done()]:
                with self._talking():
                    try:
                        trial = self._accepted(*running[seed].result(timeout=_ANSWER_TIMEOUT))
                    except KilledWorker:
                        trial = None
                    except asyncio.TimeoutError:
                        continue  # Its worker died holding the result, so it is run again.
                del running[seed]
                yield seed, trial

    def _count_threads(self) -> int:
        if self._threads is None or time.monotonic() >= self._next_census:
            with self._talking():
                threads: int = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                tqdm.write(f"{self._address} has no workers; waiting for one", file=sys.stderr)
            self._threads, self._next_census = threads, time.monotonic() + _CENSUS_PERIOD
        return self._threads

    def _accepted(self, worker: str, refusal: str, fields: dict[str, Any]) -> Trial:
        if refusal:
            raise InputError(
                f"--scheduler {self._address}: the worker {worker} {refusal}; "
                "install this version of the project there, and start the worker again"
            )
        return Trial(**fields)

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        # Dask has many errors for a lost connection, and some are a plain Exception.
        except (Exception, asyncio.CancelledError) as error:
            raise InputError(
                f"--scheduler {self._address}: the cluster failed ({_reason(error)}); "
                "the same command resumes the campaign"
            ) from None


def _task() -> Callable[[str, bytes, int], tuple[str, str, dict[str, Any]]]:
    # A nested function travels by value, so a worker without the project can still say so.
    def trial(wanted: str, runner: bytes, seed: int) -> tuple[str, str, dict[str, Any]]:
        from distributed import get_worker

        worker = get_worker().address
        try:
            from scenario_sim.campaign.code_version import CODE_VERSION as found
        except Exception as error:
            return worker, f"cannot import the project ({error})", {}
        if found != wanted:
            return worker, f"has other code ({found}) than this command ({wanted})", {}
        return worker, "", pickle.loads(runner)(seed)._asdict()

    return trial


def _reason(error: BaseException) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__
