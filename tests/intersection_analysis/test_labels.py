from itertools import combinations

import numpy as np
import pytest
import shapely

from intersection_analysis import scenery
from intersection_analysis.labels import LabelPlacer, half_size
from intersection_core.vehicle import place
from intersection_scenarios.generate import random_junction


@pytest.mark.parametrize("seed", range(4))
def test_in_a_queue_no_label_covers_a_body_or_another_label(seed):
    trips = random_junction(seed, 24, mixed=True).trips
    bodies = {t.id: place(t.spec.outline, np.array(t.path.pose(t.start))) for t in trips}
    texts = {name: f"{name}\ngives way to {name}" for name in bodies}
    placer, road = LabelPlacer(), scenery.road_surface(trips, ())
    view = np.array([[-110, -110], [110, 110]])
    places = placer.place(bodies, texts, 2.5, road, view)
    boxes = [
        shapely.box(*(at - half_size(texts[name], 2.5)), *(at + half_size(texts[name], 2.5)))
        for name, at in places.items()
    ]
    assert not shapely.intersects(boxes, shapely.multipolygons(list(bodies.values()))).any()
    assert all((one & other).area < 1e-9 for one, other in combinations(boxes, 2))
    again = placer.place(bodies, texts, 2.5, road, view)
    assert all((again[name] == places[name]).all() for name in places)
