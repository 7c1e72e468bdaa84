"""The junction from above, in Matplotlib."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from intersection_analysis import scenery
from intersection_analysis.scenery import COLOURS
from intersection_core.arrays import Floats
from intersection_core.vehicle import VehicleSpec, place
from intersection_scenarios import Scenario


def draw_ground(axes: Axes, scenario: Scenario, zones: Sequence[scenery.Zone]) -> None:
    """The road, the paths and the zones."""
    trips = scenario.trips
    rings = scenery.rings(scenery.road_surface(trips, scenario.lanes))
    road = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    axes.set_facecolor(COLOURS["ground"])
    axes.add_patch(PathPatch(road, facecolor=COLOURS["road"], edgecolor=COLOURS["kerb"], lw=0.8))
    axes.add_collection(PolyCollection(scenario.lanes, fc="none", ec=COLOURS["kerb"], lw=0.3))
    axes.add_collection(PolyCollection([zone.outline for zone in zones], fc=COLOURS["free"], lw=0))
    # A stream drives each path many times.
    trips = scenery.one_of_each_kind(trips) if scenario.continuous else trips
    paths = [scenery.centre_line(trip, trip.start, trip.goal) for trip in trips]
    colours = [scenery.vehicle_colour(k) for k in range(len(trips))]
    axes.add_collection(LineCollection(paths, colors=colours, lw=0.7, alpha=0.4))


def body_shapes(spec: VehicleSpec, pose: Floats) -> list[Floats]:
    """The body at a pose of x, y and yaw, and a windscreen that shows which way it faces."""
    back, front = spec.front - 0.95 * spec.width, spec.front - 0.55 * spec.width
    back, side = max(back, -spec.rear_overhang), 0.38 * spec.width
    screen = np.array([[back, -side], [front, -side], [front, side], [back, side]])
    return [place(spec.outline, pose), place(screen, pose)]
