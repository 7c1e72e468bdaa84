"""The optimal control problem, for acados and for SLSQP."""
