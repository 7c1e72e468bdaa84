"""Run planning jobs so that one that fails or hangs costs only time."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Generic, TypeVar

from intersection_core.contract import CONTROL_PERIOD

Context = TypeVar("Context")
Result = TypeVar("Result")

_PATIENCE = 3.0  # seconds, on top of twice the time budget
_MOST_OVERDUE = 4  # jobs; with so many, the wait for the next one stops growing


class Jobs(Generic[Context, Result]):
    """A job that is overdue is started again, with twice the time. The first to end counts."""

    def __init__(self, executor: Executor | None, time_budget: float) -> None:
        self._executor = executor
        self._patience = round((_PATIENCE + 2 * time_budget) / CONTROL_PERIOD)
        self._pending: list[tuple[Future[Result], Context, int]] = []
        self._dropped: list[Future[Result]] = []

    @property
    def any_pending(self) -> bool:
        return bool(self._pending)

    def falls_overdue(self, step: int) -> bool:
        return bool(self._pending) and step == self._pending[-1][2]

    def busy(self, step: int) -> bool:
        return bool(self._pending) and step < self._pending[-1][2]

    def submit(self, job: Callable[[], Result], context: Context, step: int) -> None:
        self._dropped = [result for result in self._dropped if not result.done()]
        under_way = [*self._dropped, *(result for result, *_ in self._pending)]
        result: Future[Result] = Future()
        if self._executor is None:
            run_into(job, result)
        elif any(each.running() for each in under_way):
            # The executor may have no other worker than the one that hangs.
            result = ThreadPerJob().submit(job)
        else:
            try:
                result = self._executor.submit(job)
            except RuntimeError as error:
                result.set_exception(error)
        if len(self._pending) == _MOST_OVERDUE:
            self._drop(self._pending.pop(1)[0])
        self._pending.append((result, context, step + (self._patience << len(self._pending))))

    def finished(self) -> tuple[Future[Result], Context] | None:
        for result, context, _ in reversed(self._pending):
            if result.done():
                self.drop_all()
                return result, context
        return None

    def drop_all(self) -> None:
        while self._pending:
            self._drop(self._pending.pop()[0])

    def _drop(self, result: Future[Result]) -> None:
        if not (result.done() or result.cancel()):
            self._dropped.append(result)


class ThreadPerJob(Executor):
    """Unlike a pool's, its threads cannot keep the process from ending."""

    def submit(self, job: Callable[..., Result], /, *_: object, **__: object) -> Future[Result]:
        result: Future[Result] = Future()
        threading.Thread(target=run_into, args=(job, result), daemon=True).start()
        return result


def run_into(job: Callable[[], Result], result: Future[Result]) -> None:
    if result.set_running_or_notify_cancel():
        try:
            result.set_result(job())
        except Exception as error:
            result.set_exception(error)
