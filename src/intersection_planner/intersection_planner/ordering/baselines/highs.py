"""Solve the mixed-integer program with HiGHS."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from intersection_core.arrays import Bools
from intersection_planner.ordering.baselines.program import Program


def solve_on_highs(
    program: Program, objective: str, time_limit: float
) -> tuple[Bools | None, float]:
    """The choice in each open zone, if any was found, and the proven lower bound in seconds.

    The variables are the nodes' delays, then the zones' binaries, then the makespan.
    """
    graph = program.graph
    nodes, zones = len(graph.owner), len(graph.pairs)
    cost = np.zeros(nodes + zones + 1)
    cost[graph.last_node if objective == "delay" else -1] = 1.0
    result = milp(
        cost,
        constraints=_constraints(program),
        integrality=np.repeat([0, 1, 0], [nodes, zones, 1]),
        bounds=Bounds(
            np.concatenate([program.least, np.zeros(zones + 1)]),
            np.concatenate([program.most, np.ones(zones), [np.inf]]),
        ),
        options={"time_limit": time_limit},
    )
    if result.x is None:
        return None, 0.0
    bound = result.mip_dual_bound if zones else result.fun
    undelayed = graph.arrival[0].sum() if objective == "delay" else 0.0
    return result.x[nodes:-1] > 0.5, float(bound + undelayed)


def _constraints(program: Program) -> LinearConstraint:
    """One row for each arc, which its zone's binary may switch off, and one for each arrival."""
    graph, needed = program.graph, program.needed
    nodes, zones, vehicles = len(graph.owner), len(graph.pairs), len(graph.last_node)
    source, target, weight = graph.source[needed], graph.target[needed], graph.weight[0, needed]
    zone, second = np.divmod(graph.option[needed], 2)
    # The least that makes the row hold whatever the two delays are.
    big = np.where(zone < zones, program.most[source] + weight - program.least[target], 0.0)
    arcs, arrivals = np.arange(len(source)), len(source) + np.arange(vehicles)
    entries = (
        (arcs, target, 1.0),
        (arcs, source, -1.0),
        (arcs, nodes + zone, np.where(second, -big, big)),
        (arrivals, nodes + zones, 1.0),
        (arrivals, graph.last_node, -1.0),
    )
    row, column, value = (
        np.concatenate(part)
        for part in zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
    )
    matrix = coo_array((value, (row, column)), shape=(len(source) + vehicles, nodes + zones + 1))
    return LinearConstraint(matrix, np.concatenate([weight - second * big, graph.arrival[0]]))
