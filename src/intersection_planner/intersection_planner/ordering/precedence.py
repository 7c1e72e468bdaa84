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
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.passing import PassingOrder, by_vehicle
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
    is_open = open_zones(conflicts)
    always = 2 * int(is_open.sum())
    # One arc for each rectangle and each vehicle that may lead there.
    leads = np.flatnonzero(~conflicts.must_lead[:, ::-1].take(conflicts.zone, axis=0))
    follows, zone, side = leads ^ 1, conflicts.zone[leads >> 1], leads & 1
    exit = conflicts.exit.ravel()[leads]
    divides = np.ones(len(leads), dtype=bool)
    if coarse and len(leads):
        divides = exit == np.maximum.reduceat(conflicts.exit, conflicts.zone_rows)[zone, side]
    owner, source, target = _nodes(conflicts, leads, divides)

    chain = np.flatnonzero(owner[1:] == owner[:-1])
    option = np.where(is_open[zone], 2 * (np.cumsum(is_open) - 1)[zone] + side, always)
    option = np.concatenate([option, np.full(len(chain), always)])
    source, target = np.concatenate([source, chain]), np.concatenate([target, chain + 1])
    weight = np.zeros((len(timetables), len(option)))
    for row, table in zip(weight, timetables, strict=True):
        row[: len(leads)] = table.exit.ravel()[leads] - table.enter.ravel()[follows]

    # Of parallel arcs, only the heaviest counts.
    key = (option * len(owner) + source) * len(owner) + target
    order = key.argsort()
    groups = np.flatnonzero(np.diff(key[order], prepend=-1))
    kept = order[groups]
    return Precedence(
        owner=owner,
        last_node=owner.searchsorted(np.arange(len(conflicts.start)), side="right") - 1,
        arrival=np.array([table.arrival for table in timetables]),
        pairs=conflicts.zones.pairs.compress(is_open, axis=0),
        arcs=option[kept].searchsorted(np.arange(always + 2)),
        option=option[kept],
        source=source[kept],
        target=target[kept],
        weight=np.ascontiguousarray(np.maximum.reduceat(weight[:, order], groups, axis=1)),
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


def _nodes(conflicts: Conflicts, leads: Ints, divides: Bools) -> tuple[Ints, Ints, Ints]:
    """Each node's vehicle, and each arc's source and target.

    Two places to wait need nodes of their own only if an exit that `divides` lies between them.
    """
    count, arcs = len(conflicts.start), len(leads)
    pairs = conflicts.pairs.ravel()
    vehicle = np.concatenate([np.arange(count), pairs[leads], pairs[leads ^ 1]])
    exits, enters = conflicts.exit.ravel()[leads] - TOUCHING, conflicts.enter.ravel()[leads ^ 1]
    order = by_vehicle(vehicle, np.concatenate([np.full(count, -np.inf), exits, enters]))
    counted = np.concatenate([np.ones(count, dtype=bool), divides, np.ones(arcs, dtype=bool)])
    marks = np.flatnonzero(counted[order])
    is_start, is_enter = order[marks] < count, order[marks] >= count + arcs
    begins = is_start.copy()
    begins[1:] |= is_enter[1:] & ~is_enter[:-1] & ~is_start[:-1]
    first = np.zeros(len(order), dtype=bool)
    first[marks[begins]] = True
    node = np.empty(len(order), dtype=np.int64)
    node[order] = np.cumsum(first) - 1
    return vehicle[order[first]], node[count : count + arcs], node[count + arcs :]
