"""Write a run folder. Every file appears whole or not at all, and summary.json comes last."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from intersection_core.errors import InputError
from intersection_core.plan import Plan
from scenario_sim.run import Run
from scenario_sim.scenario import scenario_text
from scenario_sim.summary import Summary

TRACE_COLUMNS = ("t", "vehicle", "x", "y", "yaw", "speed", "steer", "accel", "steer_rate")
_STATUS_FIELDS = ("progress", "clearance", "reference_speed", "lateral_error", "solve_time")
TRACKING_COLUMNS = ("t", "vehicle", "phase", *_STATUS_FIELDS, "guarded")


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
    run.close()
    tracking = sorted(
        (
            time,
            vehicle,
            status.phase.name,
            *(getattr(status, f) for f in _STATUS_FIELDS),
            int(status.guarded),
        )
        for vehicle, statuses in run.statuses.items()
        for time, status in statuses.items()
    )
    files = {
        "scenario.yaml": scenario_text(run.scenario),
        "trace.csv": _csv(TRACE_COLUMNS, run.trace),
        "tracking.csv": _csv(TRACKING_COLUMNS, tracking),
        "plan.json": json.dumps(_plan_data(run.plans[0]) if run.plans else None) + "\n",
        "summary.json": json.dumps(summary, indent=2) + "\n",
    }
    write_files(folder, files)


def write_files(folder: Path, files: dict[str, str]) -> None:
    """None is replaced until all are written. The last one vouches for the others."""
    try:
        for name, text in files.items():
            (folder / f".{name}.part").write_text(text, encoding="utf-8")
        (folder / list(files)[-1]).unlink(missing_ok=True)
        for name in files:
            (folder / f".{name}.part").replace(folder / name)
    except OSError as error:
        for name in files:
            (folder / f".{name}.part").unlink(missing_ok=True)
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(
        [round(cell, 6) + 0.0 if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def _plan_data(plan: Plan) -> dict[str, Any]:
    return {
        "vehicles": plan.vehicles,
        "times": (plan.start_time + plan.times).round(4).tolist(),
        "progress": plan.progress.round(4).tolist(),
        "passing_order": [passing._asdict() for passing in plan.passing_order],
    }
