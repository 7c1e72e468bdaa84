"""All orders of `eight_vehicles`, compiled and in plain Python."""

import numpy as np

from benchmarks.clock import timed
from benchmarks.page import publish, table
from harness import plain
from intersection_planner import PlannerSettings
from intersection_planner.conflicts import find_conflicts
from intersection_planner.ordering.decomposition.joint import configuration_space
from intersection_planner.ordering.decomposition.permutations import distinct_orders
from intersection_planner.ordering.decomposition.scoring import score_incremental, score_pairwise
from intersection_planner.warm_up import warm_up
from intersection_scenarios import load_scenario

_VERSIONS = {
    "incremental": (score_incremental, plain.incremental),
    "pairwise": (score_pairwise, plain.pairwise_rounds),
}


def main() -> None:
    scenario = load_scenario("eight_vehicles")
    conflicts, count = find_conflicts(scenario.trips, scenario.planner), len(scenario.trips)
    space, problem = configuration_space(conflicts), plain.Problem(conflicts)
    rows = []
    for algorithm, (score, oracle) in _VERSIONS.items():
        warm_up(PlannerSettings(algorithm=algorithm))
        every = list(distinct_orders(algorithm, count))
        scores, fast = timed(score, space, np.array(every), np.ones(count))
        lengths, slow = timed(list, (plain.length(oracle(problem, order)) for order in every))
        same = np.isclose(scores[:, 0], lengths, rtol=0, atol=1e-6).sum()
        rows.append(
            [
                algorithm,
                f"{slow:.1f} s",
                f"{1e3 * fast:.0f} ms",
                f"{slow / fast:.0f}",
                f"{same:,} of {len(every):,}",
                f"{min(lengths):.4f} and {scores[:, 0].min():.4f} m",
            ]
        )
    header = ["Algorithm", "Plain Python", "Compiled", "Ratio", "Same length", "Best lengths"]
    publish("plain_python", table(header, rows))
