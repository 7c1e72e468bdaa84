"""The ways in which a user can name a junction."""

import logging
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.text import printable
from intersection_scenarios.format.distances import distances_to
from intersection_scenarios.format.entry import suggestion
from intersection_scenarios.format.text import parse_number, quoted
from intersection_scenarios.maps.lanes import LaneGraph

if TYPE_CHECKING:
    from intersection_scenarios.maps.junctions import Junction

_log = logging.getLogger(__name__)

_FURTHEST = 50.0  # metres from a place to the lanes of the junction that it stands for


def named_junction(
    name: str,
    graph: LaneGraph,
    candidates: Sequence["Junction"],
    listed: Callable[[], Sequence["Junction"]],
) -> "Junction":
    """By its id, its number in the list, a place X,Y or the beginning of its id, in that order."""
    by_id = {id: each for each in candidates for id in (each.id, *each.other_ids)}
    by_id = {printable(id): each for id, each in by_id.items()} | by_id  # as --list shows them
    number = re.fullmatch(r"#?(\d{1,9})", name, re.ASCII)
    row = listed()[int(number[1]) - 1 :][:1] if number and int(number[1]) else ()
    if name in by_id:
        if row and row[0] is not by_id[name]:
            _log.warning("junction %s is taken as an id; for that number, write '#%s'", name, name)
        return by_id[name]
    if row:
        return row[0]
    place = np.array([[parse_number(part) for part in name.split(",")]], dtype=np.float64)
    if place.size == 2 and np.isfinite(place).all() and candidates:
        return _at(place, graph, listed() or candidates)
    begun = {each: id for id, each in by_id.items() if name and id.startswith(name)}
    if len(begun) > 1:
        raise InputError(
            f"{len(begun)} junctions begin with {quoted(name)}; "
            "give more of the id, or the number in --list"
        )
    if not begun:
        hint = f"; --list numbers {len(listed())}" if number else suggestion(name, by_id)
        raise InputError(f"no junction {quoted(name)} is open to cars{hint}")
    return next(iter(begun))


def _at(place: Floats, graph: LaneGraph, junctions: Sequence["Junction"]) -> "Junction":
    def distance(junction: "Junction") -> float:
        lines = [graph.lanes[id].centre for id in junction.lanes] + [[junction.position] * 2]
        return min(float(distances_to(np.array(line), place)[0]) for line in lines)

    nearest = min(junctions, key=distance)
    if distance(nearest) > _FURTHEST * graph.scale:
        (x, y), (near_x, near_y) = place[0], nearest.position
        raise InputError(
            f"there is no junction near ({x:g}, {y:g}); the nearest is {quoted(nearest.id)} "
            f"at ({near_x:.1f}, {near_y:.1f})"
        )
    return nearest
