"""How to plan. Each field is also a parameter of the planner node."""

from dataclasses import dataclass

from intersection_core.errors import InputError
from intersection_core.settings import check_choice, check_range, setting

CONFLICT_MODELS = ("footprint", "disc")
ALGORITHMS = ("refined", "incremental", "pairwise", "exact", "job_shop", "fcfs")
OBJECTIVES = ("length", "makespan", "delay")
TIMINGS = ("earliest", "relative")


@dataclass(frozen=True, kw_only=True)
class PlannerSettings:
    conflict_model: str = setting("footprint", f"One of {', '.join(CONFLICT_MODELS)}.")
    margin: float = setting(0.3, "Metres by which each body is grown on every side.")
    disc_radius: float = setting(10.0, "Metres; used by the disc model.")
    algorithm: str = setting("refined", f"One of {', '.join(ALGORITHMS)}.")
    objective: str = setting("makespan", f"One of {', '.join(OBJECTIVES)}.")
    timing: str = setting("earliest", f"One of {', '.join(TIMINGS)}.")
    orders: str = setting("auto", "How many vehicle orders to try: a number, all or auto.")
    time_budget: float = setting(0.0, "Seconds for the search of an order; 0 for no budget.")
    seed: int = setting(0, "Seeds the random orders.")

    def __post_init__(self) -> None:
        check_choice("conflict model", self.conflict_model, CONFLICT_MODELS)
        check_choice("algorithm", self.algorithm, ALGORITHMS)
        check_choice("objective", self.objective, OBJECTIVES)
        check_choice("timing", self.timing, TIMINGS)
        check_range("margin", self.margin, 0.0, 100.0)
        check_range("radius", self.disc_radius, 0.01, 1000.0)
        check_range("time_budget", self.time_budget, 0.0)
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed must be from 0 to 2^63 - 1, not {self.seed}")
        orders = str(self.orders)
        counted = orders.isascii() and orders.isdigit() and len(orders) < 10 and int(orders) > 0
        if not counted and orders not in ("all", "auto"):
            raise InputError(f"orders must be all, auto or from 1 to 999999999, not {orders!r}")
        object.__setattr__(self, "orders", orders)
