"""A run as an animated GIF."""

import math
from collections.abc import Iterator
from io import BytesIO
from typing import Any, cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from PIL import Image

from intersection_analysis import scenery
from intersection_analysis.recording import Recording
from intersection_analysis.report.object_layers import ObjectLayers
from intersection_analysis.report.top_view import body_shapes, draw_ground
from intersection_analysis.report.zones import zones_to_draw
from intersection_analysis.scenery import COLOURS
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.text import printable

_SIZE = np.array([880, 540])
_DPI = 100
_MOST_FRAMES = 400
_SHORTEST_FRAME = 50  # milliseconds
_LAST_FRAME = 1000


def animation(recording: Recording, speed: float) -> bytes:
    """`speed` is in seconds of the run for each second of playing."""
    stride = max(
        math.ceil(speed * _SHORTEST_FRAME / 1e3 / CONTROL_PERIOD - 1e-9),
        math.ceil(recording.steps / _MOST_FRAMES),
    )
    steps = sorted({*range(0, recording.steps, stride), recording.steps - 1})
    film = _Film(recording, speed)
    # One palette for all frames lets the file store only what changed.
    around = recording.surroundings
    rare = [
        int(each.spells[0, 0])
        for each in (*around.crossings, *around.unwatched)
        if each.spells.size
    ]
    rare = rare[-3:] + [trail.first + len(trail.rows) // 2 for trail in around.objects[:2]]
    samples = [np.asarray(film.frame(step)) for step in steps[:: math.ceil(len(steps) / 6)] + rare]
    palette = Image.fromarray(np.vstack(samples)).quantize(255, Image.Quantize.MAXCOVERAGE)
    frames: Iterator[Image.Image] = (
        film.frame(step).quantize(palette=palette, dither=Image.Dither.NONE) for step in steps
    )
    # A GIF counts a frame's time in 16 bits of hundredths of a second.
    duration = min(round(1e3 * stride * CONTROL_PERIOD / speed), 600_000)
    durations = [duration] * (len(steps) - 1) + [_LAST_FRAME]
    file = BytesIO()
    next(frames).save(file, "GIF", save_all=True, append_images=frames, duration=durations, loop=0)
    return file.getvalue()


class _Film:
    """Draws the ground once, and for each frame only what moves."""

    def __init__(self, recording: Recording, speed: float) -> None:
        self._recording, scenario = recording, recording.scenario
        self._zones = zones_to_draw(recording)
        figure = Figure(figsize=tuple(_SIZE / _DPI), dpi=_DPI, facecolor=COLOURS["ground"])
        self._canvas = cast(Any, FigureCanvasAgg(figure))  # its methods carry no types
        self._axes = axes = figure.add_axes((0, 0, 1, 1))
        draw_ground(axes, scenario, self._zones.shapes)
        around = recording.surroundings
        corners = scenery.bounds(scenario.trips, self._zones.shapes)
        corners = scenery.widened(corners, [crossing.corners for crossing in around.crossings])
        half = _SIZE / 2 * ((corners[1] - corners[0]) / _SIZE).max()
        low, high = corners.mean(axis=0) - half, corners.mean(axis=0) + half
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_axis_off()
        colour = COLOURS["text"]
        figure.text(
            0.025,
            0.93,
            printable(scenario.name),
            color=colour,
            size=14,
            weight="bold",
            parse_math=False,
        )
        legend = "amber: zone in use\nbar: how far a vehicle may go"
        if around.objects or around.crossings:
            legend += "\npink: object, its reach, closed crossing"
        if around.unwatched:
            legend += "\nred: no sensor watches"
        figure.text(0.025, 0.035, legend, color=COLOURS["kerb"], size=10)
        self._canvas.draw()
        self._ground = self._canvas.copy_from_bbox(figure.bbox)
        self._pace = "" if speed == 1 else f", played at {speed:g}\N{MULTIPLICATION SIGN}"
        self._clock = figure.text(0.025, 0.88, "", color=colour, size=11)
        self._occupied = PolyCollection([], fc=COLOURS["occupied"], lw=0)
        self._stop_lines = LineCollection([], lw=2.5)
        self._bodies = PolyCollection([], ec=COLOURS["ground"], lw=0.6)
        for collection in (self._occupied, self._stop_lines, self._bodies):
            axes.add_collection(collection, autolim=False)
        self._objects = ObjectLayers(axes, around, np.array([low, high]))

    def frame(self, step: int) -> Image.Image:
        progress, bodies, fills, lines, strokes = {}, [], [], [], []
        for number, trip in enumerate(self._recording.trips):
            track = self._recording.tracks[trip.id]
            if step < track.first or (step >= track.end and not track.stays):
                continue
            colour = scenery.vehicle_colour(number)
            k = min(step, track.end - 1) - track.first
            progress[trip.id] = track.progress[k]
            bodies += body_shapes(trip.spec, track.states[k, :3])
            fills += [colour, COLOURS["ground"]]
            if (line := scenery.stop_line(trip, track.clearance[k])) is not None:
                lines.append(line)
                strokes.append(colour)
        self._occupied.set_verts([zone.outline for zone in self._zones.occupied(progress)])
        self._stop_lines.set(segments=lines, color=strokes)
        self._bodies.set(verts=bodies, facecolor=fills)
        self._clock.set_text(f"{step * CONTROL_PERIOD:.1f} s{self._pace}")
        self._canvas.restore_region(self._ground)
        self._objects.show(step)
        ground = self._occupied, *self._objects.below, self._stop_lines
        for artist in (*ground, self._bodies, self._objects.above, self._clock):
            self._axes.draw_artist(artist)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
