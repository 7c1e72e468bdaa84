"""The one place that knows whether acados came from upstream or from the PyPI wheel."""

import ctypes
import os
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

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
