"""How to plan. Each field is also a parameter of the planner node."""

from dataclasses import dataclass

from intersection_core.errors import InputError
from intersection_core.settings import Settings, setting

CONFLICT_MODELS = ("footprint", "disc")
ALGORITHMS = ("refined", "incremental", "pairwise", "exact", "job_shop", "fcfs")
OBJECTIVES = ("length", "makespan", "delay")
TIMINGS = ("earliest", "relative")


@dataclass(frozen=True, kw_only=True)
class PlannerSettings(Settings):
    conflict_model: str = setting("footprint", "What may not overlap.", choices=CONFLICT_MODELS)
    margin: float = setting(0.3, "Metres by which each body is grown on every side.", 0.0, 100.0)
    disc_radius: float = setting(10.0, "Metres; used by the disc model.", 0.01, 1000.0)
    algorithm: str = setting("refined", "How the passing order is found.", choices=ALGORITHMS)
    objective: str = setting("makespan", "What the best order minimises.", choices=OBJECTIVES)
    timing: str = setting("earliest", "How the order becomes speeds.", choices=TIMINGS)
    orders: str = setting("auto", "How many vehicle orders to try: a number, all or auto.")
    time_budget: float = setting(0.0, "Seconds for the search of an order; 0 for no budget.", 0.0)
    seed: int = setting(0, "Seeds the random orders.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed must be from 0 to 2^63 - 1, not {self.seed}")
        orders = str(self.orders)
        counted = orders.isascii() and orders.isdigit() and len(orders) < 10 and int(orders) > 0
        if not counted and orders not in ("all", "auto"):
            raise InputError(f"orders must be all, auto or from 1 to 999999999, not {orders!r}")
        object.__setattr__(self, "orders", orders)
