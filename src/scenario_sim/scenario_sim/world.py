"""Controls in, states out: the vehicles' true motion, their faults and their sensors."""

import math
from dataclasses import replace

import numpy as np

from intersection_analysis.verdict.judge import SUBSTEPS, Motion
from intersection_analysis.verdict.survey import Place, Survey
from intersection_core.angles import wrap
from intersection_core.arrays import Bools, Floats
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.messages import Control, VehicleState
from intersection_core.trip import Trip
from intersection_scenarios import Fault, Scenario, Vehicle
from scenario_sim.flawed import FlawedVehicle, is_flawed
from scenario_sim.plant import FIGURES, integrate

_SLOWING_TIME = 0.5  # seconds in which a slow vehicle settles at its speed


class World:
    """It begins with the vehicles that depart at time 0. Later ones are added outside the road."""

    def __init__(self, scenario: Scenario) -> None:
        self._noise = scenario.noise
        self._faults: dict[str, list[Fault]] = {}
        for fault in scenario.faults:
            self._faults.setdefault(fault.vehicle, []).append(fault)
        self._random = np.random.default_rng([scenario.seed, 1])
        self._steps, self.time = 0, 0.0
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
        # Metres since the state that each control answers, and in the last step.
        self._travelled: list[float] = []
        self._last_step: list[float] = []
        self._accels: Floats = np.empty(0)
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
        self._travelled.append(0.0)
        self._last_step.append(0.0)
        self._accels = np.append(self._accels, 0.0)
        self._renumber()
        self._measure(len(self.vehicles) - 1)

    def remove(self, k: int) -> None:
        del self.measured[self.trips[k].id]
        self._flawed.pop(self.trips[k].id, None)
        del self.vehicles[k], self.fixes[k], self._surveys[k], self._controls[k]
        del self._travelled[k], self._last_step[k]
        self.states, self._accels = np.delete(self.states, k, 0), np.delete(self._accels, k)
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
        offset = 0.0
        for fault in self._faults.get(vehicle) or ():
            offset += fault.seconds if fault.active(self.time) else 0.0
        return offset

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
        self.on_road[k] = True
        self._travelled[k], self._last_step[k], self._accels[k] = 0.0, 0.0, 0.0
        return True

    def _renumber(self) -> None:
        self.trips = [vehicle.trip for vehicle in self.vehicles]
        self._index = {trip.id: k for k, trip in enumerate(self.trips)}
        rows = [[getattr(trip.spec, name) for name in FIGURES] for trip in self.trips]
        self._figures = np.array(rows, dtype=float).reshape(-1, len(FIGURES))

    def skip_to(self, time: float) -> None:
        """With no vehicles, to the last step before this time."""
        assert not self.vehicles, "only an empty world has nothing to do"
        self._count_to(max(math.ceil(time / CONTROL_PERIOD - 1e-6) - 1, self._steps))

    def _count_to(self, steps: int) -> None:
        self._steps, self.time = steps, round(steps * CONTROL_PERIOD, 9)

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
        track = integrate(
            self.states, self._accels, inputs, self._figures, SUBSTEPS, CONTROL_PERIOD
        )
        motion = Motion(self.time, self.on_road.copy(), track, commands)
        if self._flawed:
            motion = self._with_flaws(motion, inputs)
        self.states = np.where(self.on_road[:, None], track[-1], self.states)
        self._last_step = (track[1:, :, 3].sum(axis=0) * (CONTROL_PERIOD / SUBSTEPS)).tolist()
        self._count_to(self._steps + 1)
        rows: list[list[float]] = self.states.tolist()
        for k, on_road in enumerate(self.on_road.tolist()):
            self._travelled[k] += self._last_step[k]
            if on_road:
                trip, row = self.trips[k], rows[k]
                self.fixes[k] = self._surveys[k].place(row[0], row[1], row[2])
                if trip.leaves and self.fixes[k].progress >= trip.goal:
                    self.on_road[k] = False
        self._measure(0)
        return motion

    def _inputs(self) -> tuple[Floats, Floats]:
        """What was commanded, and what `integrate` is given after faults and limits."""
        rows: list[float] = []
        for k, control in enumerate(self._controls):
            spec, accel, turn, forced = self.trips[k].spec, control.accel, control.steer_rate, 0.0
            if self.time - control.time > CONTROL_LIFETIME - 1e-6:
                rows += [0.0, 0.0]
                accel, turn = -spec.max_decel, self._turn_while_stopping(k)
            else:
                rows += [accel, turn]
            for fault in self._faults.get(self.trips[k].id) or ():
                if not fault.active(self.time):
                    continue
                if fault.kind == "stall":
                    decel = fault.decel or spec.hardest_decel or spec.max_decel
                    # One that is harder than the actuators does not wait for them.
                    accel, forced = (
                        min(accel, -decel),
                        max(forced, decel if decel > spec.max_decel else 0.0),
                    )
                elif fault.kind == "slow":
                    accel = min(accel, (fault.speed - self._settling_speed(k)) / _SLOWING_TIME)
                elif fault.kind == "swerve":
                    turn = fault.steer_rate
            accel = min(max(accel, -spec.max_decel), spec.max_accel)
            rows += [accel, min(max(turn, -spec.max_steer_rate), spec.max_steer_rate), forced]
        table = np.array(rows, dtype=float).reshape(-1, 5)
        return table[:, :2].copy(), table[:, 2:].copy()

    def _turn_while_stopping(self, k: int) -> float:
        speed, steer = self.states[k, 3:].tolist()
        travelled, spec = self._travelled[k], self.trips[k].spec
        if flawed := self._flawed.get(self.trips[k].id):
            travelled += speed * (spec.odometry_age + spec.steer_delay + spec.steer_lag)
            steer = flawed.steer_set_point
        return self._controls[k].stop_steer_rate(travelled, speed, steer) if speed > 0 else 0.0

    def _settling_speed(self, k: int) -> float:
        if flawed := self._flawed.get(self.trips[k].id):
            return flawed.settling_speed
        return float(self.states[k, 3] + self.trips[k].spec.actuator_lag * self._accels[k])

    def _with_flaws(self, motion: Motion, inputs: Floats) -> Motion:
        speed, steer = motion.states[:, :, 3], motion.states[:, :, 4]
        lateral_accels = speed * speed * np.tan(steer) / self._figures[:, 0]
        for name, flawed in self._flawed.items():
            if self.on_road[k := self._index[name]]:
                accel, steer_rate, forced = inputs[k].tolist()
                motion.states[:, k] = flawed.drive(accel, steer_rate, forced)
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
        for fault in self._faults.get(vehicle) or ():
            if fault.active(self.time):
                cos, sin = math.cos(state.yaw), math.sin(state.yaw)
                state = state._replace(
                    time=state.time + fault.seconds,
                    x=state.x + fault.ahead * cos - fault.aside * sin,
                    y=state.y + fault.ahead * sin + fault.aside * cos,
                )
        return state
