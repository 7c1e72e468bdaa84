"""The results of single runs, kept in the folder `$BENCHMARKS_KEEP` under a digest of their input.

An interrupted benchmark goes on from there, and several processes can share its runs.
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

_in_memory: dict[tuple[str, str], Any] = {}


class Job(NamedTuple):
    side: str
    """The subfolder."""
    key: str
    measure: Callable[[], Any]
    """It returns what JSON can hold."""


def digest(*parts: object) -> str:
    each = (part if isinstance(part, bytes) else repr(part).encode() for part in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in each)).hexdigest()


def only_sumo() -> bool:
    """Whether to measure SUMO's side alone, and print it without publishing."""
    return bool(os.environ.get("BENCHMARKS_ONLY_SUMO"))


def result(job: Job) -> Any:
    _settle(job, wait=True)
    return _in_memory[job.side, job.key]


def results(jobs: Sequence[Job]) -> list[Any]:
    """A job that another process has begun is left until last, and then waited for."""
    for job in jobs:
        _settle(job, wait=False)
    return [result(job) for job in jobs]


def _settle(job: Job, wait: bool) -> None:
    if (job.side, job.key) in _in_memory:
        return
    if not (folder := os.environ.get("BENCHMARKS_KEEP")):
        _in_memory[job.side, job.key] = job.measure()
        return
    file = Path(folder, job.side, f"{job.key}.json")
    file.parent.mkdir(parents=True, exist_ok=True)
    # The system frees the lock of a process that dies, so its job is taken up again.
    with file.with_suffix(".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            return
        if not file.exists():
            file.with_suffix(".part").write_text(json.dumps(job.measure()))
            file.with_suffix(".part").replace(file)
        _in_memory[job.side, job.key] = json.loads(file.read_text())
