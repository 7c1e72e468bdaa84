"""The modules that run at every control step, compiled from their own source by mypyc.

A build belongs to one exact source. After any edit, and wherever nobody has made one, the same
modules run as plain Python, with the same results. `python -m intersection_core.native` makes one.
"""

import hashlib
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec, PathFinder
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path

from intersection_core.cache_folder import cache_folder, is_made

SWITCH = "INTERSECTION_PLAIN_PYTHON"
"""If this variable is set to anything, no build is used."""

LIBRARY = "intersection_native"

# No class that users may subclass, copy or change is in any of these.
_MODULES = {
    "intersection_core": """
        angles declared extremes lookup pose_watch progress reckoning speed_limits straying
    """,
    "intersection_planner": """
        clearance.claim clearance.ground clearance.holding clearance.patch
        clearance.record clearance.reports clearance.sightings clearance.sure_way
        replanning.applications replanning.dispatcher replanning.in_force replanning.lateness
        waiting
    """,
    "nmpc_tracker": """
        authority braking_watch course driver full_stop guard homing momentum openings pilot
        reference schedule standstill state_filter steering.handling steering.helm
        steering.rail_helm steering.slow_helm steering.wheels
    """,
    "intersection_analysis": "verdict.judge verdict.stops verdict.survey",
    "scenario_sim": """
        closed_loop entrances flawed links run run_log world
        sumo.commands sumo.exits sumo.gate sumo.junction sumo.network sumo.passage
        sumo.reins sumo.traffic sumo.vehicle sumo.way
    """,
}
MODULES = frozenset(
    f"{package}.{module}" for package, modules in _MODULES.items() for module in modules.split()
)


def sources() -> dict[str, bytes]:
    """Every file of the packages that are installed, as compiled code relies on what it imports."""
    found = {}
    for package in _MODULES:
        spec = find_spec(package)
        if not (spec and spec.origin):
            continue
        top = os.path.dirname(spec.origin)
        for folder, inner, files in os.walk(top):
            inner[:] = (name for name in inner if name != "__pycache__")
            for name in (name for name in files if name.endswith(".py")):
                with open(os.path.join(folder, name), "rb") as file:
                    found[f"{package}{folder[len(top) :]}/{name}"] = file.read()
    return dict(sorted(found.items()))


def name_for(files: dict[str, bytes]) -> str:
    digest = hashlib.sha256(EXTENSION_SUFFIXES[0].encode())
    for name, content in files.items():
        digest.update(f"{name} {len(content)} ".encode() + content)
    return f"native_{digest.hexdigest()[:16]}"


@cache
def build_in_use() -> Path | None:
    """Settled once for a process, as compiled and plain modules cannot be mixed."""
    if os.environ.get(SWITCH):
        return None
    try:
        folder = cache_folder() / name_for(sources())
    except (OSError, RuntimeError):  # an unreadable file, or no home folder
        return None
    return folder if is_made(folder) else None


class NativeImporter:
    """For `sys.meta_path`."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: object) -> ModuleSpec | None:
        is_library = name == f"{LIBRARY}__mypyc"
        if not ((name in MODULES or is_library) and (folder := build_in_use())):
            return None
        if not (is_library or PathFinder.find_spec(name, path)):
            return None
        file = f"{folder.joinpath(*name.split('.'))}{EXTENSION_SUFFIXES[0]}"
        return spec_from_file_location(name, file, loader=ExtensionFileLoader(name, file))


def install() -> None:
    sys.meta_path.insert(0, NativeImporter())
