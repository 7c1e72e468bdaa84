"""A scenario's road users that do not take part, and the sensor that sees them."""

import zlib
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import MAX_COORDINATE
from intersection_core.errors import InputError
from intersection_core.objects import USUAL_RADIUS, ObjectKind, Point
from intersection_core.site import Crossing, Sensor
from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.kinds import FLAG, POINT, POINTS, PROBABILITY, Kind, number
from intersection_scenarios.format.limits import LATEST_DEPARTURE
from intersection_scenarios.format.records import Key

_PAVEMENT = 6.0  # seconds for which a drawn walker is seen before and after the road
_BEHIND_KERB = 0.3  # metres, beyond its radius
_SPEED_SPREAD = 0.2
_SECONDS, _SPREAD = number(0.0, 2.0), number(0.0, 10.0)


def _area(entry: Entry) -> tuple[Point, ...]:
    corners = POINTS.read(entry) if entry.items() else ()
    with entry.named("").blamed():
        return Sensor(area=corners).area


_AREA = Kind(
    _area, {"type": "array", "items": POINT.schema}, lambda corners: list(map(list, corners))
)


@dataclass(frozen=True, eq=False)
class RoadObject:
    """It exists from the first row of its track to the last, and moves straight between rows.

    Its outline is a box that points the way it moves, grown by the radius.
    """

    id: str
    kind: ObjectKind
    track: Floats
    """(n, 3) rows of t, x and y."""
    _: KW_ONLY
    radius: float = 0.0
    length: float = 0.0
    width: float = 0.0
    heading: float = 0.0
    """Until it first moves."""
    waits_at: str = ""
    """A crossing. At its second row it waits for a gap there, and the rest comes so much later."""

    def __post_init__(self) -> None:
        track = np.array(self.track, dtype=float)
        if track.ndim != 2 or track.shape[1] != 3 or len(track) < 2:
            raise InputError("a track needs at least two rows of [t, x, y]")
        if not ((np.abs(track[:, 1:]) <= MAX_COORDINATE).all() and np.isfinite(track[:, 0]).all()):
            raise InputError(
                f"a track's values must be finite, and its places within {MAX_COORDINATE:g} m"
            )
        if len(back := np.flatnonzero(np.diff(track[:, 0]) <= 0)):
            raise InputError(f"the time in row {back[0] + 2} must be later than the one before")
        if track[-1, 0] < 0 or track[0, 0] > LATEST_DEPARTURE:
            raise InputError(f"a track must have a time from 0 to {LATEST_DEPARTURE:g} s")
        if bool(self.length) != bool(self.width):
            raise InputError("give both length and width, or neither")
        if self.waits_at and len(track) < 3:
            raise InputError("one that waits at its second row needs a third")
        track.flags.writeable = False
        object.__setattr__(self, "track", track)
        if not (self.radius or self.length):
            object.__setattr__(self, "radius", USUAL_RADIUS[self.kind])

    @property
    def begin(self) -> float:
        return float(self.track[0, 0])

    @property
    def end(self) -> float:
        return float(self.track[-1, 0])


@dataclass(frozen=True, kw_only=True)
class Walkers:
    """People who come to a crossing as a Poisson process, from either side."""

    id: str
    """Theirs add _1, _2 and so on."""
    crossing: Crossing
    per_hour: float
    begin: float = 0.0
    end: float = 3600.0
    kind: ObjectKind = ObjectKind.PEDESTRIAN
    speed: float = 1.4
    waits: bool = True

    @property
    def expected(self) -> float:
        return self.per_hour * (self.end - self.begin) / 3600

    def draw(self, seed: int) -> list[RoadObject]:
        random = np.random.default_rng([seed, zlib.crc32(self.id.encode()), 1])
        times = np.sort(random.uniform(self.begin, self.end, random.poisson(self.expected)))
        return [self._one(f"{self.id}_{n}", t, random) for n, t in enumerate(times.tolist(), 1)]

    def _one(self, id: str, time: float, random: np.random.Generator) -> RoadObject:
        crossing, radius = self.crossing, USUAL_RADIUS[self.kind]
        near, far = np.array(crossing.points)[:: random.choice([-1, 1])]
        way = (far - near) / crossing.length
        aside = random.uniform(-1, 1) * max(crossing.width / 2 - radius, 0.0)
        speed = self.speed * (1 + random.uniform(-_SPEED_SPREAD, _SPEED_SPREAD))
        kerb, pavement = -radius - _BEHIND_KERB, speed * _PAVEMENT
        along = np.array([kerb - pavement, kerb, crossing.length + pavement / 2])
        places = near + aside * np.array([-way[1], way[0]]) + along[:, None] * way
        track = np.column_stack([time + (along - along[0]) / speed, places]).round(3)
        return RoadObject(id, self.kind, track, waits_at=crossing.id if self.waits else "")


@dataclass(frozen=True, kw_only=True)
class Sensing:
    """The roadside sensor. It reports ten times a second."""

    noise: Annotated[float, Key(_SPREAD, "Standard deviation of a position, in metres.")] = 0.0
    speed_noise: Annotated[float, Key(_SPREAD, "Of each part of a velocity, in m/s.")] = 0.0
    delay: Annotated[float, Key(_SECONDS, "Seconds that each report takes.")] = 0.0
    jitter: Annotated[float, Key(_SECONDS, "Seconds more, at most.")] = 0.0
    dropouts: Annotated[float, Key(PROBABILITY, "The share of sightings that are missed.")] = 0.0
    id_changes: Annotated[float, Key(PROBABILITY, "The share that have a new id.")] = 0.0
    absurd_speeds: Annotated[float, Key(PROBABILITY, "The share with a wild velocity.")] = 0.0
    sees_vehicles: Annotated[bool, Key(FLAG, "It reports the coordinated vehicles too.")] = True
    area: Annotated[
        tuple[Point, ...], Key(_AREA, "The ground that it watches; by default all.", terse=True)
    ] = ()

    @property
    def declared(self) -> Sensor:
        """What the planner is told of it."""
        return Sensor("roadside", self.area, self.delay, min(Sensor.timeout + self.jitter, 3.0))
