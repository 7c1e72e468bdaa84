"""Controls in, states out: the vehicles' true motion, their faults and their sensors."""

import math
from dataclasses import replace

import numpy as np

from intersection_analysis.verdict.judge import SUBSTEPS, Motion
from intersection_analysis.verdict.survey import Place, Survey
from intersection_core.arrays import Bools, Floats
from intersection_core.bicycle import rk4_step, wrap
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.messages import Control, VehicleState
from intersection_core.trip import Trip
from intersection_scenarios import Fault, Scenario, Vehicle
from scenario_sim.flawed import FlawedVehicle, is_flawed

_SUBSTEP = CONTROL_PERIOD / SUBSTEPS
_INSTANTS = _SUBSTEP * np.arange(SUBSTEPS + 1)[:, None]
_SPEC = ("wheelbase", "max_accel", "max_decel", "max_steer", "max_steer_rate", "actuator_lag")
_SLOWING_TIME = 0.5  # seconds in which a slow vehicle settles at its speed


class World:
    """It begins with the vehicles that depart at time 0. Later ones are added outside the road."""

    def __init__(self, scenario: Scenario) -> None:
        self._noise = scenario.noise
        self._faults: dict[str, list[Fault]] = {}
        for fault in scenario.faults:
            self._faults.setdefault(fault.vehicle, []).append(fault)
        self._random = np.random.default_rng([scenario.seed, 1])
        self._steps = 0
        self.vehicles: list[Vehicle] = []
        self.states: Floats = np.empty((0, 5))
        """(N, 5) the true states."""
        self.on_road: Bools = np.empty(0, dtype=bool)
        self.fixes: list[Place] = []
        """Where each vehicle truly is on its path."""
        self.measured: dict[str, VehicleState] = {}
        """What the sensors say now, for every vehicle."""
        self._outside: list[str] = []
        self._surveys: list[Survey] = []
        self._controls: list[Control] = []
        self._flawed: dict[str, FlawedVehicle] = {}
        # Metres since the state that each control answers, metres in the last step, and m/s^2.
        self._memory: Floats = np.empty((0, 3))
        self._renumber()
        for vehicle in scenario.vehicles:
            if not vehicle.depart:
                self.add(vehicle)

    def add(self, vehicle: Vehicle) -> None:
        trip = vehicle.trip
        steer = trip.path.steer(trip.start, trip.spec.wheelbase)
        self.vehicles.append(vehicle)
        self.states = np.vstack([self.states, (*trip.path.pose(trip.start), vehicle.speed, steer)])
        if is_flawed(vehicle):
            self._flawed[trip.id] = FlawedVehicle(vehicle, self.states[-1].tolist())
        self.on_road = np.append(self.on_road, not vehicle.depart)
        self._outside += [trip.id] if vehicle.depart else []
        self.fixes.append(Place(trip.start, 0.0, 0.0))
        self._surveys.append(Survey(trip.path, trip.start))
        self._controls.append(Control(-math.inf, 0.0, 0.0))
        self._memory = np.vstack([self._memory, np.zeros(3)])
        self._renumber()
        self._measure(len(self.vehicles) - 1)

    def remove(self, k: int) -> None:
        del self.measured[self.trips[k].id]
        self._flawed.pop(self.trips[k].id, None)
        del self.vehicles[k], self.fixes[k], self._surveys[k], self._controls[k]
        self.states, self._memory = np.delete(self.states, k, 0), np.delete(self._memory, k, 0)
        self.on_road = np.delete(self.on_road, k)
        self._renumber()

    def follow(self, k: int, trip: Trip, progress: float) -> None:
        """From now on the vehicle is held against this trip, on the lap nearest to `progress`."""
        pose = self.states[k, :3].tolist()
        self.vehicles[k], self.trips[k] = replace(self.vehicles[k], trip=trip), trip
        self._surveys[k] = Survey.nearest(trip.path, pose[0], pose[1], pose[2], progress)
        self.fixes[k] = self._surveys[k].place(*pose)

    def clock_offset(self, vehicle: str) -> float:
        """How far the vehicle's own clock is ahead."""
        faults = self._faults.get(vehicle, ())
        return sum(fault.seconds for fault in faults if fault.active(self.time))

    def number(self, vehicle: str) -> int:
        return self._index[vehicle]

    def outside(self) -> list[str]:
        return self._outside.copy()

    def enter(self, vehicle: str) -> bool:
        """Put a waiting vehicle on the road, unless it lacks a control for this moment."""
        k = self._index[vehicle]
        if self._controls[k].time < self.time - 1e-6:
            return False
        self._outside.remove(vehicle)
        self.on_road[k], self._memory[k] = True, 0.0
        return True

    def _renumber(self) -> None:
        self.trips = [vehicle.trip for vehicle in self.vehicles]
        self._index = {trip.id: k for k, trip in enumerate(self.trips)}
        self._spec = {
            name: np.array([getattr(trip.spec, name) for trip in self.trips], dtype=float)
            for name in _SPEC
        }
        self._travelled, self._last_step, self._accel = self._memory.T

    @property
    def time(self) -> float:
        return round(self._steps * CONTROL_PERIOD, 9)

    def receive_control(self, vehicle: str, control: Control) -> None:
        """One that is old, from the future or not finite is ignored."""
        k = self._index[vehicle]
        if offset := self.clock_offset(vehicle):
            control = control._replace(time=round(control.time - offset, 6))
        if control.is_finite and self._controls[k].time <= control.time <= self.time + 1e-6:
            if control.time > self._controls[k].time:
                self._travelled[k] = (
                    self._last_step[k] * (self.time - control.time) / CONTROL_PERIOD
                )
            self._controls[k] = control

    def unanswered(self) -> list[str]:
        """The vehicles that have not left, and have no control for the present state."""
        now = self.time - 1e-6
        return [
            name
            for name, k in self._index.items()
            if self._controls[k].time < now and not self.measured[name].left
        ]

    def step(self) -> Motion:
        commands, inputs = self._inputs()
        forced = self._forced_decels()
        motion = Motion(self.time, self.on_road.copy(), self._integrate(inputs, forced), commands)
        if self._flawed:
            motion = self._with_flaws(motion, inputs, forced)
        self.states = np.where(self.on_road[:, None], motion.states[-1], self.states)
        self._last_step[:] = motion.states[1:, :, 3].mean(axis=0) * CONTROL_PERIOD
        self._travelled += self._last_step
        self._steps += 1
        rows = self.states.tolist()
        for k in np.flatnonzero(self.on_road).tolist():
            trip = self.trips[k]
            self.fixes[k] = self._surveys[k].place(*rows[k][:3])
            self.on_road[k] = not (trip.leaves and self.fixes[k].progress >= trip.goal)
        self._measure(0)
        return motion

    def _inputs(self) -> tuple[Floats, Floats]:
        """What was commanded, and what the actuators are asked for after faults and limits."""
        spec = self._spec
        commands = np.array([control[1:3] for control in self._controls], dtype=float).reshape(
            -1, 2
        )
        inputs = commands.copy()
        for k, control in enumerate(self._controls):
            if self.time - control.time > CONTROL_LIFETIME - 1e-6:
                commands[k], (speed, steer) = 0.0, self.states[k, 3:]
                travelled, own = self._travelled[k], self.trips[k].spec
                if flawed := self._flawed.get(self.trips[k].id):
                    travelled += speed * (own.odometry_age + own.steer_delay + own.steer_lag)
                    steer = flawed.steer_set_point
                turn = control.stop_steer_rate(travelled, speed, steer)
                inputs[k] = -spec["max_decel"][k], turn if speed > 0 else 0.0
        for k, fault in self._active_faults():
            if fault.kind == "stall":
                inputs[k, 0] = min(inputs[k, 0], -self._stall_decel(k, fault))
            elif fault.kind == "slow":
                settling = self.states[k, 3] + spec["actuator_lag"][k] * self._accel[k]
                if flawed := self._flawed.get(fault.vehicle):
                    settling = flawed.settling_speed
                inputs[k, 0] = min(inputs[k, 0], (fault.speed - settling) / _SLOWING_TIME)
            elif fault.kind == "swerve":
                inputs[k, 1] = fault.steer_rate
        inputs[:, 0] = np.clip(inputs[:, 0], -spec["max_decel"], spec["max_accel"])
        inputs[:, 1] = np.clip(inputs[:, 1], -spec["max_steer_rate"], spec["max_steer_rate"])
        return commands, inputs

    def _stall_decel(self, k: int, fault: Fault) -> float:
        spec = self.trips[k].spec
        return fault.decel or spec.hardest_decel or spec.max_decel

    def _forced_decels(self) -> dict[int, float]:
        """Of the stalls that are harder than the actuators, and so do not wait for them."""
        forced: dict[int, float] = {}
        for k, fault in self._active_faults():
            hardest = forced.get(k, self.trips[k].spec.max_decel)
            if fault.kind == "stall" and (decel := self._stall_decel(k, fault)) > hardest:
                forced[k] = decel
        return forced

    def _active_faults(self) -> list[tuple[int, Fault]]:
        return [
            (k, fault)
            for name, k in self._index.items()
            for fault in self._faults.get(name, ())
            if fault.active(self.time)
        ]

    def _integrate(self, inputs: Floats, forced: dict[int, float]) -> Floats:
        """RK4 on every substep at once, each from the origin; the pieces are then chained."""
        spec, (x, y, yaw, speed, steer) = self._spec, self.states.T
        lag = np.maximum(spec["actuator_lag"], 1e-9)
        gap, kept = self._accel - inputs[:, 0], np.exp(-_INSTANTS / lag)
        speeds = speed + inputs[:, 0] * _INSTANTS + gap * lag * (1 - kept)
        self._accel[:] = inputs[:, 0] + gap * kept[-1]
        # Brakes hold a vehicle and never reverse it, and the steering has end stops.
        speeds -= np.minimum(np.minimum.accumulate(speeds), 0.0)
        steers = np.clip(steer + inputs[:, 1] * _INSTANTS, -spec["max_steer"], spec["max_steer"])
        for k, decel in forced.items():
            speeds[1:, k] = np.maximum(speed[k] - decel * _INSTANTS[1:, 0], 0.0)
            self._accel[k] = inputs[k, 0]
        rolling = speeds[:-1].copy()
        rolling[0, [k for k, decel in forced.items() if decel == math.inf]] = 0.0
        control = (speeds[1:] - rolling) / _SUBSTEP, (steers[1:] - steers[:-1]) / _SUBSTEP
        origin = (0.0, 0.0, 0.0, rolling, steers[:-1])
        ahead, aside, turn, *_ = rk4_step(origin, control, spec["wheelbase"], _SUBSTEP, np)
        yaws = np.vstack([yaw, turn]).cumsum(axis=0)
        places = np.vstack([x + 1j * y, (ahead + 1j * aside) * np.exp(1j * yaws[:-1])]).cumsum(
            axis=0
        )
        return np.stack([places.real, places.imag, yaws, speeds, steers], axis=-1)

    def _with_flaws(self, motion: Motion, inputs: Floats, forced: dict[int, float]) -> Motion:
        speed, steer = motion.states[:, :, 3], motion.states[:, :, 4]
        lateral_accels = speed * speed * np.tan(steer) / self._spec["wheelbase"]
        for name, flawed in self._flawed.items():
            if self.on_road[k := self._index[name]]:
                accel, steer_rate = inputs[k].tolist()
                motion.states[:, k] = flawed.drive(accel, steer_rate, forced.get(k, 0.0))
                lateral_accels[:, k] = flawed.lateral_accels
        return motion._replace(lateral_accels=lateral_accels)

    def _measure(self, first: int) -> None:
        """From vehicle number `first` on."""
        noise, states, time = self._noise, self.states[first:], self.time
        spread = (noise.position, noise.position, noise.yaw, noise.speed, 0.0)
        seen = spread * self._random.standard_normal(states.shape)
        seen += self._sensed(first) if self._flawed else states
        for trip, (x, y, yaw, speed, steer), on_road in zip(
            self.trips[first:], seen.tolist(), self.on_road[first:].tolist(), strict=True
        ):
            outside = trip.id in self._outside
            state = VehicleState(
                time, x, y, wrap(yaw), speed, steer, not (on_road or outside), outside
            )
            if flawed := self._flawed.get(trip.id):
                state = state._replace(
                    speed_lead=flawed.settling_speed - speed,
                    steer_lead=flawed.steer_set_point - steer,
                )
            self.measured[trip.id] = self._falsified(trip.id, state)

    def _sensed(self, first: int) -> Floats:
        states = self.states.copy()
        for name, flawed in self._flawed.items():
            states[self._index[name]] = flawed.sensed()
        return states[first:]

    def _falsified(self, vehicle: str, state: VehicleState) -> VehicleState:
        for fault in self._faults.get(vehicle, ()):
            if fault.active(self.time):
                cos, sin = math.cos(state.yaw), math.sin(state.yaw)
                state = state._replace(
                    time=state.time + fault.seconds,
                    x=state.x + fault.ahead * cos - fault.aside * sin,
                    y=state.y + fault.ahead * sin + fault.aside * cos,
                )
        return state
