"""The faults of a scenario that strike the planner and the trackers, for a run in one process."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from intersection_core.errors import InputError
from intersection_planner.replanning.jobs import run_into
from intersection_scenarios import Fault, Scenario

PROCESS_FAULTS = (
    "restart_planner",
    "restart_tracker",
    "emergency_stop",
    "planning_fails",
    "planning_hangs",
    "clock_jump",
)
"""Kinds that a simulator node cannot bring about in other processes."""


def refuse_process_faults(scenario: Scenario) -> None:
    for number, fault in enumerate(scenario.faults, 1):
        if fault.kind in PROCESS_FAULTS:
            raise InputError(
                f"{scenario.name}: fault {number} is a {fault.kind}, which only `intersection run` "
                "can bring about; on the graph, end the process or call the service yourself"
            )


class Outages(Executor):
    """As an executor it runs each planning job at once, unless a fault says otherwise."""

    def __init__(self, scenario: Scenario) -> None:
        self._faults = [fault for fault in scenario.faults if fault.kind in PROCESS_FAULTS]
        self._coming = sorted(self._faults, key=lambda fault: -fault.at)
        self._active: list[Fault] = []
        self._hung: list[tuple[Future[Any], Callable[[], Any]]] = []

    @property
    def strike_jobs(self) -> bool:
        return any(fault.kind.startswith("planning") for fault in self._faults)

    @property
    def are_under_way(self) -> bool:
        return bool(self._active)

    def advance(self, time: float) -> None:
        """Each fault lasts at least one step."""
        self._active = [fault for fault in self._active if fault.active(time)]
        while self._coming and self._coming[-1].at <= time + 1e-9:
            self._active.append(self._coming.pop())
        while self._hung and not self.has("planning_hangs"):
            result, job = self._hung.pop(0)
            run_into(job, result)

    def has(self, kind: str, vehicle: str = "") -> bool:
        return any((fault.kind, fault.vehicle) == (kind, vehicle) for fault in self._active)

    def submit(self, job: Callable[..., Any], /, *_: Any, **__: Any) -> Future[Any]:
        result: Future[Any] = Future()
        if self.has("planning_fails"):
            result.set_exception(MemoryError("a fault of the scenario"))
        elif self.has("planning_hangs"):
            self._hung.append((result, job))
        else:
            run_into(job, result)
        return result
