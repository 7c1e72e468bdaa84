"""What can happen to a simulation. Each event is a method, and `CHOICES` lists its arguments.

An event that would break an assumption of docs/safety.md does nothing.
"""

import cmath

from harness.protocol.following import Following
from harness.protocol.layout import (
    AVENUE,
    ENTRANCES,
    JUNCTION_PLACES,
    MARGIN,
    PLACES,
    SPECS,
    stretches_overlap,
)
from harness.protocol.simulation import PERFECT, Simulation

CAR, _YES = (0, 1, 2, -1), (False, True)
_STEPS = (1, 3, 10, 25, 60)
_TURNS = (0, 0, 0, 0, 0, 0, 0.3, -3)
_MOST_CARS = 4
_TO_BE_HEARD = 8  # steps for which a vehicle that was put down needs a sound link
_WATCHED_FOR = 60  # steps
# Events name the junction's paths. On the avenue they mean these.
_ON_THE_AVENUE = {
    **dict.fromkeys(("east", "elsewhere"), "avenue"),
    "east_left": "avenue_off",
    "east_aside": "ramp",
    "north": "across",
}
MISHAPS = (
    *("none", "leader_dark", "follower_dark", "planner_restarts", "all_restart"),
    *("leader_restarts", "follower_restarts", "leader_turns", "follower_turns"),
)

CHOICES = {
    "wait": [(1, 2, 3, 5, 8, 13, 21, 34)],
    "stall": [CAR, (10, 25, 60, 100)],
    "hardest_stop": [("first", "furthest", "furthest"), MISHAPS, (0, 0, 1, 4), (5, 30, 60)],
    "crawl": [CAR, (25, 60)],
    "links": [(0, 1, 2, 5), (0, 0, 2, 6), (0.0, 0.0, 0.1, 0.4), (0.0, 0.0, 0.3)],
    "blackout": [CAR, ("up", "down", "both"), _STEPS],
    "planning": [("slow", "fails", "hangs"), _STEPS],
    "restart_tracker": [CAR, (0, 0, 2, 15)],
    "restart_planner": [(1, 1, 0, -3), (0, 0, 2, 15)],
    "restart_planner_unheard": [CAR, (10, 25, 60), _YES],
    "restart_everything": [(0, 0, 2, 15), (0, 0, 25, 60)],
    "emergency_stop": [_STEPS],
    "leap": [CAR, (-18, -2, 0, 1, 5, 9, 18), (0, 0, 0, 0, 1, -4), (1, 1, 3, 10, 40), _TURNS],
    "clock_jump": [CAR, (-3600, -5, -0.35, 0.25, 4, 3600), (1, 10, None)],
    "new_path": [CAR, ("east", "east_left", "east_aside", "north"), _YES],
    "new_goal": [CAR, (1, 1, 3, 6, 12, 20), (False, False, True), _YES],
    "newcomer": [tuple(SPECS), ENTRANCES, (0.0, 4.0), _YES, (0, 0, 15, 40)],
    "comes_again": [CAR, _YES, _YES],
    "reset": [],
    "shove": [CAR, (-0.7, -0.4, 0.0, 0.4, 0.7), (-0.1, 0.0, 0.12)],
}
FLEET_CHOICES = [
    tuple(SPECS),
    range(len(JUNCTION_PLACES)),
    (True, True, True, False),
    (0, 0, 0, 55),
]
"""The kind of car, its place, whether it leaves, and the steps for which it stalls at first."""


