"""Import paths of earlier releases, and where their modules are now."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_PLANNER, _ORDERING = "intersection_planner", "intersection_planner.ordering"
_TRACKER, _SIM, _ANALYSIS = "nmpc_tracker", "scenario_sim", "intersection_analysis"

# The old package, the new one, and the modules that went there: `old=new` if they were renamed.
_MOVES = (
    (_PLANNER, _PLANNER, "record=clearance.record baselines=ordering.baselines"),
    (_PLANNER, f"{_PLANNER}.replanning", "admission lateness scheduler=dispatcher"),
    (_PLANNER, f"{_PLANNER}.ros", "node health roll_call"),
    (f"{_PLANNER}.timing", f"{_PLANNER}.timing", "fleet=abilities"),
    (_ORDERING, f"{_PLANNER}.timing", "sequencing"),
    (_ORDERING, _ORDERING, "schedule=waypoints refined=refinement.from_scratch"),
    (_ORDERING, f"{_ORDERING}.decomposition", "joint visibility scoring"),
    (_ORDERING, f"{_ORDERING}.decomposition", "orders=permutations search=best_of_many"),
    (_ORDERING, f"{_ORDERING}.refinement", "branching labels neighbourhoods complete"),
    (_TRACKER, f"{_TRACKER}.ros", "node host shell bridge.node=bridge"),
    (_TRACKER, f"{_TRACKER}.solvers", "acados_install acados_problem acados_solver"),
    (_TRACKER, f"{_TRACKER}.solvers", "slsqp_solver problem solver_cache=cache"),
    (_SIM, "intersection_core", "files deployment.supervisor=launching.supervisor"),
    (_SIM, "intersection_scenarios", "scenario= scenario.*=format"),
    (_SIM, "intersection_scenarios", "maps maps.demand=demand generate"),
    (_SIM, _ANALYSIS, "analysis= scenery markers=rviz maps.plot=report.plan_plot"),
    (_SIM, f"{_ANALYSIS}.verdict", "judge vehicle_figures"),
    (f"{_SIM}.analysis", f"{_ANALYSIS}.bags", "drive replay from_bag"),
    (f"{_SIM}.analysis", f"{_ANALYSIS}.bags", "bag_context=context bag_topics=topics"),
    (f"{_SIM}.analysis", f"{_ANALYSIS}.report", "animation figures page plan_plot"),
    (f"{_SIM}.analysis", f"{_ANALYSIS}.report", "top_view traffic zones"),
    (f"{_SIM}.nodes", f"{_ANALYSIS}.ros", "bag_writer recorder recorded_topics visualiser"),
    (_SIM, _SIM, "summary=run deployment.processes=deployment"),
    (_SIM, _SIM, "nodes.simulated_fleet=nodes.traffic_feed"),
)
ALIASES = {
    f"{old}.{names[0]}": f"{new}.{names[-1]}".rstrip(".")
    for old, new, modules in _MOVES
    for names in (module.split("=") for module in modules.split())
}


def _present_name(name: str) -> str | None:
    """What is in a package went with it, or else to where `package.*` says."""
    package, _, last = name.rpartition(".")
    if name in ALIASES or not package:
        return ALIASES.get(name)
    home = ALIASES.get(f"{package}.*") or _present_name(package)
    return home and f"{home}.{last}"


class AliasImporter:
    """For `sys.meta_path`. Nothing is loaded twice, so old and new names are the same objects."""

    def find_spec(self: Any, name: str, *_: object) -> ModuleSpec | None:
        if not ((present := _present_name(name)) and (real := find_spec(present))):
            return None
        is_package = real.submodule_search_locations is not None
        return ModuleSpec(name, self, origin=real.origin, is_package=is_package)

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, alias: ModuleType) -> None:
        real = import_module(str(_present_name(alias.__name__)))
        if hasattr(real, "__path__"):
            # It keeps its own name, under which Python then looks for its modules.
            vars(alias).update(__getattr__=lambda name: getattr(real, name), __dir__=real.__dir__)
        else:
            sys.modules[alias.__name__] = real

    def get_code(self, name: str) -> Any:
        """For `python -m`."""
        real: Any = find_spec(str(_present_name(name)))
        return real.loader.get_code(real.name)
