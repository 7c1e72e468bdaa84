"""Generate and compile each solver once, however many processes ask at the same time."""

import hashlib
import os
import platform
import subprocess
import sys
from functools import cache
from pathlib import Path

from intersection_core import bicycle, contract
from intersection_core.cache_folder import made_once
from intersection_core.errors import IntersectionError
from nmpc_tracker.solvers import acados_problem, problem, stages
from nmpc_tracker.solvers.acados_install import ROOT, open_solver


@cache
def compiled_solver(discretisation: str, slow: bool = False) -> Path:
    """Its folder, whose name is the solver's.

    The name comes from the content, because a process keeps the first library of each name.
    """
    library = min(ROOT.glob("lib/libacados.*"))
    digest = hashlib.sha256(f"{ROOT} {library.stat().st_size} {platform.machine()}".encode())
    for module in (acados_problem, problem, stages, bicycle, contract):
        digest.update(Path(str(module.__file__)).read_bytes())
    name = f"nmpc_{discretisation}{'_slow' * slow}_{digest.hexdigest()[:16]}"
    return made_once(name, lambda folder: _build_apart(folder, discretisation, slow), _is_intact)


def _is_intact(folder: Path) -> bool:
    built = any(folder.glob("code/libacados_ocp_solver_*")) and stages.is_compiled(folder)
    return built and any(folder.glob("code/*.json"))


def _build_apart(folder: Path, discretisation: str, slow: bool) -> None:
    """In its own process: acados changes the working directory, prints, and exits on errors."""
    built = subprocess.run(
        [sys.executable, "-m", __name__, discretisation, str(slow)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    (folder / "build.log").write_text(built.stdout)
    if built.returncode or not any(folder.glob("code/libacados_ocp_solver_*")):
        raise IntersectionError(
            f"the NMPC solver did not build; it needs a C compiler and make. See {folder}/build.log"
        )


if __name__ == "__main__":
    wanted = acados_problem.build_problem(Path.cwd().name, sys.argv[1], sys.argv[2] == "True")
    open_solver(wanted, Path.cwd(), build=True)
    stages.compile_into(Path.cwd())
