"""What a run folder holds. summary.json is written last, so it vouches for the rest."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intersection_analysis.recording import BAG
from intersection_analysis.verdict.summary import Summary
from intersection_core.errors import InputError, naming
from intersection_core.files import Content, write_files
from intersection_core.plan import Plan
from intersection_scenarios import scenario_text
from scenario_sim.run import Run

SUMO_FILES = {"tripinfo-output": "tripinfo.xml", "collision-output": "collisions.xml"}
SUMO_PREFIXES = {"planner": "", "own_signals": "own_signals.", "signals_off": "signals_off."}

_OPTIONAL_FILES = ("scenario.yaml", "tracking.csv", "plan.json", "objects.csv", "kept_free.csv")
_RECORDERS_FILE = re.compile(rf"metadata\.yaml|{BAG}(_\d+)?\.mcap")


def write_run_folder(folder: Path, run: Run, summary: Summary) -> None:
    assert run.log, "a run that is to be written needs a log"
    run.close_log()
    of_objects = {"objects.csv": run.log.objects, "kept_free.csv": run.log.kept_free}
    files: dict[str, Content] = {
        "scenario.yaml": scenario_text(run.scenario),
        "trace.csv": run.log.trace,
        "tracking.csv": run.log.tracking,
        **(of_objects if run.surroundings else {}),
        "plan.json": json.dumps(run.first_plan and _plan_data(run.first_plan)) + "\n",
        "summary.json": json.dumps(summary, indent=2) + "\n",
    }
    replace_run(folder, files)


def replace_run(folder: Path, files: Mapping[str, Content]) -> None:
    """What only the folder's last run had is removed."""
    old = {*_OPTIONAL_FILES, *_sumos_files(folder)}
    write_files({folder / name: content for name, content in files.items()})
    for name in old - files.keys():
        with naming(f"cannot remove the old {folder / name}", OSError):
            (folder / name).unlink(missing_ok=True)


def remove_bag(folder: Path) -> None:
    """Only what a recorder writes is deleted. Anything else in the bag's folder is refused."""
    bag = folder / BAG
    if not bag.is_dir():
        return
    with naming(f"cannot remove the old bag {bag}", OSError):
        if bag.is_symlink():
            bag.unlink()
            return
        files = sorted(bag.iterdir())
        for file in files:
            if not _RECORDERS_FILE.fullmatch(file.name):
                raise InputError(f"{file} is no part of a recorded run; move it away first")
        for file in files:
            file.unlink()
        bag.rmdir()


def _sumos_files(folder: Path) -> list[str]:
    """Unless the summary vouches for them, files of these names may be the user's own."""
    try:
        controls = json.loads((folder / "summary.json").read_bytes())["sumo"]["scores"]
        return [SUMO_PREFIXES[each] + name for each in controls for name in SUMO_FILES.values()]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _plan_data(plan: Plan) -> dict[str, Any]:
    return {
        "vehicles": plan.vehicles,
        "times": (plan.start_time + plan.times).round(4).tolist(),
        "progress": plan.progress.round(4).tolist(),
        "passing_order": [passing._asdict() for passing in plan.passing_order],
    }
