"""The summary of a simulated run."""

import math

from intersection_analysis.verdict.summary import Summary, summary_of
from intersection_core.contract import CONTROL_PERIOD
from scenario_sim.outages import PROCESS_FAULTS
from scenario_sim.run import Run


def summarise(run: Run) -> Summary:
    name, figures = run.scenario.name, dict(run.figures())
    summary = summary_of(name, run.judge, figures, run.world.time, not run.finished)
    return summary | {"idle_faults": _idle_faults(run), "plans": run.plan_count}


def _idle_faults(run: Run) -> list[int]:
    """The numbers of those that the run ended before, or that fell between two of its steps."""
    idle = []
    for number, fault in enumerate(run.scenario.faults, 1):
        first_step = math.ceil(fault.at / CONTROL_PERIOD - 1e-6) * CONTROL_PERIOD
        lasts_a_step = fault.kind in ("new_path", *PROCESS_FAULTS) and fault.kind != "clock_jump"
        if first_step > run.world.time + 1e-6 or not (lasts_a_step or fault.active(first_step)):
            idle.append(number)
    return idle
