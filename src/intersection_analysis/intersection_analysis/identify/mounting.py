"""Which point of the vehicle the odometry describes, and whether its pose and speed agree."""

import math

import numpy as np

from intersection_analysis.identify.drive import Motion
from intersection_analysis.identify.figures import NEAREST, Findings
from intersection_analysis.identify.fitting import Problem, Unknown, Values
from intersection_core.arrays import Floats

_STRIDE = 0.3  # seconds
_AGREEMENT = 0.1
_AT_THE_AXLE = 0.01  # metres
_ASKEW = math.radians(2.0)


class Strides:
    """The pose's motion over short spells, in the vehicle's own directions."""

    def __init__(self, motion: Motion) -> None:
        times, headings = motion.times, motion.headings
        ends = np.flatnonzero(np.diff(times // _STRIDE, prepend=-1))
        whole = np.diff(times[ends]) < 2 * _STRIDE

        def summed(steps: np.ndarray) -> np.ndarray:
            return np.asarray(np.diff(np.r_[0, np.cumsum(steps)][ends])[whole])

        facing = np.exp(0.5j * (headings[1:] + headings[:-1]))
        moved = summed(np.diff(motion.positions @ [1, 1j]) / facing)
        self.times, self.forward, self.leftward = times[ends[1:]][whole], moved.real, moved.imag
        self.turned = summed(np.diff(headings))
        self.rolled = summed((motion.speeds[1:] + motion.speeds[:-1]) / 2 * np.diff(times))
        self.speeds = self.rolled / summed(np.diff(times))

    def disagreement(self) -> str:
        """Why pose and speed cannot both be right, if they cannot."""
        noise = np.median(np.abs(np.diff(self.forward))) + np.median(np.abs(np.diff(self.rolled)))
        reach = np.maximum(np.abs(self.forward), np.abs(self.rolled))
        if np.count_nonzero(moves := reach > max(5 * noise, _AT_THE_AXLE)) < 5:
            return ""
        way = np.sign(self.forward + self.rolled / 2)[moves]
        by_pose, by_speed = way @ self.forward[moves], way @ self.rolled[moves]
        if abs(by_pose - by_speed) <= _AGREEMENT * abs(by_pose):
            return ""
        return (
            f"by its pose it went {by_pose:.1f} m forward, but by its speed {by_speed:.1f} m; "
            "the twist must be filled in, and in the child frame (see also --pose-yaw-deg)"
        )


def find_mounting(strides: Strides, findings: Findings) -> None:
    """A point ahead of the rear axle swings sideways in a turn. Tyres slip too, but with speed."""

    def misses(values: Values) -> Floats:
        lever = values["ahead"] - values["slip"] * strides.speeds**2
        return np.asarray(
            strides.leftward - lever * strides.turned + values["askew"] * strides.rolled
        )

    unknowns = {
        "ahead": Unknown(-100.0, 100.0, 1.0),
        "slip": Unknown(-0.1, 0.1, 0.01, usual=0.0),
        "askew": Unknown(-1.0, 1.0, 0.1),
    }
    scale = max(float(np.median(np.abs(np.diff(strides.leftward)))), 1e-4)
    fit = Problem(misses, strides.times, scale).solve(dict.fromkeys(unknowns, 0.0), unknowns)
    ahead, askew = fit.estimate(ahead=1), fit.estimate(askew=1)
    if abs(ahead.value) > _AT_THE_AXLE + 2 * ahead.doubt:
        advice = f"The odometry is of a point about {ahead.value:.2g} m ahead of the rear axle."
        findings.offer("pose_x", ahead, NEAREST, f"{advice} Measure it.")
    if abs(askew.value) > _ASKEW + askew.doubt:
        findings.warnings.append(
            f"The odometry's frame is turned a further {math.degrees(math.atan(askew.value)):.1f} "
            "degrees to the left: give --pose-yaw-deg."
        )