class Eventful(Simulation):
    def __init__(self, seed, fleet, contact_only=False):
        super().__init__(seed, contact_only)
        self._links_needed_until = self._planner_needed_until = -1
        self._clock_returns = []
        for kind, place, leaves, stall in fleet:
            path, start, ahead = PLACES[place]
            if self._has_room(path, start + ahead):
                car = self.add(kind, PLACES[place], leaves)
                car.calm_from, car.stalled_until = 3, stall
        self.advance(3)

    def wait(self, steps):
        for _ in range(steps):
            for due, car, seconds in self._clock_returns:
                car.clock -= seconds * (due == self.step)
            self.advance()

    def stall(self, car, steps):
        self._car(car).stalled_until = self.step + steps

    def hardest_stop(self, moment, mishap, delay, steps):
        """A leader that is followed closely stalls, `delay` steps after a mishap."""
        if not (pair := self._wait_for_a_follower(moment)):
            return
        leader, follower = pair
        who, _, what = mishap.partition("_")
        struck = leader if who == "leader" else follower
        if what == "dark":
            self.blackout(struck, "both", delay + steps)
        elif what == "turns":
            self.new_path(struck, "east" if self._turns(struck) else "east_left", False)
        elif who == "planner":
            self.restart_planner(1, 0)
        elif who == "all":
            self.restart_everything(0, 0)
        elif what == "restarts":
            self.restart_tracker(struck, 0)
        self.wait(delay)
        self.stall(leader, steps)

    def _turns(self, car):
        return self._car(car).path in ("east_left", "avenue_off")

    def _wait_for_a_follower(self, moment):
        watch = Following(first=moment == "first")
        for _ in range(_WATCHED_FOR):
            if sum(car.on_road for car in self.cars) < 2 or watch.is_worst(self.cars):
                break
            self.wait(1)
        return watch.pair

    def crawl(self, car, steps):
        self._car(car).crawls_until = self.step + steps

    def shove(self, car, aside, turn):
        """It stalls, and then slides off its path, too slowly for that to count as a leap."""
        car = self._car(car)
        if self.contact_only or not car.on_road or car.shoved or car.announced is not car.trip:
            return
        car.stalled_until = self.step + 45
        self.wait(30)
        curve, progress = car.curve_of(car.trip.checksum), car.place.progress
        room = car.on_road and self.is_clear(curve, progress, but=car, berth=0.6)
        calm = self.step >= car.calm_from and car.tracker and self._is_watched(since=self.step)
        if not (room and calm) or car.speed > 1e-3 or progress > car.trip.goal - 8:
            return
        self._need_planner(self.step + 10 + _TO_BE_HEARD)
        car.shoved, car.shoved_in = True, car.status.visit
        for _ in range(10):
            car.position, car.yaw = (
                car.position + cmath.rect(aside / 10, car.yaw) * 1j,
                car.yaw + turn / 10,
            )
            self.wait(1)

    def links(self, *network):
        if self.step >= self._links_needed_until:
            if self.network != PERFECT:
                self.sound_links_since = max(self.sound_links_since, self.step)
            self.network = network

    def blackout(self, car, way, steps):
        if self.step >= self._links_needed_until:
            for each in ("up", "down") if way == "both" else (way,):
                self._car(car).dark_until[each] = self.step + steps
            self.sound_links_since = max(self.sound_links_since, self.step + steps)

    def planning(self, mode, steps):
        self.jobs.mode, self.jobs.until = mode, self.step + steps

    def restart_tracker(self, car, downtime):
        car = self._car(car)
        if self.step < car.leaps_until:
            # Somebody who saw the leap begin must go on watching.
            if not self._is_watched(since=car.leapt_at) or car.clock_jumped_until > car.leapt_at:
                return
            self._need_planner(car.leaps_until + _TO_BE_HEARD)
        car.tracker, car.down_until = None, self.step + downtime

    def restart_planner(self, epoch_change, downtime):
        if self.step >= self._planner_needed_until:
            self.epoch = max((self.planner.epoch if self.planner else self.epoch) + epoch_change, 1)
            self.planner, self.planner_due = None, self.step + downtime

    def restart_planner_unheard(self, car, steps, stalls):
        """One tracker cannot hear the new planner, and goes by what the old one granted."""
        self.blackout(car, "down", steps)
        if stalls:
            self.stall(car, steps)
        self.restart_planner(1, 0)

    def restart_everything(self, downtime, stop):
        """Perhaps half a second into an emergency stop, which no process then remembers."""
        if stop:
            self.emergency_stop(stop)
            self.wait(5)
        for car in range(len(self.cars)):
            self.restart_tracker(car, downtime)
        self.restart_planner(1, downtime)

    def emergency_stop(self, steps):
        self.stop_until = self.step + steps

    def leap(self, car, ahead, aside, steps, turn=0):
        car = self._car(car)
        watching = car.tracker and self.step > car.tracker_since + 2
        if watching and self.step >= car.calm_from and (ahead or aside or turn):
            car.leap, car.leapt_at = complex(ahead, aside) * cmath.rect(1, car.yaw), self.step
            car.leaps_until, car.leap_turn = self.step + steps, turn
            car.calm_from = car.leaps_until + 5

    def clock_jump(self, car, seconds, steps):
        """A leap in the same moment could not be told from the way that was driven meanwhile."""
        car = self._car(car)
        well_into_a_leap = car.leaps_until > self.step + (steps or 0) + 6
        if self.step >= car.calm_from or (well_into_a_leap and self.step > car.leapt_at):
            if self.step < self._planner_needed_until:
                return
            car.clock += seconds
            car.calm_from = max(car.calm_from, self.step + (steps or 0) + 6)
            car.clock_jumped_until = self.step + (steps or 0) + 6
            self._clock_returns += [(self.step + steps, car, seconds)] if steps else []

    def new_path(self, car, path, new_tracker):
        car = self._car(car)
        if car.outside and self.step < car.calm_from:
            return
        self._propose(car, new_tracker, self._here(path), leaves=car.announced.leaves)

    def new_goal(self, car, ahead, leaves, new_tracker):
        car = self._car(car)
        goal = min(max(car.progress_on_path, 0.0) + ahead, car.announced_trip.path.length)
        start = car.announced_trip.start if car.announced_trip.start < goal else 0.0
        if leaves or not self._would_gridlock(car, goal):
            self._propose(car, new_tracker, car.path, start=start, goal=goal, leaves=leaves)

    def newcomer(self, kind, path, speed, outside, hesitation=0):
        path = self._here(path)
        if len(self.cars) < _MOST_CARS and (outside or self._may_put_down(path, 0.0)):
            car = self.add(kind, (path, 0.0, 0.0), True, outside, speed * outside)
            car.calm_from, car.stalled_until = self.step + 3, self.step + hesitation

    def comes_again(self, car, outside, withdraws):
        gone = [each for each in self.cars if each.left]
        if not gone:
            return
        car = gone[car % len(gone)]
        path, start, ahead = car.home
        if not (outside or self._may_put_down(path, start + ahead)):
            return
        if withdraws and self.planner:
            self.planner.withdraw(car.name)
            car.tracker = None
        self._go_home(car, outside)

    def reset(self):
        """Time goes back, and so do the vehicles. Those that came later wait outside again."""
        if not self._is_watched(since=self.step):
            return
        self._need_planner(self.step + _TO_BE_HEARD)
        homes = []
        for car in self.cars:
            path, start, ahead = car.home
            car.clock -= 10 + self.step / 10
            home = path, start + ahead - 0.5, start + ahead + 0.5
            outside = any(stretches_overlap(home, other, MARGIN + 0.3) for other in homes)
            homes += [] if outside else [home]
            self._go_home(car, outside)

    def heal(self):
        """Every fault ends, and whoever would park in another's way is sent on."""
        self.wait(max([0, *(due + 1 - self.step for due, *_ in self._clock_returns)]))
        self.network, self.jobs.until, self.stop_until, self.planner_due = PERFECT, -1, -1, 0
        for car in self.cars:
            car.stalled_until = car.crawls_until = car.leaps_until = car.down_until = -1
            car.dark_until = {"up": -1, "down": -1}
        for car in self.cars:
            trip = car.announced
            alone = len(self.cars) == 1 or (car.path in ("east_aside", "laps") and not any(
                other.path == car.path or other.path == "north"
                for other in self.cars
                if other is not car
            ))  # fmt: skip
            untouched = trip is car.home_trip and len(car.trips) == 1
            if not (untouched and (trip.leaves or alone)):
                self._propose(car, False, car.path, leaves=True, start=self._start_on(car))

    def _start_on(self, car):
        return car.trip.start if car.outside else 0.0

    def _propose(self, car, new_tracker, path, **more):
        if car.left:
            return
        car.announce(path, **more)
        moves = car.outside and (path, car.announced.start) != (car.path, car.trip.start)
        if moves:
            car.put_down(outside=True, speed=min(car.speed, 4.0))
            car.calm_from = self.step + 20
        self._tell_of_trip(car, new_tracker)

    def _tell_of_trip(self, car, new_tracker):
        self.announce(car)
        if car.tracker and hasattr(car.tracker, "propose"):
            car.tracker.propose(car.announced)
            if new_tracker:
                self.restart_tracker(self.cars.index(car), 0)
        elif car.tracker and car.tracker.trip.checksum != car.announced.checksum:
            car.tracker = None

    def _go_home(self, car, outside):
        car.announced, car.leaps_until, car.calm_from = car.home_trip, -1, self.step + 20
        car.put_down(outside, speed=0.0)
        self.sent_grants.pop(car.name, None)
        self._tell_of_trip(car, False)

    def _here(self, path):
        on_the_avenue = self.cars[0].home[0] in AVENUE
        return _ON_THE_AVENUE.get(path, path) if on_the_avenue else path

    def _car(self, number):
        return self.cars[number % len(self.cars)]

    def _has_room(self, path, progress):
        here = path, progress - 0.5, progress + 0.5
        others = ((c.path, c.place.progress - 0.5, c.place.progress + 0.5) for c in self.cars)
        return not any(stretches_overlap(here, other, MARGIN + 0.3) for other in others)

    def _would_gridlock(self, car, goal):
        """Two that are told to park each in the other's way have no plan to leave by."""

        def in_way(one, place, other, other_place):
            body, way_out = (one.path, place - 0.3, place + 0.3), (other.path, other_place, 1e3)
            return stretches_overlap(body, way_out, MARGIN + 0.1)

        return any(
            in_way(car, goal, other, other.announced.goal)
            and in_way(other, other.announced.goal, car, goal)
            for other in self.cars
            if other.path != car.path and not other.announced.leaves
        )

    def _is_watched(self, since):
        sound = self.network == PERFECT and self.sound_links_since + 8 <= max(since, 8)
        return sound and self.planner is not None and self.planner_since + 3 <= since

    def _may_put_down(self, path, progress):
        """On the road, it must be clear of every claim, and the planner must hear of it at once."""
        if not (self._is_watched(since=self.step) and self.is_clear(path, progress)):
            return False
        self._need_planner(self.step + _TO_BE_HEARD)
        return True

    def _need_planner(self, until):
        self._links_needed_until = max(self._links_needed_until, until)
        self._planner_needed_until = max(self._planner_needed_until, until)
