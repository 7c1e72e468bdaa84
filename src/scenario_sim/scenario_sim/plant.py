"""The bicycle model over one control period, for every vehicle."""

import math

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel, kernel_inline

FIGURES = ("wheelbase", "max_steer", "actuator_lag")


@kernel
def integrate(
    states: Floats, accels: Floats, inputs: Floats, figures: Floats, substeps: int, period: float
) -> Floats:
    """The states (substeps + 1, N, 5), by RK4. `accels` (N,) lag behind the inputs, and move on.

    A row of `inputs` is an acceleration, a steering rate, and a deceleration that does not wait
    for the actuators, or 0. A row of `figures` is as in `FIGURES`.
    """
    track, step = np.empty((substeps + 1, len(states), 5)), period / substeps
    for k in range(len(states)):
        x, y, yaw, speed, steer = (
            states[k, 0],
            states[k, 1],
            states[k, 2],
            states[k, 3],
            states[k, 4],
        )
        accel, steer_rate, forced = inputs[k, 0], inputs[k, 1], inputs[k, 2]
        wheelbase, widest, lag = figures[k, 0], figures[k, 1], max(figures[k, 2], 1e-9)
        gap, held = accels[k] - accel, 0.0
        for substep in range(substeps + 1):
            time = substep * step
            kept = math.exp(-time / lag)
            free = states[k, 3] + accel * time + gap * lag * (1 - kept)
            # Brakes hold a vehicle and never reverse it, and the steering has end stops.
            held = min(held, free)
            new_speed = (
                max(states[k, 3] - forced * time, 0.0) if forced and substep else free - held
            )
            new_steer = min(max(states[k, 4] + steer_rate * time, -widest), widest)
            if substep:
                rolling = 0.0 if forced == math.inf else speed
                x, y, yaw = _rk4(x, y, yaw, rolling, new_speed, steer, new_steer, wheelbase, step)
            speed, steer, accels[k] = new_speed, new_steer, accel if forced else accel + gap * kept
            row = track[substep, k]
            row[0], row[1], row[2], row[3], row[4] = x, y, yaw, speed, steer
    return track


@kernel_inline
def _rk4(
    x: float,
    y: float,
    yaw: float,
    speed: float,
    new_speed: float,
    steer: float,
    new_steer: float,
    wheelbase: float,
    step: float,
) -> tuple[float, float, float]:
    """The next pose, while speed and steering angle change evenly."""
    mean = (speed + new_speed) / 2
    first, last = speed * math.tan(steer) / wheelbase, new_speed * math.tan(new_steer) / wheelbase
    middle = mean * math.tan((steer + new_steer) / 2) / wheelbase
    for pace, turned in (
        (speed, 0.0),
        (2 * mean, first * step / 2),
        (2 * mean, middle * step / 2),
        (new_speed, middle * step),
    ):
        x += step / 6 * pace * math.cos(yaw + turned)
        y += step / 6 * pace * math.sin(yaw + turned)
    return x, y, yaw + step / 6 * (first + 4 * middle + last)
