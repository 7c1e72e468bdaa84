"""The paper's experiments on ordering."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from benchmarks.clock import timed
from benchmarks.page import DOCS, publish, table
from intersection_core.arrays import Floats
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.conflicts import find_conflicts
from intersection_planner.ordering.decomposition.joint import configuration_space
from intersection_planner.ordering.decomposition.permutations import distinct_orders
from intersection_planner.ordering.decomposition.scoring import score_incremental, score_pairwise
from intersection_planner.ordering.ranking import forced_precedence, respectful_orders
from intersection_planner.planning import find_ordering
from intersection_planner.warm_up import warm_up
from intersection_scenarios import load_scenario

_SCORES = {"incremental": score_incremental, "pairwise": score_pairwise}
# The paper's best lengths, lower bound and seconds: incremental first, then pairwise.
_PUBLISHED = {
    "six_vehicles": ((314.79, 317.48), 283.01, (45.19, 11.47)),
    "seven_vehicles": ((294.45, 295.58), 291.07, (9.52, 2.31)),
    "eight_vehicles": ((329.94, 332.54), 326.14, (603.62, 14.87)),
}
_BUDGETS, _REPEATS = (0.005, 0.1), 30
_RANDOM_ORDERS = 1000


def main() -> None:
    for algorithm in (*_SCORES, "refined", "exact"):
        warm_up(PlannerSettings(algorithm=algorithm))
    _all_orders()
    _time_budgets()
    _time_schedule()


def _all_orders() -> None:
    rows, histograms = [], {}
    for name, (lengths, lower_bound, runtimes) in _PUBLISHED.items():
        scenario = load_scenario(name)
        conflicts = find_conflicts(scenario.trips, scenario.planner)
        space, count = configuration_space(conflicts), len(scenario.trips)
        straight = np.linalg.norm(conflicts.goal - conflicts.start)
        histograms[name] = {}
        for (algorithm, score), length, runtime in zip(
            _SCORES.items(), lengths, runtimes, strict=True
        ):
            every = np.array(list(distinct_orders(algorithm, count)))
            scores, seconds = timed(score, space, every, np.ones(count))
            found = histograms[name][algorithm] = scores[np.isfinite(scores[:, 0]), 0]
            rows.append(
                [
                    f"`{name}`",
                    algorithm,
                    f"{len(found):,} of {len(every):,}",
                    f"{found.min():.2f} ({length})",
                    f"{found.mean():.2f}",
                    f"{straight:.2f} ({lower_bound})",
                    f"{seconds:.3f} ({runtime})",
                ]
            )
    header = ["Scenario", "Algorithm", "Orders with a plan", "Best length, m", "Mean, m"]
    publish("all_orders", table([*header, "Lower bound, m", "Time, s"], rows))
    _draw(histograms, "Length over all orders (m)", "all_orders.png")


def _time_budgets() -> None:
    scenario = load_scenario("eight_vehicles")
    rows, histograms = [], {}
    for budget in _BUDGETS:
        panel = histograms[f"eight_vehicles, {1e3 * budget:g} ms"] = {}
        for algorithm in _SCORES:
            settings = replace(scenario.planner, algorithm=algorithm, time_budget=budget)
            runs = [plan_trips(scenario.trips, replace(settings, seed=k)) for k in range(_REPEATS)]
            best = panel[algorithm] = np.array([run.length for run in runs])
            tried = np.mean([run.orders_tried for run in runs])
            lengths = [f"{f(best):.2f}" for f in (np.min, np.median, np.max)]
            rows.append([f"{1e3 * budget:g} ms", algorithm, f"{tried:,.0f}", *lengths])
    header = ["Budget", "Algorithm", "Orders tried", "Shortest, m", "Median, m", "Longest, m"]
    publish("time_budget", table(header, rows))
    _draw(histograms, f"Best length of each of {_REPEATS} repeats (m)", "time_budget.png")


def _time_schedule() -> None:
    scenario = load_scenario("twenty_vehicles")
    trips, settings = scenario.trips, replace(scenario.planner, objective="makespan")
    conflicts = find_conflicts(trips, settings)
    draws = np.random.default_rng(0).random((_RANDOM_ORDERS, len(trips)))
    drawn = respectful_orders(forced_precedence(conflicts), draws)
    speeds = np.array([trip.spec.max_speed for trip in trips])
    scores, seconds = timed(score_incremental, configuration_space(conflicts), drawn, speeds)
    one_order, makespans = seconds / _RANDOM_ORDERS, scores[np.isfinite(scores[:, 1]), 1]
    label = f"one `incremental` order: mean of {_RANDOM_ORDERS:,}, {len(makespans):,} with a plan"
    rows = [
        [label, f"{makespans.mean():.2f}", "", f"{1e3 * one_order:.2f}", 1],
        [
            "the best of those",
            f"{makespans.min():.2f}",
            "",
            f"{1e3 * seconds:,.0f}",
            _RANDOM_ORDERS,
        ],
    ]
    for algorithm in ("job_shop", "exact", "refined"):
        chosen = replace(
            settings, algorithm=algorithm, time_budget=300.0 * (algorithm != "refined")
        )
        solution, seconds = timed(find_ordering, conflicts, speeds, chosen)
        makespan = (np.diff(solution.waypoints, axis=0) / speeds).max(axis=1).sum()
        gap = "" if solution.gap is None else f"{100 * solution.gap:.2f} %"
        ratio = f"{seconds / one_order:,.0f}"
        rows.append([f"`{algorithm}`", f"{makespan:.2f}", gap, f"{1e3 * seconds:,.0f}", ratio])
    header = ["Algorithm", "Makespan, s", "Gap", "Time, ms", "In incremental orders"]
    publish("time_schedule", table(header, rows))


def _draw(panels: dict[str, dict[str, Floats]], label: str, file: str) -> None:
    figure = Figure(figsize=(3.6 * len(panels), 2.9), layout="constrained")
    for axes, (title, series) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        bins = np.histogram_bin_edges(np.concatenate(list(series.values())), 30)
        for (name, values), colour in zip(series.items(), ("tab:blue", "tab:orange"), strict=True):
            shares = np.full(len(values), 100 / len(values))
            axes.hist(values, bins, weights=shares, color=colour, alpha=0.6, label=name)
            axes.axvline(values.mean(), color=colour)
        axes.set(title=title, xlabel=label, ylabel="Share (%)")
        axes.locator_params(axis="x", nbins=5)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    (DOCS / "figures").mkdir(exist_ok=True)
    figure.savefig(DOCS / "figures" / file, dpi=110)
