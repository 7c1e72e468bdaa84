"""The figures of the steering, or of a differential drive's turning."""

import math

import numpy as np

from intersection_analysis.identify.actuator import is_held_down, overdriven
from intersection_analysis.identify.figures import (
    DOWN,
    NEAREST,
    TIME_RESOLUTION,
    UP,
    Estimate,
    Findings,
)
from intersection_analysis.identify.fitting import Fit, Misfit
from intersection_analysis.identify.turning_model import TurningModel

_WEAVE = "At a steady speed, step the steering a little left and right every 2 s, for 40 s."
_ADVICE = {
    "steer_lag": _WEAVE,
    "steer_delay": _WEAVE,
    "wheelbase": "Measure it and give --wheelbase, or weave both at low and at top speed.",
    "max_steer_rate": "At low speed, throw the steering from one full lock to the other.",
    "max_yaw_rate": "Turn on the spot, slowly and then faster than the robot can. "
    "If it is a car that takes twists, give --wheelbase instead.",
}
_LEAST_SATURATION = 0.15  # seconds
_ON_THE_SPOT = 0.05  # metres of turning radius
_AGREEMENT = 0.1


def advice_for(model: TurningModel, wheelbase: float | None) -> dict[str, str]:
    """For each figure that this kind of vehicle has, what to drive."""
    names = ["max_yaw_rate"] if model.is_differential else ["max_steer_rate"]
    if not (model.is_differential or wheelbase):
        names.append("wheelbase")
    return {name: _ADVICE[name] for name in ("steer_lag", "steer_delay", *names)}


def find_turning_figures(
    model: TurningModel, fit: Fit, wheelbase: float | None, findings: Findings
) -> None:
    lagless = model.misses(fit.values, lagless=True)
    negligible = max(2e-3 * float(np.std(model.within_windows(model.measured))), 1e-5)
    misfit = Misfit.of(model.misses(fit.values), lagless, negligible)
    if misfit.is_bad:
        findings.reject(tuple(advice_for(model, wheelbase)), misfit.describe("steering"))
        return
    if misfit.is_loose:
        findings.warnings.append(misfit.describe("steering"))
    _lags(fit, findings)
    if model.is_differential:
        _yaw_rate(model, fit, findings)
    else:
        _wheels(model, fit, wheelbase, findings)


def _lags(fit: Fit, findings: Findings) -> None:
    """Of two lags the lesser counts half as lag and half as delay, which keeps their sum."""
    lesser, greater = sorted(("lag", "second_lag"), key=fit.values.__getitem__)
    lag = fit.estimate(**{greater: 1, lesser: 0.5})
    delay = fit.estimate(**{"delay": 1, lesser: 0.5})
    advice = _WEAVE
    if (both := fit.estimate(delay=1, lag=1, second_lag=1)).is_sure(TIME_RESOLUTION):
        advice = f"Lag and delay are {both.value:.2g} s together. {_WEAVE}"
    # Where one is too short the other is too long, so half the usual caution covers their sum.
    for name, estimate in (("steer_lag", lag), ("steer_delay", delay)):
        findings.offer(name, estimate, UP, advice, TIME_RESOLUTION, caution=0.5)


def _yaw_rate(model: TurningModel, fit: Fit, findings: Findings) -> None:
    """Only a turn on the spot shows that it is no car, whose steering would saturate too."""
    ceiling, gain = fit.values["ceiling"], fit.values["gain"]
    yaw_rates = np.abs(model.yaw_rates(fit.values))
    shows = (np.abs(model.commanded) > 1.1 * ceiling) & (yaw_rates > 0.95 * gain * ceiling)
    shows &= np.abs(model.speeds) < _ON_THE_SPOT * yaw_rates
    if shows.sum() * model.line.step < _LEAST_SATURATION:
        findings.missing["max_yaw_rate"] = _ADVICE["max_yaw_rate"]
        return
    fastest = Estimate(gain * ceiling, fit.estimate(ceiling=gain, gain=ceiling).doubt)
    findings.offer("max_yaw_rate", fastest, DOWN, _ADVICE["max_yaw_rate"])


def _wheels(model: TurningModel, fit: Fit, wheelbase: float | None, findings: Findings) -> None:
    values, apparent = fit.values, fit.estimate(wheelbase=1)
    if wheelbase is None:
        findings.offer("wheelbase", apparent, NEAREST, _ADVICE["wheelbase"])
    elif abs(apparent.value - wheelbase) > _AGREEMENT * wheelbase + apparent.doubt:
        findings.warnings.append(
            f"The vehicle turns as if its wheelbase were {apparent.value:.3g} m. "
            "Check --wheelbase, and calibrate the steering."
        )
    turns = model.undelayed(values)
    limited = overdriven(model.targets(values), turns, values["lag"], values["rate"])
    if limited.sum() * model.line.step < _LEAST_SATURATION:
        advice = _ADVICE["max_steer_rate"]
        findings.missing["max_steer_rate"] = f"The drive did not reach this limit. {advice}"
    else:
        findings.offer("max_steer_rate", fit.estimate(rate=1), DOWN, _ADVICE["max_steer_rate"])
    if is_held_down(model.commanded, turns, lock := values["ceiling"], model.line.step):
        findings.warnings.append(
            f"It steers no further than {math.degrees(lock):.1f} degrees: mind max_steer_deg."
        )
