"""How to track. Each field is also a parameter of the tracker node."""

from dataclasses import dataclass

from intersection_core.bicycle import DISCRETISATIONS
from intersection_core.settings import Settings, setting

SOLVERS = ("acados", "slsqp")


@dataclass(frozen=True, kw_only=True)
class TrackerSettings(Settings):
    solver: str = setting("acados", "The paper's slsqp is too slow for real time.", choices=SOLVERS)
    discretisation: str = setting("rk4", "rk4, or euler: the paper's.", choices=DISCRETISATIONS)
