"""The one place that knows whether acados came from upstream or from the PyPI wheel."""

import ctypes
import os
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from intersection_core.errors import InputError
from nmpc_tracker.solvers.acados_wheel import acados_wheel


def _own_acados() -> Path | None:
    """The user's, if ACADOS_SOURCE_DIR names one. A parent process may have named the wheel."""
    named = os.environ.get("ACADOS_SOURCE_DIR")
    if not named or Path(named, "..", "acados_template", "acados_layout.json").exists():
        return None
    if not find_spec("acados_template"):
        note = "note: ACADOS_SOURCE_DIR is set, but acados_template is not installed"
        print(f"{note}; using the PyPI wheel's acados", file=sys.stderr)
        return None
    if not any(Path(named).glob("lib/libacados.*")):
        raise InputError(f"ACADOS_SOURCE_DIR is {named}, which holds no built lib/libacados")
    return Path(named).absolute()


def _load() -> tuple[ModuleType, Path]:
    if own := _own_acados():
        return import_module("acados_template"), own
    wheel = acados_wheel()
    os.environ["ACADOS_SOURCE_DIR"] = str(wheel.DIR)
    os.environ["ACADOS_PYTHON_INTERFACE_PATH"] = str(wheel.TEMPLATE_DIR)
    os.environ["TERA_PATH"] = str(wheel.TERA_PATH)
    return import_module("acados.acados_template"), Path(wheel.DIR)


template, ROOT = _load()
IS_UPSTREAM = template.__name__ == "acados_template"
casadi = import_module("casadi")  # only now, as it may be the wheel's
# The libraries do not name each other's folder.
for _name in ("qpOASES_e", "blasfeo", "hpipm", "acados"):
    for _library in ROOT.glob(f"lib/lib{_name}.*"):
        with suppress(OSError):  # it needs further solvers, which LD_LIBRARY_PATH must then find
            ctypes.CDLL(str(_library), mode=ctypes.RTLD_GLOBAL)


def open_solver(ocp: Any, folder: Path, build: bool) -> Any:
    """The solver whose code is in `folder`. With `build`, that is generated and compiled first."""
    code, options = folder / "code", getattr(ocp, "code_gen_options", ocp)
    code.mkdir(exist_ok=True)
    options.acados_include_path, options.acados_lib_path = str(ROOT / "include"), str(ROOT / "lib")
    options.code_export_directory = str(code)
    steps = {"generate": build, "build": build}
    if options is ocp:
        return template.AcadosOcpSolver(ocp, json_file=str(code / "solver.json"), **steps)
    # acados 0.6 names its symbols after the problem, and may choose to build again unless told.
    ocp.name = ocp.model.name
    return template.AcadosOcpSolver(ocp, check_reuse_possible=False, **steps)
