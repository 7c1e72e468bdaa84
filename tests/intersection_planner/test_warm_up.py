"""No plan waits for the compiler."""

import subprocess
import sys

import pytest

# In a process of its own, because other tests load kernels too.
SCRIPT = """
import sys
from dataclasses import replace
from numba.core.dispatcher import Dispatcher
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.warm_up import warm_up
from intersection_scenarios.generate import random_junction

def loaded():
    modules = [module for name, module in sys.modules.items() if "intersection_planner" in name]
    kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
    return {(kernel.__name__, str(types)) for kernel in kernels for types in kernel.signatures}

settings = PlannerSettings(algorithm=sys.argv[1])
warm_up(settings)
warm = loaded()
trips = random_junction(0, 9, mixed=True).trips
plan_trips(trips, settings)
plan_trips(trips, replace(settings, objective="delay", timing="relative", orders="3"))
plan_trips(trips[:1], replace(settings, objective="length"))
plan_trips(trips, replace(settings, conflict_model="disc", disc_radius=2))
assert warm and loaded() == warm, loaded() - warm
"""


@pytest.mark.parametrize("algorithm", ["refined", "pairwise", "exact"])
def test_warm_up_loads_every_kernel(algorithm):
    run = subprocess.run([sys.executable, "-c", SCRIPT, algorithm], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout == ""
