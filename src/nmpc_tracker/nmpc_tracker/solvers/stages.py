"""Hand every stage its reference and solve, in one call of a few lines of C.

From Python, a call for each stage takes a tenth as long as the solver itself.
"""

import ctypes
import os
import shlex
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from intersection_core.arrays import Floats

_LIBRARY = "stages.so"
_SOURCE = """
struct job {
    int (*update)(void *, int, double *, int);
    int (*solve)(void *);
    void *capsule;
    double *rows, *parameters;
    int stages, given, size;
};

int solve_stages(struct job *job) {
    for (int stage = 0; stage < job->stages; stage++) {
        for (int k = 0; k < job->given; k++) job->parameters[k] = job->rows[stage * job->given + k];
        job->update(job->capsule, stage, job->parameters, job->size);
    }
    return job->solve(job->capsule);
}
"""


class _Job(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("update", "solve", "capsule", "rows", "parameters")),
        *((name, ctypes.c_int) for name in ("stages", "given", "size")),
    )


def compile_into(folder: Path) -> None:
    words = "-O2", "-fPIC", "-shared", "-x", "c", "-", "-o", str(folder / _LIBRARY)
    compiler = shlex.split(os.environ.get("CC") or "cc")
    subprocess.run([*compiler, *words], input=_SOURCE, text=True, check=True)


def is_compiled(folder: Path) -> bool:
    return (folder / _LIBRARY).exists()


def staged_solve(folder: Path, solver: Any, rows: Floats, parameters: Floats) -> Callable[[], int]:
    """A call that returns acados's status. Each row replaces the first of the `parameters`."""
    update, solve = (
        ctypes.cast(solver.shared_lib[f"{folder.name}_acados_{name}"], ctypes.c_void_p)
        for name in ("update_params", "solve")
    )
    buffers = rows.ctypes.data, parameters.ctypes.data
    job = _Job(update, solve, solver.capsule, *buffers, *rows.shape, len(parameters))
    return partial(ctypes.CDLL(str(folder / _LIBRARY)).solve_stages, ctypes.byref(job))
