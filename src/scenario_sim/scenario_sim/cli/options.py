"""Options that several commands share."""

import argparse
from pathlib import Path

from intersection_core.bicycle import DISCRETISATIONS
from intersection_planner.settings import ALGORITHMS, OBJECTIVES, TIMINGS
from intersection_scenarios import Scenario, load_scenario, shipped_names
from intersection_scenarios.format.model import PLANNER_OVERRIDES, overridden
from nmpc_tracker.settings import SOLVERS, TrackerSettings


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help=f"a YAML file, or one of {', '.join(shipped_names())}"
    )
    group = parser.add_argument_group("planning (these override the scenario file)")
    group.add_argument("--algorithm", choices=ALGORITHMS, help="how the passing order is found")
    group.add_argument("--objective", choices=OBJECTIVES, help="what the best order minimises")
    group.add_argument("--orders", metavar="N|all", help="how many vehicle orders to try")
    group.add_argument("--time-budget", type=float, metavar="S", help="stop trying after S seconds")
    group.add_argument("--timing", choices=TIMINGS, help="how the order becomes speeds")
    group.add_argument("--seed", type=int, metavar="N", help="for flows, orders, noise and loss")


def add_folder_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the run folder")
    parser.add_argument("--overwrite", action="store_true", help="replace a run that is in DIR")


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add_folder_options(parser)
    group, usual = parser.add_argument_group("tracking"), TrackerSettings()
    group.add_argument(
        "--solver", choices=SOLVERS, default=usual.solver, help="default: %(default)s"
    )
    group.add_argument(
        "--discretisation",
        choices=DISCRETISATIONS,
        default=usual.discretisation,
        help="of the NMPC's model; default: %(default)s",
    )


def chosen_scenario(arguments: argparse.Namespace) -> Scenario:
    overrides = {name: getattr(arguments, name) for name in PLANNER_OVERRIDES}
    return overridden(load_scenario(arguments.scenario), overrides)


def chosen_tracking(arguments: argparse.Namespace) -> TrackerSettings:
    return TrackerSettings(solver=arguments.solver, discretisation=arguments.discretisation)
