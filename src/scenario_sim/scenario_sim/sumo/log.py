"""Our part of a simulation as a run folder has it. Each passage counts as one of its vehicles."""

import math
import tempfile
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from intersection_analysis.recording import OBJECT_COLUMNS, TRACE_COLUMNS
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.objects import TrackedObject
from intersection_core.site import Crossing
from intersection_core.text import printable
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios import Scenario, Vehicle
from scenario_sim.sumo.network import Lane
from scenario_sim.sumo.passage import Passage

_AXLE = 1.0  # metres behind the bumper. With so short a wheelbase, any of SUMO's turns is drivable.
_LONGEST_STEM = 54  # characters of an id
_COARSEST = 0.05  # metres by which a path is simplified


class PassageLog:
    def __init__(self, folder: Path) -> None:
        self.trace, self.objects = (
            tempfile.TemporaryFile("w+", encoding="utf-8", newline="", dir=folder)  # noqa: SIM115
            for _ in range(2)
        )
        self.trace.write(",".join(TRACE_COLUMNS) + "\n")
        self.objects.write(",".join(OBJECT_COLUMNS) + "\n")
        self.has_objects = False
        self.figures: dict[str, dict[str, Any]] = {}
        self._vehicles: list[Vehicle] = []
        self._models: dict[Hashable, Vehicle] = {}
        self._lanes: dict[Lane, None] = {}
        self._names: Counter[str] = Counter()

    def add(self, passage: Passage) -> None:
        if not passage.motion:
            return
        progress, speed = np.reshape(passage.motion, (-1, 2)).T
        id, model = self._id_for(passage.vehicle), self._model(passage)
        self._vehicles.append(model.repeated(id, passage.first_time))
        x, y, yaw = passage.trip.path.poses(progress + passage.lag * speed).T
        x, y = x - model.trip.spec.front * np.cos(yaw), y - model.trip.spec.front * np.sin(yaw)
        times = passage.first_time + CONTROL_PERIOD * np.arange(len(x))
        accel = np.diff(speed, append=speed[-1]) / CONTROL_PERIOD
        rows = np.column_stack([times, x, y, (yaw + math.pi) % math.tau - math.pi, speed, accel])
        row = f"%.1f,{_cell(id).replace('%', '%%')},%.3f,%.3f,%.4f,%.3f,0,%.2f,0\n"
        self.trace.write((row * len(rows)) % tuple(rows.ravel().tolist()))
        self.figures[id] = {
            "sumo_id": passage.vehicle,
            "junction": passage.group,
            "arrived": True,
            "departure_s": passage.first_time,
            "wait_outside_s": 0.0,
            "trip_time_s": round(len(x) * CONTROL_PERIOD, 1),
            "delay_s": round(passage.time_lost, 2),
        }

    def add_objects(self, time: float, objects: Iterable[TrackedObject]) -> None:
        for each in objects:
            figures = *each[2:5], math.hypot(each.vx, each.vy), each.radius, each.length, each.width
            numbers = ",".join(f"{figure:.3f}" for figure in figures)
            self.objects.write(f"{time},{_cell(each.id)},{each.kind.name.lower()},{numbers},0\n")
            self.has_objects = True

    def scenario(self, name: str, crossings: Iterable[Crossing]) -> Scenario:
        return Scenario(
            name=name,
            paths={model.path: model.trip.points for model in self._models.values()},
            vehicles=tuple(sorted(self._vehicles, key=lambda each: each.depart)),
            lanes=tuple(map(_outline, self._lanes)),
            crossings=tuple(
                replace(each, id=f"crossing {k}") for k, each in enumerate(crossings, 1)
            ),
        )

    def _id_for(self, vehicle: str) -> str:
        """SUMO's ids have no spaces, so none is taken by the number of a later passage."""
        stem = printable(vehicle)[:_LONGEST_STEM]
        stem = f"'{stem}" if stem[0] in "=+-@" else stem
        self._names[stem] += 1
        return stem if self._names[stem] == 1 else f"{stem} ({self._names[stem]})"

    def _model(self, passage: Passage) -> Vehicle:
        make, rail = passage.make, passage.layout.rail
        key = rail, make.width, make.accel, make.decel
        if key not in self._models:
            axle = min(_AXLE, make.length / 2)
            spec = VehicleSpec(
                length=make.length,
                width=make.width,
                wheelbase=axle,
                rear_overhang=make.length - axle,
                max_speed=max(lane.speed_limit for lane in passage.layout.begins) or 1.0,
                max_accel=make.accel,
                max_decel=make.decel,
                max_steer=math.radians(85.0),
            )
            line = shapely.linestrings(rail.points).simplify(_COARSEST)
            points = shapely.get_coordinates(line).round(2)
            try:
                trip = Trip("model", points, spec, leaves=True)
            except InputError:  # the lanes double back on themselves
                trip = Trip("model", rail.points[:3], spec, leaves=True)
            self._models[key] = Vehicle(trip, f"path {len(self._models) + 1}")
            self._lanes |= dict.fromkeys(passage.layout.begins)
        return self._models[key]


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def _outline(lane: Lane) -> Floats:
    line = shapely.linestrings(lane.shape)
    area = line.buffer(lane.width / 2, cap_style="square", join_style="bevel")
    return np.asarray(shapely.get_coordinates(area.exterior)[:-1].round(2))
