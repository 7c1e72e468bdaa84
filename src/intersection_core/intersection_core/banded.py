"""LAPACK's banded solver, out of SciPy without the import of all `scipy.linalg`.

That takes longer than NumPy's own, and every process that reads a path would wait for it.
"""

import os
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

import numpy as np

from intersection_core.arrays import Floats


def solve_banded(lower_bands: Floats, right_sides: Floats) -> Floats:
    """As `scipy.linalg.solveh_banded` with `lower`."""
    _, solution, status = _lapack().dpbsv(lower_bands, right_sides, lower=True)
    if status:
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    return np.asarray(solution)


@cache
def _lapack() -> Any:
    try:
        scipy: Any = find_spec("scipy")
        folder = os.path.join(os.path.dirname(scipy.origin), "linalg")
        spec: Any = PathFinder.find_spec("scipy.linalg._flapack", [folder])
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
    except (AttributeError, ImportError):  # a SciPy that is laid out otherwise
        return import_module("scipy.linalg.lapack")
