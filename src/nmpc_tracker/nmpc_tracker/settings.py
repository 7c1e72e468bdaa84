"""How to track. Each field is also a parameter of the tracker node."""

from dataclasses import dataclass

from intersection_core.bicycle import DISCRETISATIONS
from intersection_core.settings import check_choice, setting

SOLVERS = ("acados", "slsqp")


@dataclass(frozen=True, kw_only=True)
class TrackerSettings:
    solver: str = setting("acados", "acados, or slsqp: the paper's, far too slow for real time.")
    discretisation: str = setting("rk4", "rk4, or euler: the paper's.")

    def __post_init__(self) -> None:
        check_choice("solver", self.solver, SOLVERS)
        check_choice("discretisation", self.discretisation, DISCRETISATIONS)
