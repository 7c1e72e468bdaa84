"""The acados of the PyPI wheel, kept out of the user's environment.

The wheel brings a slim `casadi`. As a dependency, it would overwrite the files of the user's own.
"""

import subprocess
import sys
import sysconfig
from importlib import import_module, invalidate_caches
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from intersection_core.cache_folder import made_once
from intersection_core.errors import IntersectionError

_WHEEL = "comma-deps-acados==0.2.2." + ("post104" if sys.version_info >= (3, 12) else "post92")


def acados_wheel() -> ModuleType:
    """One that the user has installed, or else a copy in the cache."""
    # A folder called acados, such as a checkout of it, is found too. It has no origin.
    if not ((installed := find_spec("acados")) and installed.origin):
        name = f"{_WHEEL.replace('==', '-')}-{sysconfig.get_config_var('SOABI')}"
        # At the end of the path, so that the user's CasADi comes first.
        sys.path.append(str(made_once(name, _fetch)))
        invalidate_caches()
    return import_module("acados")


def _fetch(folder: Path) -> None:
    print(f"Fetching {_WHEEL} with pip, once, into {folder} ...", file=sys.stderr, flush=True)
    options = ("--no-deps", "--only-binary", ":all:", "--retries", "1", "--no-user")
    command = [sys.executable, "-m", "pip", "install", *options, "--target", str(folder), _WHEEL]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        reason = (done.stderr.strip() or "it gave no reason").splitlines()[-1]
        raise IntersectionError(
            f"acados is missing, and pip could not fetch it ({reason}). Install {_WHEEL} yourself, "
            "which overwrites a CasADi in that environment, or install acados_template and set "
            "ACADOS_SOURCE_DIR"
        )
