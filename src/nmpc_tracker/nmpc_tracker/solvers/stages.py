"""Hand acados a start, a reference and the last solution; solve; and read the new solution back.

That is one call of a few lines of C. From Python, a call for each stage would take a third as long
as the solver itself.
"""

import ctypes
import os
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path

from nmpc_tracker.solvers.acados_install import IS_UPSTREAM, ROOT

ROW = 16
"""Room for one stage of a solution: its inputs, states and slacks, in that order."""

_LIBRARY = "stages.so"
_SOURCE = """
#include <math.h>
#include <string.h>
#include "blasfeo_common.h"
#include "acados_solver_NAME.h"

static void copy(ocp_nlp_out *out, int stages, double *solution, int to_solver) {
    for (int stage = 0; stage < stages; stage++) {
        /* The last stage has no inputs. */
        double *ours = solution + stage * ROW + (stage == stages - 1 ? 2 : 0);
        double *its = out->ux[stage].pa;
        memcpy(to_solver ? its : ours, to_solver ? ours : its, out->ux[stage].m * sizeof(double));
    }
}

struct job {
    NAME_solver_capsule *capsule;
    double *parameters, *given, *solution;
    int stages, states, columns, size;
};

int solve_stages(struct job *job) {
    ocp_nlp_config *config = NAME_acados_get_nlp_config(job->capsule);
    ocp_nlp_dims *dims = NAME_acados_get_nlp_dims(job->capsule);
    ocp_nlp_in *in = NAME_acados_get_nlp_in(job->capsule);
    ocp_nlp_out *out = NAME_acados_get_nlp_out(job->capsule);
    ocp_nlp_constraints_model_set(config, dims, PROBLEM, 0, "lbx", job->given);
    ocp_nlp_constraints_model_set(config, dims, PROBLEM, 0, "ubx", job->given);
    for (int stage = 0; stage < job->stages; stage++) {
        double *row = job->given + job->states + stage * job->columns;
        memcpy(job->parameters, row, job->columns * sizeof(double));
        NAME_acados_update_params(job->capsule, stage, job->parameters, job->size);
    }
    copy(out, job->stages, job->solution, 1);
    int status = NAME_acados_solve(job->capsule);
    copy(out, job->stages, job->solution, 0);
    if (status == 0 && isfinite(job->solution[0] + job->solution[1])) return 1;
    /* After a NaN, only clearing the QP solver's memory too brings acados back. */
    NAME_acados_reset(job->capsule, RESET);
    return 0;
}
"""


class Job(ctypes.Structure):
    """`given` is the start's `states`, and then for each stage the first of its `parameters`."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("capsule", "parameters", "given", "solution")),
        *((name, ctypes.c_int) for name in ("stages", "states", "columns", "size")),
    )


def compile_into(folder: Path) -> None:
    """Beside the solver that is there."""
    code, name, include = folder / "code", folder.name, ROOT / "include"
    headers = code, include, include / "blasfeo/include", include / "hpipm/include"
    command = [*shlex.split(os.environ.get("CC") or "cc"), "-O2", "-fPIC", "-shared"]
    command += [f"-DROW={ROW}", f"-DPROBLEM={'in,out' if IS_UPSTREAM else 'in'}"]
    # Releases differ in how many more things a reset can be asked for.
    declaration = (code / f"acados_solver_{name}.h").read_text().split("_acados_reset(")[1]
    command += ["-DRESET=1" + ",0" * (declaration.split(")")[0].count(",") - 1)]
    command += [*(f"-I{each}" for each in headers), "-x", "c", "-", "-o", str(folder / _LIBRARY)]
    command += [f"-L{code}", f"-lacados_ocp_solver_{name}", "-Wl,-rpath,$ORIGIN/code"]
    subprocess.run(command, input=_SOURCE.replace("NAME", name), text=True, check=True)


def is_compiled(folder: Path) -> bool:
    return (folder / _LIBRARY).exists()


def solving_function(folder: Path) -> Callable[[object], int]:
    """It takes a reference to a `Job`, and says whether it was solved.

    It keeps the GIL, so no two threads are in one solver at once.
    """
    return ctypes.PyDLL(str(folder / _LIBRARY)).solve_stages
