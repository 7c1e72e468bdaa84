"""Leaders that brake their hardest at the worst moment."""

from contextlib import closing
from itertools import cycle

import pytest

from harness.protocol.events import MISHAPS, Eventful
from harness.protocol.layout import PLACES

FORMATIONS = {
    "lane": (("avenue", 14.0, 0.0), ("avenue", 7.0, 0.0)),
    "merge": (("avenue", 7.0, 0.0), ("ramp", 7.0, 0.0)),
    "crossing": (("avenue", 7.0, 0.0), ("across", 7.0, 0.0)),
}
PAIRS = [("weak", "sharp"), ("fast", "fast"), ("harsh", "weak"), ("sudden", "fast")]
CASES = [(name, mishap) for name in FORMATIONS for mishap in MISHAPS]


@pytest.mark.parametrize(
    ("formation", "mishap", "kinds"), [(*case, pair) for case, pair in zip(CASES, cycle(PAIRS))]
)
def test_nobody_is_hit_and_all_arrive(formation, mishap, kinds):
    places = map(PLACES.index, FORMATIONS[formation])
    fleet = [(kind, place, True, 0) for kind, place in zip(kinds, places, strict=True)]
    with closing(Eventful(0, fleet)) as simulation:
        simulation.wait(40)
        simulation.hardest_stop("furthest", mishap, 0, 50)
        assert any(car.stalled_until > simulation.step and car.speed > 3 for car in simulation.cars)
        simulation.wait(50)
        simulation.heal()
        simulation.finish()
