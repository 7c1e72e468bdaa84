"""What a run folder holds. summary.json is written last, so it vouches for the rest."""

import json
import re
from pathlib import Path
from typing import Any

from intersection_analysis.recording import BAG
from intersection_analysis.verdict.summary import Summary
from intersection_core.errors import InputError, naming
from intersection_core.files import Content, write_files
from intersection_core.plan import Plan
from intersection_scenarios import scenario_text
from scenario_sim.run import Run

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
    write_files({folder / name: content for name, content in files.items()})
    for name in of_objects.keys() - files.keys():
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


def _plan_data(plan: Plan) -> dict[str, Any]:
    return {
        "vehicles": plan.vehicles,
        "times": (plan.start_time + plan.times).round(4).tolist(),
        "progress": plan.progress.round(4).tolist(),
        "passing_order": [passing._asdict() for passing in plan.passing_order],
    }
