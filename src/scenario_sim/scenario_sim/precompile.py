"""Compile everything that is otherwise compiled on first use. `make setup` runs this."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import intersection_planner
from intersection_core import bicycle, contract, speed_limits
from intersection_core.native.building import build
from intersection_planner.settings import ALGORITHMS, PlannerSettings
from intersection_planner.warm_up import warm_up
from intersection_scenarios.generate import random_junction
from nmpc_tracker.settings import TrackerSettings
from nmpc_tracker.solvers.cache import compiled_solver
from scenario_sim.closed_loop import ClosedLoop


def drop_stale_kernels() -> None:
    """Numba notices a change in a kernel's own file, but not in one that the kernel calls."""
    package = Path(intersection_planner.__file__).parent
    sources = [*package.glob("*/**/*.py"), package / "compiled.py", package / "kernel_cache.py"]
    sources += [Path(str(module.__file__)) for module in (contract, speed_limits)]
    changed = max(file.stat().st_mtime for file in sources)
    for index in package.rglob("*.nbi"):
        if index.stat().st_mtime < changed:
            index.unlink()


def main() -> None:
    drop_stale_kernels()
    # Each takes most of a minute.
    with ThreadPoolExecutor(1) as beside:
        native = beside.submit(build)
        compile_kernels_and_solvers()
        native.result()


def compile_kernels_and_solvers() -> None:
    for algorithm in ALGORITHMS:
        warm_up(PlannerSettings(algorithm=algorithm))
    ClosedLoop(random_junction(0, 2)).step()
    for discretisation in bicycle.DISCRETISATIONS:
        compiled_solver(discretisation)
    compiled_solver(TrackerSettings.discretisation, slow=True)


if __name__ == "__main__":
    main()
