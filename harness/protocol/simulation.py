"""The real planner and trackers on a simulated network, driven by one seed.

It needs only what the first release offers, so that it can be run against that too.
"""

import heapq
import inspect
import math
import random
import tempfile
from concurrent.futures import Executor, Future
from itertools import count
from pathlib import Path

from harness.protocol import oracle
from harness.protocol.car import Car
from harness.protocol.layout import MARGIN, stretches_overlap
from harness.protocol.oracle import Violation
from intersection_core import Phase
from intersection_planner import Coordinator
from nmpc_tracker import Tracker

PERFECT = (0, 0, 0.0, 0.0)
"""Steps of delay, steps of jitter, and the shares of messages that are lost and repeated."""

_HAS_STOP_FILE = "stop_file" in inspect.signature(Coordinator).parameters
_PATIENCE = 450  # steps in which nobody moves; the slowest recovery takes 15 s twice over


def _number(message):
    """What a status shares with the last clearance that its tracker took."""
    return [getattr(message, name, 0) for name in ("epoch", "planner", "sequence", "visit", "trip")]


class Jobs(Executor):
    """Each job ends when the simulation says so, in the simulation's own thread."""

    def __init__(self):
        self.mode, self.until, self.step = "sound", -1, 0
        self._waiting = []

    def submit(self, job, *arguments):
        result, mode = Future(), self.mode if self.step < self.until else "sound"
        if mode == "fails":
            result.set_exception(MemoryError())
        elif mode != "hangs":
            self._waiting.append((self.step + 7 * (mode == "slow"), result, job, arguments))
            self.advance(self.step)
        return result

    def advance(self, step):
        self.step = step
        due = [each for each in self._waiting if each[0] <= step]
        self._waiting = [each for each in self._waiting if each[0] > step]
        for _, result, job, arguments in due:
            if result.set_running_or_notify_cancel():
                try:
                    result.set_result(job(*arguments))
                except Exception as error:
                    result.set_exception(error)


