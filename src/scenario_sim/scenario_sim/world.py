"""Controls in, states out: the vehicles' true motion, their faults and their sensors."""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats
from intersection_core.bicycle import rk4_step, wrap
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.messages import Control, VehicleState
from intersection_core.progress import PathFix, ProgressMeter
from scenario_sim.scenario import Scenario

SUBSTEPS = 5
_SUBSTEP = CONTROL_PERIOD / SUBSTEPS
_INSTANTS = _SUBSTEP * np.arange(SUBSTEPS + 1)[:, None]
_SLOWING_TIME = 0.5  # seconds in which a slow vehicle settles at its speed


class Motion(NamedTuple):
    """What happened in one control period."""

    time: float
    """When it began."""
    on_road: Bools
    states: Floats
    """(SUBSTEPS + 1, N, 5) true states from its beginning to its end."""
    commands: Floats
    """(N, 2) as the trackers sent them; zero where none was in force."""


class World:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, trips = scenario, scenario.trips
        self._index = {trip.id: k for k, trip in enumerate(trips)}
        self._steps = 0
        self.states = np.array(
            [
                (
                    *trip.path.pose(trip.start),
                    speed,
                    trip.path.steer(trip.start, trip.spec.wheelbase),
                )
                for trip, speed in zip(trips, scenario.speeds, strict=True)
            ]
        )
        """(N, 5) the true states."""
        self.on_road = np.ones(len(trips), dtype=bool)
        self.fixes = [PathFix(trip.start, 0.0, 0.0) for trip in trips]
        """Where each vehicle truly is on its path."""
        self._meters = [ProgressMeter(trip) for trip in trips]
        self._controls = [Control(-math.inf, 0.0, 0.0)] * len(trips)
        self._travelled = np.zeros(len(trips))  # since the state that each control answers
        self._last_step = np.zeros(len(trips))
        self._accel = np.zeros(len(trips))
        names = (
            "wheelbase",
            "max_accel",
            "max_decel",
            "max_steer",
            "max_steer_rate",
            "actuator_lag",
        )
        self._spec = {
            name: np.array([getattr(t.spec, name) for t in trips], float) for name in names
        }
        self._random = np.random.default_rng([scenario.seed, 1])
        self.measured = self._measure()
        """What the sensors say now, for every vehicle."""

    @property
    def time(self) -> float:
        return round(self._steps * CONTROL_PERIOD, 9)

    def receive_control(self, vehicle: str, control: Control) -> None:
        """One that is old, from the future or not finite is ignored."""
        k = self._index[vehicle]
        finite = math.isfinite(sum(control[:3]) + sum(control.stop_steer) + control.stop_spacing)
        if finite and self._controls[k].time <= control.time <= self.time + 1e-6:
            if control.time > self._controls[k].time:
                self._travelled[k] = (
                    self._last_step[k] * (self.time - control.time) / CONTROL_PERIOD
                )
            self._controls[k] = control

    def unanswered(self) -> list[str]:
        """The vehicles on the road that have no control for the present state."""
        now = self.time - 1e-6
        return [
            name
            for name, k in self._index.items()
            if self.on_road[k] and self._controls[k].time < now
        ]

    def step(self) -> Motion:
        commands, inputs = self._inputs()
        motion = Motion(self.time, self.on_road.copy(), self._integrate(inputs), commands)
        self.states = np.where(self.on_road[:, None], motion.states[-1], self.states)
        self._last_step = motion.states[1:, :, 3].mean(axis=0) * CONTROL_PERIOD
        self._travelled += self._last_step
        self._steps += 1
        rows = self.states.tolist()
        for k in np.flatnonzero(self.on_road).tolist():
            trip = self._scenario.vehicles[k].trip
            self.fixes[k] = self._meters[k].measure(VehicleState(self.time, *rows[k]))
            self.on_road[k] = not (trip.leaves and self.fixes[k].progress >= trip.goal)
        self.measured = self._measure()
        return motion

    def _inputs(self) -> tuple[Floats, Floats]:
        """What was commanded, and what the actuators are asked for after faults and limits."""
        spec = self._spec
        commands = np.array([control[1:3] for control in self._controls], dtype=float)
        inputs = commands.copy()
        for k, control in enumerate(self._controls):
            if self.time - control.time > CONTROL_LIFETIME - 1e-6:
                commands[k] = 0.0
                inputs[k] = -spec["max_decel"][k], self._stop_steer_rate(k, control)
        for fault in self._scenario.faults:
            if not fault.active(self.time):
                continue
            k = self._index[fault.vehicle]
            if fault.kind == "stall":
                inputs[k, 0] = -spec["max_decel"][k]
            elif fault.kind == "slow":
                settling = self.states[k, 3] + spec["actuator_lag"][k] * self._accel[k]
                inputs[k, 0] = min(inputs[k, 0], (fault.speed - settling) / _SLOWING_TIME)
            elif fault.kind == "swerve":
                inputs[k, 1] = fault.steer_rate
        inputs[:, 0] = np.clip(inputs[:, 0], -spec["max_decel"], spec["max_accel"])
        inputs[:, 1] = np.clip(inputs[:, 1], -spec["max_steer_rate"], spec["max_steer_rate"])
        return commands, inputs

    def _stop_steer_rate(self, k: int, control: Control) -> float:
        speed, steer = self.states[k, 3:]
        if speed <= 0 or not control.stop_steer or control.stop_spacing <= 0:
            return 0.0
        sample = (self._travelled[k] + speed * CONTROL_PERIOD) / control.stop_spacing
        wanted = np.interp(sample, np.arange(len(control.stop_steer)), control.stop_steer)
        return float((wanted - steer) / CONTROL_PERIOD)

    def _integrate(self, inputs: Floats) -> Floats:
        """RK4 on every substep at once, each from the origin; the pieces are then chained."""
        spec, (x, y, yaw, speed, steer) = self._spec, self.states.T
        lag = np.maximum(spec["actuator_lag"], 1e-9)
        gap, kept = self._accel - inputs[:, 0], np.exp(-_INSTANTS / lag)
        speeds = speed + inputs[:, 0] * _INSTANTS + gap * lag * (1 - kept)
        self._accel = inputs[:, 0] + gap * kept[-1]
        # Brakes hold a vehicle and never reverse it, and the steering has end stops.
        speeds -= np.minimum(np.minimum.accumulate(speeds), 0.0)
        steers = np.clip(steer + inputs[:, 1] * _INSTANTS, -spec["max_steer"], spec["max_steer"])
        control = (speeds[1:] - speeds[:-1]) / _SUBSTEP, (steers[1:] - steers[:-1]) / _SUBSTEP
        origin = (0.0, 0.0, 0.0, speeds[:-1], steers[:-1])
        ahead, aside, turn, *_ = rk4_step(origin, control, spec["wheelbase"], _SUBSTEP, np)
        yaws = np.vstack([yaw, turn]).cumsum(axis=0)
        places = np.vstack([x + 1j * y, (ahead + 1j * aside) * np.exp(1j * yaws[:-1])]).cumsum(
            axis=0
        )
        return np.stack([places.real, places.imag, yaws, speeds, steers], axis=-1)

    def _measure(self) -> dict[str, VehicleState]:
        noise = self._scenario.noise
        spread = (noise.position, noise.position, noise.yaw, noise.speed, 0.0)
        seen = self.states + spread * self._random.standard_normal(self.states.shape)
        return {
            name: VehicleState(self.time, x, y, wrap(yaw), speed, steer, left=not on_road)
            for name, (x, y, yaw, speed, steer), on_road in zip(
                self._index, seen.tolist(), self.on_road.tolist(), strict=True
            )
        }
