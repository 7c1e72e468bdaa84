"""A vehicle that keeps its side of the contract, and whatever is wrong with it just now."""

import cmath
import math

from harness.protocol.layout import HARDEST_DECELS, SPECS, trip_on
from intersection_analysis.verdict.survey import Survey
from intersection_core import VehicleState

PERIOD, LIFETIME, SUBSTEPS = 0.1, 2, 4  # seconds, steps, and parts of a step


class Car:
    def __init__(self, name, kind, place, leaves, noise):
        self.name, self.spec, self.home, self._noise = name, SPECS[kind], place, noise
        self.hardest_decel = HARDEST_DECELS[kind]
        """Infinite for one that stops dead."""
        self._stalls_harder = self.hardest_decel > self.spec.max_decel
        self.trips = {}
        """The name of each announced trip's path, and the trip, by checksum."""
        self.announce(place[0], start=place[1], leaves=leaves)
        self.home_trip = self.announced
        self.tracker = self.status = None
        self.withdrawn = False
        self.clock = 100.0
        self.stalled_until = self.crawls_until = self.leaps_until = self.down_until = -1
        self.dark_until = {"up": -1, "down": -1}
        self.leap, self.leap_turn, self.clock_jumped_until = 0j, 0.0, -1
        self.put_down(outside=False, speed=0.0)

    def announce(self, path, **more):
        self.announced = trip_on(self.name, path, self.spec, **more)
        self.trips[self.announced.checksum] = path, self.announced

    def note_way_back(self, departure):
        from intersection_core.way_back import wanted_trip  # The first release has none.

        path, announced = self.trips[int(departure[0])]
        trip = wanted_trip(announced, departure)
        self.trips.setdefault(trip.checksum, (path, trip))

    def curve_of(self, checksum):
        """A path's name; or a way back's own curve."""
        path, trip = self.trips[checksum]
        return trip.path if getattr(trip, "leads_to", None) else path

    @property
    def progress_on_path(self):
        """Roughly, if it is on a way back."""
        return self.place.progress + self.announced_trip.goal - self.trip.goal

    @property
    def announced_trip(self):
        """The one that it drives, or is on its way back to."""
        return getattr(self.trip, "leads_to", None) or self.trip

    def put_down(self, outside, speed):
        self.path, self.trip = self.trips[self.announced.checksum][0], self.announced
        progress = self.trip.start + (self.home[2] if self.trip is self.home_trip else 0.0)
        x, y, self.yaw = self.trip.path.pose(progress)
        self.position, self.speed, self.accel = complex(x, y), speed, 0.0
        self.steer = self.trip.path.steer(progress, self.spec.wheelbase)
        self.outside, self.left, self.grant, self.shoved = outside, False, None, False
        self.unconditional = -math.inf
        """How much of `grant` is known not to count on anybody's momentum."""
        self._control, self._control_step, self._stamps = None, -math.inf, {}
        self._odometer = self._control_odometer = 0.0
        self.follow(self.trip, progress)

    def follow(self, trip, near):
        self.path, self.trip = self.trips[trip.checksum][0], trip
        pose = self.position.real, self.position.imag, self.yaw
        self._survey = Survey.nearest(trip.path, *pose, near)
        self.place = self._survey.place(*pose)

    @property
    def on_road(self):
        return not (self.outside or self.left)

    @property
    def arrived(self):
        near = abs(self.place.progress - self.trip.goal) < 0.1 + 20 * self.spec.position_noise
        parked = self.on_road and not self.trip.leaves and near and self.speed < 0.05
        return self.left or (parked and self.announced_trip.checksum == self.announced.checksum)

    def state(self, step):
        spec, gauss = self.spec, self._noise.gauss
        stamp = round(self.clock + step * PERIOD, 6)
        self._stamps = {s: v for s, v in self._stamps.items() if step - v[0] < LIFETIME}
        self._stamps[stamp] = step, self._odometer
        leaps = step < self.leaps_until
        seen, yaw = self.position + self.leap * leaps, self.yaw + self.leap_turn * leaps
        return VehicleState(
            stamp,
            gauss(seen.real, spec.position_noise),
            gauss(seen.imag, spec.position_noise),
            math.remainder(gauss(yaw, spec.yaw_noise), math.tau),
            gauss(self.speed, spec.speed_noise),
            self.steer,
            self.left,
            self.outside,
        )

    def receive(self, control):
        """Only one that answers a recent state counts."""
        step, odometer = self._stamps.get(control.time, (-math.inf, 0.0))
        if step >= self._control_step and step > -math.inf:
            self._control, self._control_step, self._control_odometer = control, step, odometer

    def last_accel(self, step):
        """What its control asks for, and that control's age in steps."""
        return self._control.accel if self._control else 0.0, step - self._control_step

    def move(self, step):
        spec = self.spec
        if step - self._control_step < LIFETIME:
            accel, steer_rate = self._control.accel, self._control.steer_rate
        else:
            accel, steer_rate = -spec.max_decel, self._stop_steer_rate()
        if step < self.stalled_until:
            accel = -spec.max_decel
        elif step < self.crawls_until:
            accel = min(accel, 2 * (0.3 - self.speed))
        accel = min(max(accel, -spec.max_decel), spec.max_accel)
        steer_rate = min(max(steer_rate, -spec.max_steer_rate), spec.max_steer_rate)
        part = PERIOD / SUBSTEPS
        kept = math.exp(-part / spec.actuator_lag) if spec.actuator_lag else 0.0
        # A stall that is harder than the brakes does not wait for them.
        forced = step < self.stalled_until and self._stalls_harder
        if forced and self.hardest_decel == math.inf:
            self.speed = 0.0
        for _ in range(SUBSTEPS):
            gain = accel * part + (self.accel - accel) * spec.actuator_lag * (1 - kept)
            self.accel = accel + (self.accel - accel) * kept
            if forced:
                gain, self.accel = -self.hardest_decel * part, accel
            speed = max(self.speed + gain, 0.0)
            travel = (self.speed + speed) / 2 * part
            turn = travel * math.tan(self.steer + steer_rate * part / 2) / spec.wheelbase
            self.position += cmath.rect(travel, self.yaw + turn / 2)
            self.yaw, self.speed, self._odometer = self.yaw + turn, speed, self._odometer + travel
            self.steer = min(max(self.steer + steer_rate * part, -spec.max_steer), spec.max_steer)
        self.place = self._survey.place(self.position.real, self.position.imag, self.yaw)
        self.left = self.trip.leaves and self.place.progress >= self.trip.goal

    def _stop_steer_rate(self):
        control = self._control
        if not (control and control.stop_steer and control.stop_spacing and self.speed):
            return 0.0
        ahead = self._odometer - self._control_odometer + self.speed * PERIOD
        sample = min(ahead / control.stop_spacing, len(control.stop_steer) - 1)
        before, after = control.stop_steer[int(sample)], control.stop_steer[math.ceil(sample)]
        return (before + (after - before) * (sample % 1) - self.steer) / PERIOD
