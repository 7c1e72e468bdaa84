"""Objects, their reach, crossings and unwatched ground, in Matplotlib."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from intersection_analysis import scenery
from intersection_analysis.recording import Surroundings, Trail
from intersection_analysis.scenery import COLOURS
from intersection_core.arrays import Floats

_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


class ObjectLayers:
    """`view` are the picture's corners. `below` is drawn before the vehicles, and `above` after."""

    def __init__(self, axes: Axes, around: Surroundings, view: Floats) -> None:
        self._around, self._everywhere = around, view[_SQUARE, [0, 1]]
        self._stripes = [scenery.stripes(crossing.corners) for crossing in around.crossings]
        self._crossings = PolyCollection([s for stripes in self._stripes for s in stripes], lw=0)
        self._unwatched = PolyCollection([], fc=to_rgba(COLOURS["alarm"], 0.2), lw=0)
        colour = COLOURS["object"]
        self._reaches = PolyCollection([], fc=to_rgba(colour, 0.15), ec=colour, lw=0.5)
        self.above = PolyCollection([], fc=colour, ec=COLOURS["text"], lw=0.9)
        self.below = self._crossings, self._unwatched, self._reaches
        for collection in (*self.below, self.above):
            axes.add_collection(collection, autolim=False)

    def show(self, step: int) -> None:
        around = self._around
        self._crossings.set_facecolor(
            [
                to_rgba(COLOURS["object" if crossing.is_marked(step) else "crossing"], 0.6)
                for crossing, stripes in zip(around.crossings, self._stripes, strict=True)
                for _ in stripes
            ]
        )
        silent = [ground.corners for ground in around.unwatched if ground.is_marked(step)]
        self._unwatched.set_verts([each if len(each) else self._everywhere for each in silent])
        self._reaches.set_verts([scenery.capsule_outline(*r) for r in _at(around.reaches, step)])
        self.above.set_verts([scenery.object_outline(*r[:6]) for r in _at(around.objects, step)])


def _at(trails: Sequence[Trail], step: int) -> list[Floats]:
    return [t.rows[step - t.first] for t in trails if t.first <= step < t.end]
