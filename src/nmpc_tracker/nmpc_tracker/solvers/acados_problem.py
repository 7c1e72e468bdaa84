"""The problem in acados's terms. A vehicle's size and limits are set at run time."""

from functools import cache
from typing import Any

import numpy as np

from intersection_core.bicycle import DISCRETISATIONS, lateral_accel
from intersection_core.contract import CONTROL_PERIOD
from nmpc_tracker.solvers import problem
from nmpc_tracker.solvers.acados_install import casadi, template

# The lateral limit is soft, so that a vehicle found beyond it still has a solution.
_LATERAL_PENALTY, _LATERAL_PENALTY_SQUARED = 1e3, 1e3


def build_model(name: str, discretisation: str) -> Any:
    """The previous input rides along as two more states, for the input-change term.

    Each stage's parameters are the five reference states, the wheelbase and the lateral limit.
    """
    state, previous = casadi.SX.sym("state", 5), casadi.SX.sym("previous", 2)
    control, parameters = casadi.SX.sym("control", 2), casadi.SX.sym("parameters", 7)
    error, wheelbase, lateral_limit = state - parameters[:5], parameters[5], parameters[6]
    following = DISCRETISATIONS[discretisation](
        casadi.vertsplit(state), casadi.vertsplit(control), wheelbase, CONTROL_PERIOD, casadi
    )
    model = template.AcadosModel()
    model.name = name
    model.x, model.u, model.p = casadi.vertcat(state, previous), control, parameters
    model.disc_dyn_expr = casadi.vertcat(*following, control)
    model.cost_y_expr = casadi.vertcat(error, control, control - previous)
    model.cost_y_expr_e = error[:4]
    model.con_h_expr = lateral_accel(state[3], state[4], wheelbase, casadi) / lateral_limit
    return model


def build_slow_model(name: str, discretisation: str) -> Any:
    """The steering's set point is an eighth state, and a `SlowStage` replaces the wheelbase."""
    state, previous = casadi.SX.sym("state", 5), casadi.SX.sym("previous", 2)
    set_point, control = casadi.SX.sym("set_point"), casadi.SX.sym("control", 2)
    parameters = casadi.SX.sym("parameters", 6 + len(problem.SlowStage._fields))
    stage, lateral_limit = problem.SlowStage(*casadi.vertsplit(parameters[5:-1])), parameters[-1]
    error = (state - parameters[:5]) * casadi.vertcat(1, 1, stage.yaw_factor, 1, 1)
    effort = casadi.vertcat(control[0], (control[1] - stage.steer_rate) * stage.effort_factor)
    following = problem.lagging_step(
        discretisation, casadi.vertsplit(state), set_point, casadi.vertsplit(control), stage, casadi
    )
    model = template.AcadosModel()
    model.name = name
    model.x, model.u, model.p = casadi.vertcat(state, previous, set_point), control, parameters
    model.disc_dyn_expr = casadi.vertcat(
        *following, control, set_point + control[1] * CONTROL_PERIOD
    )
    model.cost_y_expr = casadi.vertcat(error, effort, control - previous)
    model.cost_y_expr_e = error[:4]
    speed = state[3] + stage.extra_speed
    model.con_h_expr = lateral_accel(speed, state[4], stage.wheelbase, casadi) / lateral_limit
    return model


@cache
def build_problem(name: str, discretisation: str, slow: bool) -> Any:
    ocp = template.AcadosOcp()
    ocp.model = (build_slow_model if slow else build_model)(name, discretisation)
    ocp.dims.N = problem.HORIZON
    ocp.parameter_values = np.ones(ocp.model.p.numel())

    cost = ocp.cost
    cost.cost_type = cost.cost_type_e = "NONLINEAR_LS"
    cost.W = np.diag([*problem.STATE_WEIGHTS, *problem.EFFORT_WEIGHTS, *problem.CHANGE_WEIGHTS])
    cost.W_e = np.diag(problem.TERMINAL_WEIGHTS)
    cost.yref, cost.yref_e = np.zeros(len(cost.W)), np.zeros(len(cost.W_e))
    cost.zl = cost.zu = np.array([_LATERAL_PENALTY])
    cost.Zl = cost.Zu = np.array([_LATERAL_PENALTY_SQUARED])

    limits = ocp.constraints
    limits.x0, bounded = np.zeros(ocp.model.x.numel()), [3, 7 if slow else 4]
    limits.idxbu, limits.lbu, limits.ubu = np.array([0, 1]), -np.ones(2), np.ones(2)
    limits.idxbx, limits.lbx, limits.ubx = np.array(bounded), -np.ones(2), np.ones(2)
    limits.idxbx_e, limits.lbx_e, limits.ubx_e = np.array(bounded), -np.ones(2), np.ones(2)
    limits.idxsh, limits.lh, limits.uh = np.array([0]), -np.ones(1), np.ones(1)

    options = ocp.solver_options
    # acados multiplies stage costs by the step. The model holds the real one, so this can be 1.
    options.tf = float(problem.HORIZON)
    options.integrator_type = "DISCRETE"
    options.nlp_solver_type = "SQP_RTI"
    options.hessian_approx = "GAUSS_NEWTON"
    options.qp_solver = "PARTIAL_CONDENSING_HPIPM"
    options.qp_solver_iter_max = 50
    # These cut the QP's time to a third, and move the first input by under 0.01.
    options.hpipm_mode, options.qp_solver_ric_alg = "SPEED_ABS", 0
    for residual in ("stat", "eq", "ineq", "comp"):
        setattr(options, f"qp_solver_tol_{residual}", 1e-3)
    return ocp
