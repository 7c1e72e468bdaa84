"""The one place that knows whether acados came from upstream or from the PyPI wheel."""

import ctypes
import os
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import IntersectionError


def _load() -> tuple[ModuleType, Path]:
    if find_spec("acados_template") and "ACADOS_SOURCE_DIR" in os.environ:
        return import_module("acados_template"), Path(os.environ["ACADOS_SOURCE_DIR"])
    if not find_spec("acados"):
        raise IntersectionError(
            "acados is missing: run `pip install comma-deps-acados`, or install acados_template "
            "and set ACADOS_SOURCE_DIR"
        )
    wheel = import_module("acados")
    os.environ["ACADOS_SOURCE_DIR"] = str(wheel.DIR)
    os.environ["ACADOS_PYTHON_INTERFACE_PATH"] = str(wheel.TEMPLATE_DIR)
    os.environ["TERA_PATH"] = str(wheel.TERA_PATH)
    # The wheel's libraries do not name each other's folder.
    for name in ("qpOASES_e", "blasfeo", "hpipm", "acados"):
        for library in Path(wheel.DIR, "lib").glob(f"lib{name}.*"):
            ctypes.CDLL(str(library), mode=ctypes.RTLD_GLOBAL)
    return import_module("acados.acados_template"), Path(wheel.DIR)


template, ROOT = _load()


def quick_function(solver: Any, name: str) -> Any:
    """A C function that keeps the GIL: handing it over would take longer than the call."""
    return ctypes.PYFUNCTYPE(ctypes.c_int)((name, solver.shared_lib))


def bound_setter(solver: Any, field: str, values: Floats) -> Callable[[], object]:
    """A call that copies `values` into the first stage's bound.

    acados's Python wrapper takes ten times as long as the C function. That function's arguments
    differ between releases, so only the wheel's is called directly.
    """
    if template.__name__ == "acados_template":
        return partial(solver.constraints_set, 0, field, values)
    handles = map(ctypes.c_void_p, (solver.nlp_config, solver.nlp_dims, solver.nlp_in))
    function = quick_function(solver, "ocp_nlp_constraints_model_set")
    return partial(function, *handles, 0, field.encode(), ctypes.c_void_p(values.ctypes.data))


def result_getter(solver: Any, stage: int, field: str, values: Floats) -> Callable[[], object]:
    """A call that copies one stage of the solution into `values`."""
    if template.__name__ == "acados_template":
        return lambda: np.copyto(values, solver.get(stage, field))
    handles = map(ctypes.c_void_p, (solver.nlp_config, solver.nlp_dims, solver.nlp_out))
    function = quick_function(solver, "ocp_nlp_out_get")
    return partial(function, *handles, stage, field.encode(), ctypes.c_void_p(values.ctypes.data))
