"""A picture of a plan: the junction, each vehicle's timing, and the closest pair's space."""

from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from intersection_analysis import scenery
from intersection_analysis.labels import LabelPlacer
from intersection_analysis.report.figures import Pair, conflicting_pairs
from intersection_analysis.report.top_view import body_shapes, draw_ground
from intersection_analysis.scenery import COLOURS
from intersection_core.plan import Plan
from intersection_core.text import printable
from intersection_scenarios import Scenario

_MOST_LABELS = 30


def plan_picture(scenario: Scenario, plan: Plan, format: str) -> bytes:
    """In a format that Matplotlib writes."""
    figure = Figure(figsize=(15, 9), layout="constrained")
    panels = figure.subplot_mosaic("AB;AC;AD", width_ratios=(3, 2), height_ratios=(3, 2, 3))
    junction, distance, speed, space = (panels[name] for name in "ABCD")
    _draw_map(junction, scenario, scenery.zones_of(plan.passing_order, scenario.trips))
    for k, trip in enumerate(scenario.trips):
        colour = scenery.vehicle_colour(k)
        distance.plot(plan.times, plan.progress[:, k] - trip.start, color=colour)
        speeds = plan.alpha[:, k] * trip.spec.max_speed
        speed.stairs(speeds, plan.times, baseline=None, color=colour, lw=1.3)
    distance.set(xlabel="time (s)", ylabel="distance from the start (m)")
    speed.set(xlabel="time (s)", ylabel="speed (m/s)", ylim=(0, None))
    if pairs := conflicting_pairs(scenario.trips, scenario.planner):
        _draw_space(space, plan, min(pairs, key=lambda pair: _passing_gap(plan, pair)))
    else:
        space.text(0.5, 0.5, "No two vehicles conflict.", ha="center")
        space.set_axis_off()
    return _image(figure, format)


def picture(scenario: Scenario, format: str) -> bytes:
    """Its road, its crossings, its paths and the places where vehicles start."""
    figure = Figure(figsize=(10, 10), layout="constrained")
    _draw_map(axes := figure.subplots(), scenario, [])
    crossings = [crossing.corners for crossing in scenario.crossings]
    axes.add_collection(PolyCollection(crossings, color=COLOURS["text"], alpha=0.35, lw=0.8))
    axes.add_collection(
        LineCollection(list(scenario.paths.values()), color=COLOURS["text"], lw=0.5)
    )
    return _image(figure, format)


def _image(figure: Figure, format: str) -> bytes:
    image = BytesIO()
    figure.savefig(image, format=format, dpi=110)
    return image.getvalue()


def _draw_map(axes: Axes, scenario: Scenario, zones: list[scenery.Zone]) -> None:
    trips = list({(trip.path, trip.start): trip for trip in scenario.trips}.values())
    draw_ground(axes, scenario, zones)
    bodies, corners = {}, scenery.bounds(trips)
    for k, trip in enumerate(trips):
        shapes = body_shapes(trip.spec, np.array(trip.path.pose(trip.start)))
        fills, bodies[trip.id] = [scenery.vehicle_colour(k), COLOURS["ground"]], shapes[0]
        axes.add_collection(PolyCollection(shapes, fc=fills, zorder=3))
    if len(trips) <= _MOST_LABELS:
        height, road = (
            np.ptp(corners, axis=0).max() / 60,
            scenery.road_surface(trips, scenario.lanes),
        )
        places = LabelPlacer().place(bodies, {name: name for name in bodies}, height, road, corners)
        for k, (name, (x, y)) in enumerate(places.items()):
            colour = scenery.vehicle_colour(k)
            axes.text(x, y, name, color=colour, size=8, ha="center", va="center", parse_math=False)
    axes.update_datalim(corners)
    axes.autoscale()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set_title(printable(scenario.name), parse_math=False)


def _passing_gap(plan: Plan, pair: Pair) -> float:
    """How near the plan comes to one of the pair's rectangles."""
    path = plan.progress[:, None, [pair.first, pair.second]]
    outside = np.maximum(pair.rectangles[:, 0] - path, path - pair.rectangles[:, 1]).clip(min=0)
    return float(np.linalg.norm(outside, axis=-1).min())


def _draw_space(axes: Axes, plan: Plan, pair: Pair) -> None:
    for low, high in pair.rectangles:
        axes.add_patch(Rectangle(tuple(low), *(high - low), fc=COLOURS["occupied"], lw=0))
    axes.plot(plan.progress[:, pair.first], plan.progress[:, pair.second], color="black")
    axes.set_title("configuration space of the pair that passes closest", size=10)
    axes.set_xlabel(f"progress of {plan.vehicles[pair.first]} (m)", parse_math=False)
    axes.set_ylabel(f"progress of {plan.vehicles[pair.second]} (m)", parse_math=False)
