"""Write a run folder. Every file appears whole or not at all, and summary.json comes last."""

import io
import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from intersection_core.errors import InputError
from intersection_core.plan import Plan
from scenario_sim.run import Run
from scenario_sim.scenario import scenario_text
from scenario_sim.summary import Summary


def claim_folder(folder: Path, overwrite: bool) -> None:
    """Fail before the run, not after it, if the folder is taken or cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not overwrite and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty; choose another folder, or ask to overwrite")
    except OSError as error:
        raise InputError(f"cannot use {folder} as a folder: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write in {folder}")


def write_run_folder(folder: Path, run: Run, summary: Summary) -> None:
    assert run.log, "a run that is to be written needs a log"
    run.close_log()
    files: dict[str, str | IO[str]] = {
        "scenario.yaml": scenario_text(run.scenario),
        "trace.csv": run.log.trace,
        "tracking.csv": run.log.tracking,
        "plan.json": json.dumps(run.first_plan and _plan_data(run.first_plan)) + "\n",
        "summary.json": json.dumps(summary, indent=2) + "\n",
    }
    write_files(folder, files)


def write_files(folder: Path, files: Mapping[str, str | IO[str]]) -> None:
    """None is replaced until all are written. The last one vouches for the others."""
    try:
        for name, content in files.items():
            source = io.StringIO(content) if isinstance(content, str) else content
            source.seek(0)
            with open(folder / f".{name}.part", "w", encoding="utf-8", newline="") as part:
                shutil.copyfileobj(source, part)
        (folder / list(files)[-1]).unlink(missing_ok=True)
        for name in files:
            (folder / f".{name}.part").replace(folder / name)
    except OSError as error:
        for name in files:
            (folder / f".{name}.part").unlink(missing_ok=True)
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _plan_data(plan: Plan) -> dict[str, Any]:
    return {
        "vehicles": plan.vehicles,
        "times": (plan.start_time + plan.times).round(4).tolist(),
        "progress": plan.progress.round(4).tolist(),
        "passing_order": [passing._asdict() for passing in plan.passing_order],
    }
