"""The precedence graph, on which passing orders are compared.

A *node* is a stretch of one vehicle's path, and its label is the vehicle's delay there. An *arc*
says that its target's delay is at least its source's plus a weight. A zone in which either vehicle
may lead is *open*: open zone z has the two *options* 2z and 2z + 1, for its first or second vehicle
in the lead, and each option brings its own arcs. One last option holds the arcs that always apply.
Labels that satisfy the chosen arcs are a conflict-free schedule, so such an order cannot deadlock.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.sorting import grouped
from intersection_planner.ordering.timetable import Timetable

TOUCHING = 1e-7
"""Metres. A vehicle that waits this near to an exit has passed it."""


class Precedence(NamedTuple):
    """n nodes and A arcs among N vehicles, with Z open zones and weights from T timetables."""

    owner: Ints
    """(n,) each node's vehicle."""
    last_node: Ints
    """(N,)"""
    arrival: Floats
    """(T, N) without delay."""
    pairs: Ints
    """(Z, 2)"""
    arcs: Ints
    """(2Z + 2,) where each option's arcs begin."""
    option: Ints
    source: Ints
    target: Ints
    weight: Floats
    """(T, A)"""


def precedence_graph(
    conflicts: Conflicts, timetables: Sequence[Timetable], *, coarse: bool = False
) -> Precedence:
    """A `coarse` graph is several times smaller, and may overstate a delay or miss an order.

    In it, a vehicle takes all its waiting for a staircase where it last left a zone.
    """
    is_open, count = open_zones(conflicts), len(conflicts.start)
    pairs, enter, exit = conflicts.pairs.ravel(), conflicts.enter.ravel(), conflicts.exit.ravel()
    leads, option, divides = _leads(conflicts.zone, conflicts.must_lead, exit, conflicts.zones.exit)
    owner, source, target = _nodes(count, pairs, enter, exit, leads, divides | (not coarse))
    weights = np.array([t.exit.take(leads) - t.enter.take(leads ^ 1) for t in timetables])
    return Precedence(
        owner,
        owner.searchsorted(np.arange(count), side="right") - 1,
        np.array([table.arrival for table in timetables]),
        conflicts.zones.pairs.compress(is_open, axis=0),
        *_arcs(owner, 2 * int(np.count_nonzero(is_open)), option, source, target, weights),
    )


def open_zones(conflicts: Conflicts) -> Bools:
    is_open: Bools = ~(conflicts.must_lead[:, 0] | conflicts.must_lead[:, 1])
    return is_open


def choices_of(order: PassingOrder) -> Bools:
    """(Z,) whether the second vehicle leads in each open zone."""
    return order.firsts[:, 1].compress(open_zones(order.conflicts))


def order_from(conflicts: Conflicts, choices: Bools) -> PassingOrder:
    second = conflicts.must_lead[:, 1].copy()
    second[open_zones(conflicts)] = choices
    return PassingOrder(conflicts, np.column_stack([~second, second]))


@kernel
def _leads(
    zone: Ints, must_lead: Bools, exit: Floats, last_exit: Floats
) -> tuple[Ints, Ints, Bools]:
    """For each rectangle and vehicle that may lead there: its place in an (R, 2) array, its
    option, and whether that is where it leaves the zone."""
    options, opened = np.full(len(must_lead), -1), 0
    for k in range(len(must_lead)):
        if not (must_lead[k, 0] or must_lead[k, 1]):
            options[k], opened = 2 * opened, opened + 1
    leads, option = np.empty(len(exit), dtype=np.int64), np.empty(len(exit), dtype=np.int64)
    leaves, count = np.empty(len(exit), dtype=np.bool_), 0
    for place in range(len(exit)):
        k, side = zone[place >> 1], place & 1
        if not must_lead[k, 1 - side]:
            leads[count], option[count] = place, 2 * opened if options[k] < 0 else options[k] + side
            leaves[count], count = exit[place] == last_exit[k, side], count + 1
    return leads[:count], option[:count], leaves[:count]


@kernel
def _nodes(
    count: int, pairs: Ints, enter: Floats, exit: Floats, leads: Ints, divides: Bools
) -> tuple[Ints, Ints, Ints]:
    """Each node's vehicle, and each arc's source and target.

    Two places to wait need nodes of their own only if an exit that `divides` lies between them.
    """
    arcs = len(leads)
    vehicles, places = np.empty(2 * arcs, dtype=np.int64), np.empty(2 * arcs)
    for arc, lead in enumerate(leads):
        vehicles[arc], places[arc] = pairs[lead], exit[lead] - TOUCHING
        vehicles[arcs + arc], places[arcs + arc] = pairs[lead ^ 1], enter[lead ^ 1]
    order, begins = grouped(vehicles, places, count)
    owner, node, last = np.empty(count + arcs, dtype=np.int64), np.empty_like(vehicles), -1
    for vehicle in range(count):
        last, has_left = last + 1, False
        owner[last] = vehicle
        for event in order[begins[vehicle] : begins[vehicle + 1]]:
            if event < arcs:
                has_left |= divides[event]
            elif has_left:
                last, has_left = last + 1, False
                owner[last] = vehicle
            node[event] = last
    return owner[: last + 1], node[:arcs], node[arcs:]


@kernel
def _arcs(
    owner: Ints, always: int, option: Ints, source: Ints, target: Ints, weights: Floats
) -> tuple[Ints, Ints, Ints, Ints, Floats]:
    """With one from each node to its vehicle's next. Of parallel arcs, only the heaviest counts."""
    nodes, given = len(owner), len(option)
    options, ends, count = np.full(given + nodes, always), np.empty(given + nodes), given
    for arc in range(given):
        options[arc], ends[arc] = option[arc], source[arc] * nodes + target[arc]
    for node in range(nodes - 1):
        if owner[node] == owner[node + 1]:
            ends[count], count = node * nodes + node + 1, count + 1
    order, begins = grouped(options[:count], ends[:count], always + 1)
    arcs, heaviest = np.empty((3, count), dtype=np.int64), np.full((len(weights), count), -np.inf)
    firsts, kept = np.zeros(always + 2, dtype=np.int64), 0
    for choice in range(always + 1):
        for place in range(begins[choice], begins[choice + 1]):
            arc = order[place]
            if place == begins[choice] or ends[arc] != ends[order[place - 1]]:
                arcs[0, kept], kept = choice, kept + 1
                arcs[1, kept - 1], arcs[2, kept - 1] = divmod(int(ends[arc]), nodes)
            for table in range(len(weights)):
                weight = weights[table, arc] if arc < given else 0.0
                heaviest[table, kept - 1] = max(heaviest[table, kept - 1], weight)
        firsts[choice + 1] = kept
    return firsts, arcs[0, :kept], arcs[1, :kept], arcs[2, :kept], heaviest[:, :kept].copy()
