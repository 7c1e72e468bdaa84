"""The figures of the motor and the brakes."""

import numpy as np

from intersection_analysis.identify.actuator import is_held_down, overdriven, spells
from intersection_analysis.identify.figures import (
    DOWN,
    TIME_RESOLUTION,
    UP,
    Estimate,
    Figure,
    Findings,
    rounded,
)
from intersection_analysis.identify.fitting import Fit, Misfit
from intersection_analysis.identify.speed_model import SpeedModel
from intersection_core.arrays import Floats

ADVICE = {
    "actuator_lag": "Ramp the speed up to top speed and down again at half the limits, twice.",
    "max_accel": "From rest, command top speed at once.",
    "max_decel": "At top speed, command zero at once, three times.",
    "least_speed": "From rest, raise the speed over 10 s until the vehicle has rolled for 3 s.",
    "driver_timeout": "At low speed and with room ahead, send no command for 3 s, twice.",
}

_NO_DEAD_BAND = 0.03  # m/s
_DEAD_BAND_DOUBT = 0.14
_LEAST_SATURATION = 0.1  # seconds
_CLEAR = 10.0  # times the noise
_LEAST_SAMPLES = 3
_LONG_SILENCE = 1.0  # seconds


def find_speed_figures(model: SpeedModel, fit: Fit, findings: Findings) -> None:
    misfit = Misfit.of(
        model.misses(fit.values),
        model.measured - model.line.at(model.times, model.targets(fit.values)),
        negligible=1e-3 * model.top,
    )
    if misfit.is_bad:
        findings.reject(tuple(ADVICE), misfit.describe("speed"))
        return
    if misfit.is_loose:
        findings.warnings.append(misfit.describe("speed"))
    _lag(fit, findings)
    _limits(model, fit, findings)
    _dead_band(model, fit, findings)
    _timeout(model, fit, findings)
    if abs((gain := fit.estimate(gain=1)).value - 1) > 0.05 + gain.doubt:
        findings.warnings.append(
            f"The vehicle drives at {gain.value:.0%} of the commanded speed. Calibrate its driver."
        )
    speeds, ceiling = model.undelayed(fit.values) / gain.value, fit.values["ceiling"]
    if is_held_down(model.commanded, speeds, ceiling, model.line.step):
        findings.warnings.append(f"It obeys no speed over {ceiling:.3g} m/s: mind max_speed.")


def _lag(fit: Fit, findings: Findings) -> None:
    """Stopping rests on the lag in braking. That in speeding up counts if it is surely longer."""
    braking = fit.estimate(delay=1, braking_lag=1, second_lag=1)
    rising = fit.estimate(delay=1, lag=1, second_lag=1)
    rising_counts = braking.is_sure(TIME_RESOLUTION) and rising.is_sure(TIME_RESOLUTION)
    lag = max(braking, rising) if rising_counts else braking
    findings.offer("actuator_lag", lag, UP, ADVICE["actuator_lag"], TIME_RESOLUTION)


def _limits(model: SpeedModel, fit: Fit, findings: Findings) -> None:
    values, line = fit.values, model.line
    targets, speeds = model.targets(values), model.undelayed(values)
    slows = (targets - speeds) * speeds < 0
    rising = ~slows & overdriven(targets, speeds, values["lag"], values["accel"])
    braking = slows & overdriven(targets, speeds, values["braking_lag"], values["decel"])
    # On a gentle slope, a limit that is not there can pass for a lag.
    clear = np.abs(targets - speeds) > _CLEAR * model.problem.scale
    rising, braking = rising & clear, braking & clear & ~model.timed_out(values)
    for name, unknown, limited in (("max_accel", "accel", rising), ("max_decel", "decel", braking)):
        if limited.sum() * line.step < _LEAST_SATURATION:
            findings.missing[name] = f"The drive did not reach this limit. {ADVICE[name]}"
            continue
        # A second lag may have kept the vehicle from ever showing all of the limit.
        shown = np.abs(np.diff(line.smoothed(speeds, values["second_lag"]))) / line.step
        most = shown[slows[1:] == (unknown == "decel")].max()
        rate = fit.estimate(**{unknown: min(most / values[unknown], 1.0)})
        seen = _rates_seen(model, fit, limited)
        # The fit is a mean over all of them, and a promise must hold for the weakest.
        weaker = [each for each in seen if each.value + 1.5 * each.doubt < rate.value]
        if weaker and (weakest := min(weaker)).value < rate.value - rate.doubt:
            safe = rounded(max(weakest.value - weakest.doubt, weakest.value / 2), DOWN)
            findings.figures[name] = Figure(safe, f"the weakest seen, {weakest}; mean {rate}")
        else:
            findings.offer(name, rate, DOWN, ADVICE[name])


