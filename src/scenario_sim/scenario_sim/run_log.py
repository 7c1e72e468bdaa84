"""What a run writes while it goes on. It waits in temporary files, so that memory stays flat."""

import csv
import math
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from intersection_analysis.recording import KEPT_FREE_COLUMNS, OBJECT_COLUMNS, TRACE_COLUMNS
from intersection_analysis.verdict.judge import Motion
from intersection_core.angles import wrap
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus
from intersection_core.objects import AreaKind, KeptFree
from intersection_core.trip import Trip
from scenario_sim.road_users import RoadUser

_STATUS_FIELDS = ("progress", "clearance", "reference_speed", "lateral_error", "solve_time")
TRACKING_COLUMNS = ("t", "vehicle", "phase", *_STATUS_FIELDS, "guarded")


class RunLog:
    def __init__(self, folder: Path) -> None:
        self.trace, self.tracking, self.objects, self.kept_free = (
            tempfile.TemporaryFile("w+", encoding="utf-8", newline="", dir=folder)  # noqa: SIM115
            for _ in range(4)
        )
        _write(self.trace, [TRACE_COLUMNS])
        _write(self.tracking, [TRACKING_COLUMNS])
        _write(self.objects, [OBJECT_COLUMNS])
        _write(self.kept_free, [KEPT_FREE_COLUMNS])

    def add_motion(self, motion: Motion, trips: Sequence[Trip]) -> None:
        inputs = (motion.states[-1, :, 3:] - motion.states[0, :, 3:]) / CONTROL_PERIOD
        figures = np.hstack([motion.states[0], inputs])
        figures[:, 2] = [wrap(yaw) for yaw in figures[:, 2].tolist()]
        rows = (figures.round(6) + 0.0).tolist()
        on_road = np.flatnonzero(motion.on_road).tolist()
        _write(self.trace, [(motion.time, trips[k].id, *rows[k]) for k in on_road])

    def add_statuses(self, vehicle: str, statuses: Sequence[TrackerStatus]) -> None:
        figures = np.array([[getattr(s, name) for name in _STATUS_FIELDS] for s in statuses])
        rows = zip(statuses, (figures.round(6) + 0.0).tolist(), strict=True)
        _write(
            self.tracking,
            [(round(s.time, 6), vehicle, s.phase.name, *row, int(s.guarded)) for s, row in rows],
        )

    def add_objects(self, time: float, users: Sequence[RoadUser]) -> None:
        for user in users:
            script, motion = user.script, (*user.pose, math.hypot(*user.velocity))
            figures = _rounded(*motion, script.radius, script.length, script.width)
            kind = script.kind.name.lower()
            _write(self.objects, [(time, script.id, kind, *figures, int(user.is_waiting))])

    def add_kept_free(self, time: float, kept: KeptFree) -> None:
        for kind, id, corners, radius in kept.areas:
            # On the graph, any process may have named an object.
            name = f"'{id}" if id.lstrip()[:1] in ("=", "+", "-", "@") else id
            if kind == AreaKind.REACH:
                figures = _rounded(*corners[0], *corners[-1], radius)
                _write(self.kept_free, [(time, "reach", name, *figures)])
            elif kind != AreaKind.OPEN_CROSSING:
                _write(self.kept_free, [(time, kind.name.lower(), name, *[""] * 5)])


def _rounded(*figures: float) -> list[float]:
    return [round(figure, 3) + 0.0 for figure in figures]


def _write(file: IO[str], rows: Iterable[Sequence[Any]]) -> None:
    csv.writer(file, lineterminator="\n").writerows(rows)
