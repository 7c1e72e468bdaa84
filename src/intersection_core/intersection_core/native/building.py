"""Run mypyc on a copy of the source."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from intersection_core.cache_folder import made_once
from intersection_core.errors import IntersectionError
from intersection_core.native import LIBRARY, MODULES, name_for, sources

# Other libraries count as untyped, so that no version of them can fail the build.
_SETUP = """
import sys
from mypyc.build import mypycify
from setuptools import setup

options = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
options += ["--disable-error-code=used-before-def"]
modules = mypycify(options + sys.argv[2:], opt_level="2", debug_level="0", group_name=sys.argv[1])
for module in modules:
    # The first makes it round as Python does, and the second lets it inline its own functions.
    module.extra_compile_args += ["-ffp-contract=off", "-fno-semantic-interposition"]
setup(ext_modules=modules, packages=[], script_args=["build_ext", "--build-lib", ".."])
"""
_IMPORT_OF_THE_MARK = b"""
from typing import TYPE_CHECKING
if TYPE_CHECKING:
    from mypy_extensions import mypyc_attr
"""


def build() -> Path:
    """The folder of the build for the present source. It is made only once."""
    files = sources()
    return made_once(name_for(files), lambda folder: _compile(files, folder))


def _copyable(module: bytes) -> bytes:
    """With mypyc's mark for objects that can be copied and pickled. Every line keeps its number.

    In the source itself, the mark would make plain Python depend on mypy.
    """
    mark = rb"@mypyc_attr(serializable=True)\n\1"
    return re.sub(rb"^\r?\n(class \w+:)", mark, module, flags=re.MULTILINE) + _IMPORT_OF_THE_MARK


def _compile(files: dict[str, bytes], folder: Path) -> None:
    if not (find_spec("mypyc") and find_spec("setuptools")):
        raise IntersectionError("compiling the native modules needs: pip install mypy setuptools")
    copy = folder / "source"
    wanted = sorted(files.keys() & {f"{module.replace('.', '/')}.py" for module in MODULES})
    for name, content in files.items():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_bytes(_copyable(content) if name in wanted else content)
    # mypy refuses a module path that holds the libraries, and needs none.
    unset = {"PYTHONPATH", "MYPYPATH"} if sys.prefix != sys.base_prefix else {"MYPYPATH"}
    built = subprocess.run(
        [sys.executable, "-c", _SETUP, LIBRARY, *wanted],
        cwd=copy,
        env={name: value for name, value in os.environ.items() if name not in unset},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    (folder / "build.log").write_text(built.stdout)
    shutil.rmtree(copy)
    if built.returncode:
        raise IntersectionError(
            "the native modules did not build; they need a C compiler and Python's headers. "
            f"See {folder}/build.log"
        )