def _rates_seen(model: SpeedModel, fit: Fit, limited: np.ndarray) -> list[Estimate]:
    """The measured change of speed in each spell at the limit, and in each half of one."""
    rates = []
    for first, after in spells(limited):
        begin, end = model.line.times[[first, after - 1]] + fit.values["delay"]
        begin += 4 * fit.values["second_lag"] + TIME_RESOLUTION
        rows = np.flatnonzero((begin <= model.times) & (model.times <= end))
        for part in (rows, *np.array_split(rows, 2)):
            if len(part) >= _LEAST_SAMPLES and np.ptp(model.times[part]) >= _LEAST_SATURATION:
                rates.append(_slope(model.times[part], model.measured[part], model.problem.scale))
    return [rate for rate in rates if rate.is_sure(0.07 * max(rates).value)]


def _slope(times: Floats, speeds: Floats, noise: float) -> Estimate:
    offsets = times - times.mean()
    spread = float(offsets @ offsets)
    return Estimate(abs(float(offsets @ speeds)) / spread, 2 * noise / spread**0.5)


def _dead_band(model: SpeedModel, fit: Fit, findings: Findings) -> None:
    stood, moved = model.dead_band(fit)
    if stood and moved - stood <= _DEAD_BAND_DOUBT * stood:
        remark = f"it stood at {stood:.4g} m/s and moved at {moved:.4g}"
        findings.figures["least_speed"] = Figure(rounded(moved, UP), remark)
    elif moved <= max(_NO_DEAD_BAND, 0.01 * model.top):
        remark = f"no dead band seen: it moved at {moved:.2g} m/s"
        findings.figures["least_speed"] = Figure(rounded(moved, UP) if stood else 0.0, remark)
    else:
        between = f"It lies between {stood:.2g} and {moved:.2g} m/s."
        findings.missing["least_speed"] = f"{between} {ADVICE['least_speed']}"


def _timeout(model: SpeedModel, fit: Fit, findings: Findings) -> None:
    advice = ADVICE["driver_timeout"]
    values, timed_out = fit.values, model.timed_out(fit.values)
    speeds = np.abs(model.undelayed(values))
    if not any(speeds[after - 1] < 0.8 * speeds[first] for first, after in spells(timed_out)):
        findings.missing["driver_timeout"] = advice
        if model.longest_silence > _LONG_SILENCE:
            findings.warnings.append(
                f"The driver kept its last command through {model.longest_silence:.1f} s of "
                "silence. If it never times out, nothing stops the vehicle when its bridge dies."
            )
        return
    findings.offer("driver_timeout", fit.estimate(timeout=1), UP, advice, 2 * TIME_RESOLUTION)
    coasting, braking = fit.estimate(unattended_decel=1), findings.figures.get("max_decel")
    limited = timed_out & overdriven(0 * speeds, speeds, values["braking_lag"], coasting.value)
    shows = limited.sum() * model.line.step >= 3 * _LEAST_SATURATION
    if shows and not braking:
        findings.missing["max_decel"] += f" After a time-out it slowed at {coasting} m/s^2."
    elif shows and braking and coasting.value + coasting.doubt < 0.9 * braking.value:
        safe = rounded(max(coasting.value - coasting.doubt, coasting.value / 2), DOWN)
        findings.figures["max_decel"] = Figure(safe, f"after a time-out, {coasting}")
        findings.warnings.append(
            f"The vehicle brakes at {braking.value:g} m/s^2 on command, but only at {safe:g} after "
            "a time-out, so that is max_decel. Make the driver brake fully when it times out."
        )
