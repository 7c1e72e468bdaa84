"""The `exact` algorithm's program on OR-Tools' CP-SAT."""

import numpy as np
from ortools.sat.python import cp_model

from intersection_core.arrays import Bools
from intersection_planner.ordering.baselines.program import Program

_TICKS = 10_000  # in a second; CP-SAT takes only integers


def solve_on_cp_sat(
    program: Program, objective: str, time_limit: float
) -> tuple[Bools | None, float]:
    """The choice in each open zone, if any was found, and the proven lower bound in seconds."""
    graph, model = program.graph, cp_model.CpModel()
    least, most = np.floor(program.least * _TICKS), np.ceil(program.most * _TICKS)
    # Rounding down keeps the bound a true one.
    weight, alone = np.floor(graph.weight[0] * _TICKS), np.floor(graph.arrival[0] * _TICKS)
    slack = len(graph.last_node)
    delay = [
        model.new_int_var(max(int(low) - slack, 0), int(high), "")
        for low, high in zip(least, most, strict=True)
    ]
    second = [model.new_bool_var("") for _ in graph.pairs]
    for arc in np.flatnonzero(program.needed):
        rule = model.add(delay[graph.target[arc]] >= delay[graph.source[arc]] + int(weight[arc]))
        zone, side = divmod(int(graph.option[arc]), 2)
        if zone < len(second):
            rule.only_enforce_if(second[zone] if side else ~second[zone])
    arrivals = [delay[node] + int(time) for node, time in zip(graph.last_node, alone, strict=True)]
    if objective == "delay":
        model.minimize(sum(arrivals))
    else:
        makespan = model.new_int_var(0, int(most.max() + alone.max()), "")
        for arrival in arrivals:
            model.add(makespan >= arrival)
        model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    # The quickest settings that were tried. For a sum, the linear relaxation is too weak to pay.
    solver.parameters.linearization_level = 0 if objective == "delay" else 1
    solver.parameters.num_workers = 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, 0.0
    choices = np.array([solver.boolean_value(binary) for binary in second], dtype=bool)
    return choices, solver.best_objective_bound / _TICKS
