"""The kinematic bicycle model, at the rear axle.

A state is (x, y, yaw, speed, steer) and a control is (accel, steer_rate). The functions take
numbers or CasADi symbols: `maths` is the module that supplies cos, sin and tan.
"""

import math
from collections.abc import Sequence
from types import ModuleType
from typing import Any

Vector = Sequence[Any]


def derivative(state: Vector, control: Vector, wheelbase: Any, maths: ModuleType = math) -> Vector:
    _, _, yaw, speed, steer = state
    yaw_rate = speed * maths.tan(steer) / wheelbase
    return speed * maths.cos(yaw), speed * maths.sin(yaw), yaw_rate, control[0], control[1]


def lateral_accel(speed: Any, steer: Any, wheelbase: Any, maths: ModuleType = math) -> Any:
    return speed * speed * maths.tan(steer) / wheelbase


def _advance(state: Vector, rate: Vector, duration: float) -> Vector:
    return [value + duration * change for value, change in zip(state, rate, strict=True)]


def euler_step(
    state: Vector, control: Vector, wheelbase: Any, duration: float, maths: ModuleType = math
) -> Vector:
    """The paper's update equations."""
    return _advance(state, derivative(state, control, wheelbase, maths), duration)


def rk4_step(
    state: Vector, control: Vector, wheelbase: Any, duration: float, maths: ModuleType = math
) -> Vector:
    k1 = derivative(state, control, wheelbase, maths)
    k2 = derivative(_advance(state, k1, duration / 2), control, wheelbase, maths)
    k3 = derivative(_advance(state, k2, duration / 2), control, wheelbase, maths)
    k4 = derivative(_advance(state, k3, duration), control, wheelbase, maths)
    mean = [(a + 2 * b + 2 * c + d) / 6 for a, b, c, d in zip(k1, k2, k3, k4, strict=True)]
    return _advance(state, mean, duration)


DISCRETISATIONS = {"rk4": rk4_step, "euler": euler_step}