class Simulation:
    """With `contact_only`, nothing but contact is a violation.

    A vehicle that is found within another's claim then stalls, which any vehicle may do.
    """

    def __init__(self, seed, contact_only=False):
        self.random, self.contact_only = random.Random(seed), contact_only
        self.cars, self.step, self.jobs = [], 0, Jobs()
        self.network, self.sound_links_since = PERFECT, 0
        self.planner, self.planner_due, self.epoch = None, 0, 5
        self.planner_since = 0
        self.stopped_since, self.stop_until = None, -1
        self._in_flight, self._sent = [], count()
        self._plan, self._plans_due, self._halted = None, set(), {}
        self.sent_grants, self._heard = {}, {}
        self._folder = None

    def close(self):
        if self._folder:
            self._folder.cleanup()

    def add(self, kind, place, leaves, outside=False, speed=0.0):
        car = Car(f"car{len(self.cars)}", kind, place, leaves, self.random)
        car.put_down(outside, speed)
        self.cars.append(car)
        self.announce(car)
        return car

    def announce(self, car):
        car.withdrawn = False
        if self.planner:
            self.planner.add_trip(car.announced, outside=car.outside)

    def is_clear(self, path, progress, but=None, berth=0.3):
        """Whether a standing vehicle could be put here, well clear of every claim."""
        here = path, progress - 0.5, progress + 0.5
        for car in self.cars:
            if car is not but and not car.left:
                stretches = [oracle.claim(car), self.sent_grants.get(car.name)]
                wider = [
                    (way, begin - 0.5, end + 0.5) for way, begin, end in filter(None, stretches)
                ]
                if any(stretches_overlap(here, each, MARGIN + berth) for each in wider):
                    return False
        return True

    def advance(self, steps=1):
        for _ in range(steps):
            self._start_processes()
            self.jobs.advance(self.step)
            present = [car for car in self.cars if not car.withdrawn]
            for car in present:
                self._track(car)
            if not self.contact_only:
                oracle.check_claims(self.cars, self.step)
            self._deliver()
            if self.planner:
                self._coordinate(present)
            self._deliver()
            for car in present:
                self._move(car)
            self.step += 1
            self._check()

    def finish(self):
        """Drive on until all have arrived. Call this once every fault has ended."""
        moved_at = self.step
        while not all(car.arrived for car in self.cars):
            self.advance()
            if any(car.on_road and car.speed > 0.1 for car in self.cars):
                moved_at = self.step
            if self.step - moved_at > (50 if self.contact_only else _PATIENCE):
                if self.contact_only:
                    return
                short = [(c.name, c.path, c.place.progress) for c in self.cars if not c.arrived]
                raise Violation("arrival", f"{short} stand for good; {self.planner.error}")

    def _start_processes(self):
        if self.planner is None and self.step >= self.planner_due:
            present = [car for car in self.cars if not car.withdrawn]
            options = {"vehicle_count": len(present), "epoch": self.epoch, "executor": self.jobs}
            if _HAS_STOP_FILE:
                self._folder = self._folder or tempfile.TemporaryDirectory()
                options["stop_file"] = Path(self._folder.name, "stop")
            self.planner, self.planner_since = Coordinator(**options), self.step
            for car in present:
                self.announce(car)
        for car in self.cars:
            if car.tracker is None and not car.withdrawn and self.step >= car.down_until:
                car.tracker, car.tracker_since = Tracker(car.announced), self.step
                self._plans_due.add(car.name)

    def _track(self, car):
        state = car.state(self.step)
        self._send(car, "up", lambda: self.planner.receive_state(car.name, state))
        car.may_enter = False
        if car.tracker is None:
            return
        control, status = car.tracker.step(state)
        car.receive(control)
        car.status, car.may_enter = status, status.phase == Phase.DRIVING
        self._note_grant(car, status)
        self._send(car, "up", lambda: self.planner.receive_status(car.name, status))

    def _note_grant(self, car, status):
        """The vehicle is held to the trip on which it last had a grant, and to that grant."""
        if getattr(status, "way_back", ()):
            car.note_way_back(status.way_back)
        trip = car.trips[status.trip][1]
        holds_none = status.clearance == -math.inf or status.handed_back
        if holds_none and (car.outside or not car.speed):
            car.grant = None
        if car.left or status.phase == Phase.BAD_STATE:
            return
        if holds_none:
            if trip.checksum != car.trip.checksum and status.phase == Phase.ARRIVED:
                car.follow(trip, status.progress)
                car.grant = None
            return
        if trip.checksum != car.trip.checksum or abs(status.progress - car.place.progress) > 20:
            car.follow(trip, status.progress)
        car.grant, car.shoved = status.clearance, car.shoved and car.shoved_in == status.visit
        car.unconditional = status.clearance
        if getattr(status, "counts_on_momentum", False):
            heard = self._heard.get((car.name, *_number(status)), -math.inf)
            car.unconditional = min(heard, status.clearance)

    def _coordinate(self, present):
        planner = self.planner
        if self.step < self.stop_until and self.stopped_since is None:
            planner.halted, self.stopped_since, self._halted = True, self.step, {}
        elif self.step >= self.stop_until:
            # A planner that restarts may hear of an old stop, and is released again.
            planner.halted, self.stopped_since = False, None
        for name, clearance in planner.step().items():
            for car in (car for car in present if car.name == name):
                if -math.inf < clearance.progress < math.inf and clearance.trip in car.trips:
                    path = car.curve_of(clearance.trip)
                    whole = max((clearance.progress, *getattr(clearance, "opens_to", ())))
                    self.sent_grants[name] = path, car.place.progress, whole
                self._send(car, "down", self._clearance_for(car, clearance))
        if planner.plan is not self._plan and planner.plan:
            self._plan, self._plans_due = planner.plan, {car.name for car in self.cars}
        for car in present:
            # The plan's topic is reliable and latched, so it is sent until it gets through.
            if self._plan and car.name in self._plans_due:
                self._send(car, "down", self._plan_for(car, self._plan))

    def _clearance_for(self, car, clearance):
        in_stop = self.stopped_since

        def deliver():
            car.tracker.receive_clearance(clearance)
            self._heard[(car.name, *_number(clearance))] = clearance.progress
            if in_stop is not None and in_stop == self.stopped_since:
                car.stop_heard = in_stop, clearance.epoch, clearance.sequence

        return deliver

    def _plan_for(self, car, plan):
        def deliver():
            car.tracker.receive_plan(plan)
            if plan is self._plan:
                self._plans_due.discard(car.name)

        return deliver

    def _send(self, car, way, deliver):
        delay, jitter, loss, repeat = self.network
        if self.step < car.dark_until[way] or (loss and self.random.random() < loss):
            return
        delays = [delay + (jitter and self.random.randint(0, jitter))]
        if repeat and self.random.random() < repeat:
            delays.append(self.random.randint(1, self.random.choice([10, 100])))
        for each in delays:
            heapq.heappush(self._in_flight, (self.step + each, next(self._sent), car, way, deliver))

    def _deliver(self):
        while self._in_flight and self._in_flight[0][0] <= self.step:
            *_, car, way, deliver = heapq.heappop(self._in_flight)
            if self.planner if way == "up" else car.tracker:
                deliver()

    def _move(self, car):
        if car.outside and car.may_enter and self.step >= car.stalled_until:
            car.outside = False
        if car.on_road:
            before = car.speed
            car.move(self.step)
            self._check_halt(car, before)

    def _check_halt(self, car, speed_before):
        if self.stopped_since is None or self.contact_only:
            return
        status, heard = car.status, getattr(car, "stop_heard", None)
        if (
            status
            and heard == (self.stopped_since, status.epoch, status.sequence)
            and status.halted
        ):
            self._halted.setdefault(car.name, self.step)
        if self.step > self._halted.get(car.name, math.inf) + 5 and car.speed > speed_before:
            raise Violation("halt", f"{car.name} speeds up in an emergency stop")

    def _check(self):
        oracle.check_contact(self.cars)
        if self.contact_only:
            for car in oracle.within_other_claims(self.cars):
                car.stalled_until = max(car.stalled_until, self.step + 30)
        else:
            for car in self.cars:
                if car.on_road:
                    oracle.check_reservation(car)
