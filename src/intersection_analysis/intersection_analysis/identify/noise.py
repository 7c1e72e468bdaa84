"""The noise of the odometry."""

import math
from functools import partial

import numpy as np
from scipy.ndimage import maximum_filter1d

from intersection_analysis.identify.actuator import Timeline, spells
from intersection_analysis.identify.drive import Motion
from intersection_analysis.identify.figures import UP, Estimate, Findings
from intersection_analysis.identify.scatter import roughness, scatter
from intersection_core.arrays import Floats
from intersection_core.contract import NOISE_SIGMAS

_KEEP_MOVING = "Keep moving for a minute or more."
_RESOLUTION = 1e-4
_LEAST_LEAP = 0.02
_STILL = 1e-4  # m/s and rad/s
_PAUSE = 0.5  # seconds on either side of a sample at rest


def find_noise(
    motion: Motion, line: Timeline, speeds: Floats, turned: Floats, findings: Findings
) -> None:
    """`speeds` and `turned` are the fitted motion, whose kinks must not pass for noise."""
    times = motion.times

    def unexplained(measured: Floats, fitted: Floats) -> Floats:
        """A poor fit would add kinks of its own."""
        return min(measured, measured - line.at(times, fitted), key=partial(roughness, times))

    headings = np.interp(line.times, times, motion.headings)
    reckoned = np.cumsum(speeds * [np.cos(headings), np.sin(headings)], axis=1) * line.step
    standing = _standing(motion, line, np.abs(speeds) + np.abs(np.gradient(turned, line.step)))
    for name, series, degree in (
        ("position_noise", list(map(unexplained, motion.positions.T, reckoned)), 3),
        ("yaw_noise", [unexplained(motion.headings, turned)], 2),
        ("speed_noise", [unexplained(motion.speeds, speeds)], 2),
    ):
        moving = [scatter(times, each, ~standing, degree) for each in series]
        # Many drivers report no noise at all while they stand, so that alone proves nothing.
        if not math.isfinite(moving[0].deviation.doubt):
            findings.missing[name] = _KEEP_MOVING
            continue
        noise = _worst([each.deviation for each in moving])
        noise = _worst([noise, *(_wander(each, standing) for each in series)], pooled=False)
        # Five deviations are kept in hand anyway, so one standard error is margin enough.
        findings.offer(name, noise, UP, _KEEP_MOVING, _RESOLUTION, caution=0.5)
        leap = max(each.leap for each in moving)
        if leap > max(NOISE_SIGMAS * noise.value, _LEAST_LEAP):
            findings.warnings.append(f"The odometry leaps by {leap:.2g}, beyond {name}.")


def _standing(motion: Motion, line: Timeline, astir: Floats) -> np.ndarray:
    """By the model, and by the odometry too, in case the vehicle was pushed."""
    astir = maximum_filter1d(astir, round(2 * _PAUSE / line.step))
    modelled = (line.at(motion.times, astir) < _STILL) & (motion.times > line.times[0] + _PAUSE)
    rest_speed = max(NOISE_SIGMAS * roughness(motion.times, motion.speeds), _STILL)
    return np.asarray(modelled & (np.abs(motion.speeds) <= rest_speed))


def _worst(estimates: list[Estimate], pooled: bool = True) -> Estimate:
    """The largest, if it is surely so. Otherwise all together, or the first alone."""
    usual = estimates[0]
    if pooled:
        value, doubt = np.sqrt(np.mean(np.square(estimates), axis=0)).tolist()
        usual = Estimate(value, doubt / math.sqrt(len(estimates)))
    larger = [each for each in estimates if each.value - 1.5 * each.doubt > usual.value]
    return max(larger, default=usual)


def _wander(series: Floats, standing: np.ndarray) -> Estimate:
    """At rest the truth is constant, so that noise shows which is too slow to see in motion."""
    stands = [series[first:after] for first, after in spells(standing)]
    freedom = sum(len(stand) - 1 for stand in stands)
    if not freedom:
        return Estimate(0.0, math.inf)
    deviation = math.sqrt(sum(stand.var() * len(stand) for stand in stands) / freedom)
    return Estimate(deviation, 2 * deviation / math.sqrt(2 * freedom))
