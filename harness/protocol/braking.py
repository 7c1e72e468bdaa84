"""The least and the most that a car can yet drive, from its true state."""

import math

import numpy as np

from harness.protocol.car import LIFETIME, PERIOD

MOMENTS = np.arange(0.0, 8.0, 0.02)
"""Seconds from now. Every kind of car stands by the last."""


def sure_stop(car):
    """The progress that it reaches even if it brakes its hardest from now."""
    speed = car.speed if car.on_road else 0.0  # One that is outside may stay there.
    return car.place.progress + speed**2 / (2 * car.hardest_decel)


def least_progress(car):
    """At each of `MOMENTS`, if it brakes its hardest from now."""
    here, decel = car.place.progress, car.hardest_decel
    if not car.on_road or decel == math.inf:
        return np.full(len(MOMENTS), here)
    braking = np.minimum(MOMENTS, car.speed / decel)
    return here + (car.speed - decel * braking / 2) * braking


def most_progress(car, step):
    """At each of `MOMENTS`, if it obeys its control to the end and then brakes, with its lag."""
    spec, (accel, age) = car.spec, car.last_accel(step)
    life = max(LIFETIME - age, 0) * PERIOD
    accel = min(max(accel, -spec.max_decel), spec.max_accel) if life else -spec.max_decel

    def gain(since):
        """Of speed, after a unit step in the acceleration that is asked for."""
        since, lag = np.maximum(since, 0.0), spec.actuator_lag
        return since + lag * np.expm1(-since / lag) if lag else since

    speeds = car.speed + car.accel * MOMENTS + (accel - car.accel) * gain(MOMENTS)
    speeds -= (spec.max_decel + accel) * gain(MOMENTS - life)
    speeds -= np.minimum(np.minimum.accumulate(speeds), 0.0)  # Brakes never reverse it.
    steps = (speeds[1:] + speeds[:-1]) / 2 * MOMENTS[1]
    return car.place.progress + np.concatenate([[0.0], steps.cumsum()])
