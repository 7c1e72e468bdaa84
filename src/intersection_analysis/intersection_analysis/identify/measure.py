"""From a drive to all that it shows."""

import numpy as np

from intersection_analysis.identify import speed, turning
from intersection_analysis.identify.age import find_age
from intersection_analysis.identify.drive import Drive, Request
from intersection_analysis.identify.figures import Figure, Findings, Trace
from intersection_analysis.identify.fitting import Fit
from intersection_analysis.identify.mounting import Strides, find_mounting
from intersection_analysis.identify.noise import find_noise
from intersection_analysis.identify.speed_model import SpeedModel
from intersection_analysis.identify.turning_model import TurningModel
from intersection_core.arrays import Floats
from intersection_core.errors import InputError

_CLEAR = 5.0  # times the noise
_STILL = 1e-4  # m/s and rad/s
_LEAST_SAMPLES = 25
_SLOPE_SPAN = 0.1  # seconds


def measure(drive: Drive, request: Request) -> Findings:
    findings, motion = Findings(warnings=list(drive.warnings)), drive.motion
    strides = Strides(motion)
    if problem := strides.disagreement():
        raise InputError(f"{motion.topic!r} contradicts itself: {problem}")
    rolling = SpeedModel(drive)
    _check_driven(drive, rolling)
    rolled = rolling.fit()
    speed.find_speed_figures(rolling, rolled, findings)
    findings.traces.append(_speed_trace(rolling, rolled))
    steering = TurningModel(drive, request.wheelbase, rolled.values["timeout"])
    steered = steering.fit() if _was_steered(steering) else None
    if steered:
        turning.find_turning_figures(steering, steered, request.wheelbase, findings)
        findings.traces.append(_turning_trace(steering, steered))
    else:
        findings.missing |= turning.advice_for(steering, request.wheelbase)
    find_age(motion, findings)
    speeds = rolling.speeds(rolled.values, rolling.line.times)
    turned = steering.turned(steered.values) if steered else np.zeros_like(speeds)
    find_noise(motion, rolling.line, speeds, turned, findings)
    find_mounting(strides, findings)
    for name in ("wheelbase", "pose_y", "pose_yaw_deg"):
        if given := getattr(request, name):
            findings.figures[name] = Figure(given, "as given")
    return findings


def _check_driven(drive: Drive, model: SpeedModel) -> None:
    if not model.top:
        raise InputError(f"{drive.commands.topic!r} never commands a speed")
    if np.quantile(np.abs(model.measured), 0.99) <= max(_CLEAR * model.noise, _STILL):
        raise InputError(f"by {drive.motion.topic!r} the vehicle never moves")


def _was_steered(model: TurningModel) -> bool:
    return len(model.times) >= _LEAST_SAMPLES and bool(np.ptp(model.commanded) > _STILL)


def _speed_trace(model: SpeedModel, fit: Fit) -> Trace:
    commanded = model.line.at(model.times, model.commanded)
    fitted = model.speeds(fit.values, model.times)
    return Trace("speed (m/s)", model.times, commanded, model.measured, fitted)


def _turning_trace(model: TurningModel, fit: Fit) -> Trace:
    times = model.times

    def slope(of: Floats) -> Floats:
        before, after = times - _SLOPE_SPAN / 2, times + _SLOPE_SPAN / 2
        return np.asarray(np.interp(after, times, of) - np.interp(before, times, of)) / _SLOPE_SPAN

    commanded = model.line.at(times, model.yaw_rates(fit.values, lagless=True))
    fitted = slope(model.line.at(times, model.turned(fit.values)))
    return Trace("yaw rate (rad/s)", times, commanded, slope(model.measured), fitted)
