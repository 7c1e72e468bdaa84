"""Odometry and controls in; states and drive commands out."""

import math
from collections import deque
from dataclasses import dataclass

from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.errors import InputError
from intersection_core.messages import Control, Phase, TrackerStatus, VehicleState
from intersection_core.pose_watch import PoseWatch, Verdict
from intersection_core.progress import ProgressMeter, meter_for_new_path
from intersection_core.trip import Trip
from nmpc_tracker.bridge.actuators import COMMAND_PERIOD, Actuators, DriveCommand
from nmpc_tracker.bridge.pace import Pace
from nmpc_tracker.bridge.presence import Place, Presence
from nmpc_tracker.bridge.sensors import Odometry, Sensors
from nmpc_tracker.bridge.settings import BridgeSettings

_SAME_STAMP = 1e-5  # seconds; a stamp of today loses its nanoseconds in a float
_LEAST_SPACING = 0.9 * CONTROL_PERIOD  # a tracker skips states that come much closer
_STATES_KEPT = 10


@dataclass
class _Sent:
    """A state that went out, and that a control may answer."""

    stamp: float
    odometer: float
    expiry: float


class Bridge:
    """Call `command` every COMMAND_PERIOD. Without a valid control, it brakes fully."""

    def __init__(self, settings: BridgeSettings) -> None:
        self._spec = settings.spec
        self.sensors = Sensors(settings)
        self._actuators = Actuators(self._spec)
        self._trip: tuple[Trip, ProgressMeter] | None = None
        self._state: VehicleState | None = None
        self.left = False
        self._watch = PoseWatch()
        self._due = -math.inf
        self._sent: deque[_Sent] = deque(maxlen=_STATES_KEPT)
        self._answered = _Sent(-math.inf, 0.0, -math.inf)
        self._control = Control(-math.inf, 0.0, 0.0)
        self._odometer = 0.0
        self._now: float | None = None
        self._pace = Pace()
        self._presence = Presence(settings)
        self._withdrawing = self._ending = False
        self._told_to_stand_at = math.inf
        self.accel = -self._spec.max_decel
        """What the last command asked for, with its sign."""

    @property
    def place(self) -> Place:
        return self._presence.place

    def follow(self, trip: Trip) -> None:
        """A new or changed trip. When the vehicle takes it is for the tracker to say."""
        meter, seen = ProgressMeter(trip), self._watch.reckoned
        if self._trip and seen and not self.left:
            meter = meter_for_new_path(trip, seen, self._trip[1].measure(seen).progress)
        self._trip, self.left = (trip, meter), False

    def receive_odometry(self, odometry: Odometry, now: float) -> VehicleState | None:
        """The state, if one is due. Unusable odometry starts a stop and raises InputError."""
        self._advance(now)
        try:
            state = self.sensors.state(odometry, now, self._actuators.wheel_angle)
        except InputError:
            self._cancel_controls()
            raise
        if self._state is None:
            self._actuators.take_over(state)
        elif self._state.time > now + CONTROL_PERIOD:
            # The clock was set back, or the stamps of all new states would count as old.
            self._sent.clear()
            self._due, self._answered = (
                -math.inf,
                _Sent(-math.inf, self._answered.odometer, -math.inf),
            )
        elif state.time <= self._state.time:
            return None
        self._state = state
        self._actuators.stay_near(state, max(now - state.time, 0.0))
        self._presence.observe(state)
        if state.time < self._due - _SAME_STAMP or self.place is Place.WITHDRAWN:
            return None
        self.left = self._has_left(state)
        self._note_sent(state, now)
        outside = self.place is Place.OUTSIDE
        return self._actuators.with_leads(state)._replace(left=self.left, outside=outside)

    def receive_control(self, control: Control) -> None:
        """One that answers none of the recent states, or an older one than the last, is ignored."""
        if not control.is_finite:
            self._cancel_controls()
            raise InputError("it holds a value that is not finite")
        for sent in self._sent:
            if abs(sent.stamp - control.time) < _SAME_STAMP and sent.stamp >= self._answered.stamp:
                self._answered, self._control = sent, control

    def receive_status(self, status: TrackerStatus, now: float) -> None:
        """A vehicle that waits outside enters once its tracker drives it from a recent state."""
        recent = [sent.stamp for sent in self._sent if now < sent.expiry]
        answers = any(abs(stamp - status.time) < _SAME_STAMP for stamp in recent)
        if answers and status.phase == Phase.DRIVING and not self.is_told_to_stop:
            self._presence.enter()

    def command(self, now: float) -> DriveCommand:
        self._advance(now)
        spec, obeys = self._spec, self.has_control(now)
        accel = self._control.accel if obeys and not self.is_told_to_stop else -spec.max_decel
        turn = self._control.steer_rate if obeys else self._stop_steer_rate()
        command = self._actuators.command(accel, turn)
        most = spec.max_accel if command.speed < spec.max_speed else 0.0
        self.accel = min(max(accel, -spec.max_decel), most)
        self._told_to_stand_at = math.inf if command.speed else min(self._told_to_stand_at, now)
        # Nobody need keep clear of one that is off the road by its own account.
        off_road = self.left or (self.place is Place.OUTSIDE and not self.is_blind(now))
        if (self._withdrawing or (self._ending and off_road)) and self.has_stopped(now):
            self._presence.withdraw()
        return command

    def withdraw(self) -> None:
        """The user's word that it is off the road. That is passed on once it stands."""
        self._withdrawing = True

    def rejoin(self) -> None:
        self._withdrawing = False
        if self.place is Place.WITHDRAWN and not self._ending:
            self._presence.join(self._state)
            self._watch, self.left = PoseWatch(), False
            self._trip = self._trip and (self._trip[0], ProgressMeter(self._trip[0]))

    def end(self) -> None:
        """Brake fully, along the path. Go on calling the rest until `has_stopped`."""
        self._ending = True

    @property
    def is_told_to_stop(self) -> bool:
        return self._withdrawing or self._ending

    def has_stopped(self, now: float) -> bool:
        """As measured since it was told to stand; or, without odometry, by its declared lag."""
        state, since = self.fresh_state(now), self._told_to_stand_at
        if state is None:
            return now - since >= self._spec.settling_time
        return state.time >= since and abs(state.speed) <= self._spec.rest_speed

    def _stop_steer_rate(self) -> float:
        speed, travelled = self._speed(), self._odometer - self._answered.odometer
        travelled += speed * (self._spec.steer_lag + self._spec.steer_delay)
        turn = self._control.stop_steer_rate(travelled, speed, self._actuators.steer)
        return turn if speed > self._spec.rest_speed else 0.0

    def has_control(self, now: float) -> bool:
        """The driver holds a command until the next, so a control must be valid for that long."""
        valid = now + self._pace.period <= self._answered.expiry + _SAME_STAMP
        return valid and self.place is Place.ON_ROAD and not self.left

    def is_blind(self, now: float) -> bool:
        """Whether usable odometry is overdue."""
        overdue = CONTROL_LIFETIME + self._spec.odometry_age
        return self._state is None or abs(now - self._state.time) > overdue

    def fresh_state(self, now: float) -> VehicleState | None:
        return None if self.is_blind(now) else self._state

    def farewell(self, now: float) -> VehicleState | None:
        """A state, if one is due, for a vehicle whose odometry ended after it had left the map.

        A restarted planner waits to hear from every vehicle that was announced.
        """
        due = now >= self._due and self.place is not Place.WITHDRAWN
        if not (self._state and self.left and self.is_blind(now) and due):
            return None
        self._due = now + CONTROL_PERIOD
        return self._state._replace(time=now, left=True)

    def _advance(self, now: float) -> None:
        elapsed = 0.0 if self._now is None else now - self._now
        self._now = now
        if elapsed < 0:
            # The clock was set back, which would lengthen the life of every control.
            self._cancel_controls()
            elapsed = COMMAND_PERIOD
        else:
            self._pace.note(elapsed)
        self._odometer += self._speed() * elapsed
        # In one piece, a coarse clock's tick would count as a hiccup.
        pieces = math.ceil(self._pace.period / COMMAND_PERIOD - 0.5)
        for _ in range(pieces):
            self._actuators.advance(elapsed / pieces)

    def _speed(self) -> float:
        """As measured; or, without odometry, as commanded."""
        if self._state is None or self._now is None or self.is_blind(self._now):
            return self._actuators.speed
        return max(self._state.speed, 0.0)

    def _note_sent(self, state: VehicleState, now: float) -> None:
        self._due = max(self._due + CONTROL_PERIOD, state.time + _LEAST_SPACING)
        # A stamp from a clock that runs ahead must not lengthen a control's life.
        age = self._spec.odometry_age
        due = min(state.time + age, now)
        # The tracker's last check counts on earlier controls ending within a period of this state.
        for earlier in self._sent:
            earlier.expiry = min(earlier.expiry, due + CONTROL_PERIOD)
        odometer = self._odometer - self._speed() * (now - due + age)
        self._sent.append(_Sent(state.time, odometer, due + CONTROL_LIFETIME))

    def _cancel_controls(self) -> None:
        for sent in (*self._sent, self._answered):
            sent.expiry = -math.inf

    def _has_left(self, state: VehicleState) -> bool:
        if self._trip is None or not self._trip[0].leaves:
            return False
        (trip, meter), margin = self._trip, self._spec.width / 2
        verdict = self._watch.judge(state, trip, margin)
        if verdict is Verdict.AFRESH and self._watch.moved and trip.is_at_start(state, margin):
            self._trip, self.left = (trip, ProgressMeter(trip)), False
            return False
        if self.left or verdict in (Verdict.OLD, Verdict.DOUBTFUL):
            return self.left
        fix = meter.measure(state)
        # A pose far from the path says nothing of how far the vehicle has come.
        astray = self._spec.is_astray(fix.lateral_error, fix.heading_error, margin)
        return fix.progress - self._spec.allowance >= trip.goal and not astray
