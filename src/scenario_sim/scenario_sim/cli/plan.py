"""`intersection plan`."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from intersection_core.errors import InputError
from intersection_core.files import PICTURE_SUFFIXES, claim_file, write_files
from intersection_core.text import printable
from intersection_scenarios import Scenario
from scenario_sim.cli.options import add_scenario_options, chosen_scenario

if TYPE_CHECKING:
    from intersection_planner import Solution

_FIGURES = ("length", "lower_bound", "makespan", "orders_tried", "runtime_s", "conflict_runtime_s")


def add_parser(commands: Any) -> None:
    about = "Plan a scenario without driving it."
    parser = commands.add_parser("plan", help=about, description=about)
    add_scenario_options(parser)
    parser.add_argument("--json", action="store_true", help="print the plan as one JSON object")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw it as .png, .svg or .pdf")
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from intersection_planner import plan_trips
    from intersection_planner.warm_up import warm_up_for_one_plan

    scenario = _at_time_zero(chosen_scenario(arguments))
    plot = arguments.plot
    suffix = plot and claim_file(plot, PICTURE_SUFFIXES, arguments.overwrite)
    warm_up_for_one_plan(scenario.planner)
    solution = plan_trips(scenario.trips, scenario.planner, scenario.speeds, show_progress=True)
    if plot:
        from intersection_analysis.report.plan_plot import plan_picture

        write_files({plot: plan_picture(scenario, solution.plan, suffix[1:])})
    print(_as_json(solution) if arguments.json else _as_text(scenario, solution))
    return 0


def _at_time_zero(scenario: Scenario) -> Scenario:
    """Later vehicles are planned as they come, from where the others then are."""
    first = tuple(vehicle for vehicle in scenario.vehicles if vehicle.depart == 0)
    advice = "`intersection run` plans them as they come"
    if later := len(scenario.vehicles) - len(first):
        if not first:
            raise InputError(f"nothing to plan: all {later} vehicles depart after time 0; {advice}")
        print(f"note: left out {later} that depart after time 0; {advice}", file=sys.stderr)
    return replace(scenario, vehicles=first, flows=(), faults=())


def _as_json(solution: "Solution") -> str:
    return json.dumps(
        {
            "vehicles": solution.plan.vehicles,
            "waypoints": solution.waypoints.tolist(),
            **{name: getattr(solution, name) for name in _FIGURES},
            "gap": solution.gap,
            "passing_order": [passing._asdict() for passing in solution.plan.passing_order],
            "arrival_times": solution.plan.arrival_times(),
        }
    )


def _as_text(scenario: Scenario, solution: "Solution") -> str:
    plan, settings = solution.plan, scenario.planner
    gap = "" if solution.gap is None else f"\n  gap to the solver's bound: {solution.gap:.2%}"
    return (
        f"{printable(scenario.name)}: {len(plan.vehicles)} vehicles, "
        f"{len(plan.passing_order)} zones\n"
        f"  length {solution.length:.2f} m (lower bound {solution.lower_bound:.2f} m), "
        f"makespan {solution.makespan:.2f} s\n"
        f"  last arrival at {max(plan.arrival_times().values()):.1f} s "
        f"with {settings.timing} timing\n"
        f"  {settings.algorithm}, by {settings.objective}: {solution.orders_tried} orders in "
        f"{1e3 * solution.runtime_s:.1f} ms; conflicts: {1e3 * solution.conflict_runtime_s:.1f} ms"
    ) + gap
