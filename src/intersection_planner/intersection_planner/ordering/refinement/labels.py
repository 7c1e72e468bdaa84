"""Longest paths in the precedence graph, kept up to date while options are chosen."""

from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel_inline
from intersection_planner.ordering.precedence import Precedence

# The layers of labels: the delay by the first timetable; the arrival of the last vehicle that a
# node holds up, if that node had no delay; and the delay by the last timetable.
DELAY, TAIL, SECOND_DELAY = range(3)

NEGLIGIBLE = 1e-10
"""Seconds."""


class Labels(NamedTuple):
    values: Floats
    """(depth, 3, n) a copy for each level of a search."""
    chosen: Bools
    """(2Z + 1,) the options whose arcs apply."""
    used: Bools
    """(3,) the layers that are kept up to date."""
    work: Ints
    """(1,) arcs looked at so far: a clock that every computer agrees on."""
    rows: Ints
    """(3, n + 1) where each node's part of the next three begins. Tails run against the arcs."""
    neighbour: Ints
    option: Ints
    weight: Floats
    queue: Ints
    queued: Bools


def blank_labels(graph: Precedence, depth: int) -> Labels:
    nodes = len(graph.owner)
    forward, backward = graph.source.argsort(kind="stable"), graph.target.argsort(kind="stable")
    out = graph.source[forward].searchsorted(np.arange(nodes + 1))
    back = graph.target[backward].searchsorted(np.arange(nodes + 1))
    return Labels(
        values=np.empty((depth + 1, 3, nodes)),
        chosen=np.arange(len(graph.arcs) - 1) == len(graph.arcs) - 2,
        used=np.array([True, False, False]),
        work=np.zeros(1, dtype=np.int64),
        rows=np.array([out, back, out]),
        neighbour=np.array([graph.target[forward], graph.source[backward], graph.target[forward]]),
        option=graph.option[np.array([forward, backward, forward])],
        weight=np.array(
            [graph.weight[0, forward], graph.weight[0, backward], graph.weight[-1, forward]]
        ),
        queue=np.empty(nodes, dtype=np.int64),
        queued=np.zeros(nodes, dtype=bool),
    )


@kernel_inline
def relabel(graph: Precedence, labels: Labels) -> bool:
    """Compute level 0 afresh. False if the chosen options deadlock."""
    nodes = len(graph.owner)
    for layer in range(3):
        if not labels.used[layer]:
            continue
        values = labels.values[0, layer]
        for node in range(nodes):
            values[node] = graph.arrival[0, graph.owner[node]] if layer == TAIL else 0.0
            labels.queue[node] = nodes - 1 - node if layer == TAIL else node
            labels.queued[node] = True
        if not _spread(labels, values, layer, nodes, nodes):
            return False
    return True


@kernel_inline
def choose(graph: Precedence, labels: Labels, level: int, option: int) -> bool:
    """Add an option's arcs. False if they close a deadlock."""
    labels.chosen[option] = True
    for layer in range(3):
        if not labels.used[layer]:
            continue
        values, table = labels.values[level, layer], -1 if layer == SECOND_DELAY else 0
        for arc in range(graph.arcs[option], graph.arcs[option + 1]):
            source, target = graph.source[arc], graph.target[arc]
            if layer == TAIL:
                source, target = target, source
            pushed = values[source] + graph.weight[table, arc]
            if pushed > values[target] + NEGLIGIBLE:
                values[target], labels.queue[0], labels.queued[target] = pushed, target, True
                if not _spread(labels, values, layer, 1, source):
                    return False
    return True


@kernel_inline
def _spread(labels: Labels, values: Floats, layer: int, waiting: int, origin: int) -> bool:
    """Bellman-Ford from the queued nodes. Fails on a cycle, at once if `origin` is raised."""
    rows, neighbour = labels.rows[layer], labels.neighbour[layer]
    option, weight = labels.option[layer], labels.weight[layer]
    nodes = len(values)
    head, tail = 0, waiting if waiting < nodes else 0
    rounds, left_in_round, work, consistent = 0, waiting, 0, True
    while waiting:
        node = labels.queue[head]
        head = head + 1 if head + 1 < nodes else 0
        labels.queued[node] = False
        waiting -= 1
        if not consistent:
            continue
        work += 2 + rows[node + 1] - rows[node]
        for arc in range(rows[node], rows[node + 1]):
            target, pushed = neighbour[arc], values[node] + weight[arc]
            if labels.chosen[option[arc]] & (pushed > values[target] + NEGLIGIBLE):
                values[target] = pushed
                consistent &= target != origin
                if not labels.queued[target]:
                    labels.queue[tail], labels.queued[target] = target, True
                    tail = tail + 1 if tail + 1 < nodes else 0
                    waiting += 1
        left_in_round -= 1
        if left_in_round == 0:
            rounds, left_in_round = rounds + 1, waiting
            consistent &= rounds <= nodes
    labels.work[0] += work
    return consistent
