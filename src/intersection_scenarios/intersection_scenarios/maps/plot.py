"""A picture of a scenario at its start."""

from io import BytesIO

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from intersection_core.vehicle import place
from intersection_scenarios import Scenario


def picture(scenario: Scenario, format: str) -> bytes:
    """Lanes, paths and vehicles, in a format that Matplotlib writes."""
    figure = Figure(figsize=(9, 9), layout="constrained")
    axes = figure.subplots()
    places = {(each.path, each.trip.start): each.trip for each in scenario.vehicles}
    bodies = [place(t.spec.outline, np.array(t.path.pose(t.start))) for t in places.values()]
    colours = {name: f"C{number}" for number, name in enumerate(scenario.paths)}
    fills = [colours[path] for path, _ in places]
    paths = list(scenario.paths.values())
    axes.add_collection(PolyCollection(scenario.lanes, facecolor="0.92", edgecolor="0.75", lw=0.5))
    axes.add_collection(LineCollection(paths, colors=list(colours.values()), lw=1))
    axes.add_collection(PolyCollection(bodies, facecolors=fills, edgecolor="black", zorder=3))
    axes.autoscale()
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set_title(scenario.name, parse_math=False)
    image = BytesIO()
    figure.savefig(image, format=format, dpi=130)
    return image.getvalue()
