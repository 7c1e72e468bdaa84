"""Generate and compile each solver once, however many processes ask at the same time."""

import fcntl
import hashlib
import os
import platform
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from intersection_core import bicycle, contract
from intersection_core.errors import IntersectionError
from nmpc_tracker.solvers import acados_problem, problem
from nmpc_tracker.solvers.acados_install import ROOT, template

_DESCRIPTION = "solver.json"


def cache_folder() -> Path:
    if chosen := os.environ.get("INTERSECTION_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "intersection"


@cache
def compiled_solver(discretisation: str) -> tuple[str, Path]:
    """The solver's name and its description file.

    The name comes from the content, because a process keeps the first library of each name.
    """
    library = min(ROOT.glob("lib/libacados.*"))
    digest = hashlib.sha256(f"{ROOT} {library.stat().st_size} {platform.machine()}".encode())
    for module in (acados_problem, problem, bicycle, contract):
        digest.update(Path(str(module.__file__)).read_bytes())
    name = f"nmpc_{discretisation}_{digest.hexdigest()[:16]}"
    folder = cache_folder() / name
    if not _is_whole(folder):
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with open(folder.with_suffix(".lock"), "w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not _is_whole(folder):
                    _build_apart(folder, discretisation)
        except OSError as error:
            raise IntersectionError(
                f"cannot build the NMPC solver in {folder.parent} ({error.strerror}); "
                "set INTERSECTION_CACHE to a writable folder"
            ) from None
    return name, folder / _DESCRIPTION


def _is_whole(folder: Path) -> bool:
    built = any(folder.glob("code/libacados_ocp_solver_*"))
    return built and (folder / "done").exists() and (folder / _DESCRIPTION).exists()


def _build_apart(folder: Path, discretisation: str) -> None:
    """In its own process: acados changes the working directory, prints, and exits on errors."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    built = subprocess.run(
        [sys.executable, "-m", __name__, discretisation],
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
    (folder / "done").touch()


def _build_here(discretisation: str) -> None:
    ocp = acados_problem.build_problem(Path.cwd().name, discretisation)
    ocp.code_export_directory = str(Path.cwd() / "code")
    template.AcadosOcpSolver(ocp, json_file=str(Path.cwd() / _DESCRIPTION))


if __name__ == "__main__":
    _build_here(sys.argv[1])
