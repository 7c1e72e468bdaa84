"""Name the project's code, so that trials of two versions are never added up."""

import hashlib
from importlib import import_module
from pathlib import Path

_PACKAGES = (
    "intersection_core",
    "intersection_planner",
    "nmpc_tracker",
    "intersection_scenarios",
    "intersection_analysis",
    "scenario_sim",
)


def _digest() -> str:
    digest = hashlib.sha256()
    for package in _PACKAGES:
        folder = Path(str(import_module(package).__file__)).parent
        for file in sorted(folder.rglob("[!.]*.py")):
            digest.update(f"{package}/{file.relative_to(folder).as_posix()}\0".encode())
            digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:16]


CODE_VERSION = _digest()
"""Taken on import, because a process keeps the code that it loaded when the files change."""
