"""The passing order as a mixed-integer program, in a form that any solver can take."""

from typing import NamedTuple

from intersection_core.arrays import Bools, Floats
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.precedence import Precedence, precedence_graph
from intersection_planner.ordering.refinement.labels import DELAY, TAIL, blank_labels, relabel
from intersection_planner.ordering.timetable import top_speed_timetable

_ROOM = 1e-3  # seconds, so that rounding does not cut off the known order


class Program(NamedTuple):
    """A delay for each node of the graph and a binary for each open zone."""

    graph: Precedence
    least: Floats
    most: Floats
    """(n,) the delays between which every order lies that is as good as the known one."""
    needed: Bools
    """(A,) the arcs that those bounds do not already satisfy."""


def order_program(conflicts: Conflicts, speeds: Floats, objective: str, known: Floats) -> Program:
    """`known` (N,) are the arrival times of any one plan."""
    graph = precedence_graph(conflicts, [top_speed_timetable(conflicts, speeds)])
    labels = blank_labels(graph, 0)
    labels.used[TAIL] = True
    relabel(graph, labels)
    least = labels.values[0, DELAY]
    if objective == "delay":
        spare = (known - graph.arrival[0] - least[graph.last_node]).sum()
        most = least[graph.last_node][graph.owner] + spare + _ROOM
    else:
        most = known.max() - labels.values[0, TAIL] + _ROOM
    return Program(graph, least, most, most[graph.source] + graph.weight[0] > least[graph.target])
