"""How the heading follows the steering commands, and the fit of that to a drive.

The heading is fitted and not the yaw rate, which some drivers lack and others work out from
the command.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from intersection_analysis.identify.actuator import SHORTEST_LAG, Timeline, follow
from intersection_analysis.identify.drive import Drive
from intersection_analysis.identify.fitting import Fit, Problem, Unknown, Values
from intersection_analysis.identify.scatter import roughness
from intersection_core.arrays import Floats

_WINDOW = 3.0  # seconds over which the model is trusted not to drift
_SETTLING = 1.5  # seconds in which the wheels forget an unknown command
_GAP = 0.35  # seconds without odometry over which the distance is unknown
_FULLEST = 1.4  # radians
_UNDERSTEER = 0.005  # rad per m/s^2, which few cars exceed
_LEAST_NOISE = 2e-4  # radians


class TurningModel:
    """It steers by an angle, or for a differential drive by the yaw rate itself."""

    def __init__(self, drive: Drive, wheelbase: float | None, timeout: float) -> None:
        self.line = line = Timeline.of(drive)
        motion, commands = drive.motion, drive.commands
        self.is_differential = commands.are_twists and wheelbase is None
        self._wheelbase = wheelbase
        turns = _angles(drive, wheelbase) if commands.are_twists and wheelbase else commands.turns
        self.commanded = turns[line.command]
        self.top = float(np.abs(self.commanded).max())
        self.speeds = np.interp(line.times, motion.times, motion.speeds)
        # What the steering does once the driver has timed out is anybody's guess.
        unknown = (line.silence > timeout) | (line.times == line.times[0])
        last_unknown = np.maximum.accumulate(np.where(unknown, line.times, -np.inf))
        since = motion.times - line.at(motion.times, last_unknown)
        used = since > _SETTLING
        self.times, self.measured = motion.times[used], motion.headings[used]
        breaks = np.diff(self.times, prepend=-np.inf) > _GAP
        self._window = np.cumsum(breaks | (np.diff(self.times // _WINDOW, prepend=0) > 0)) - 1
        self.noise = max(roughness(motion.times, motion.headings), _LEAST_NOISE)
        self.problem = Problem(self.misses, self.times, self.noise)

    def targets(self, values: Values) -> Floats:
        return np.asarray(np.clip(self.commanded, -values["ceiling"], values["ceiling"]))

    def undelayed(self, values: Values) -> Floats:
        targets, lag, rate = self.targets(values), values["lag"], values["rate"]
        attended = np.zeros(len(targets), bool)
        return follow(targets, targets[0], self.line.step, (lag, lag), (rate, rate, rate), attended)

    def yaw_rates(self, values: Values, lagless: bool = False) -> Floats:
        line = self.line
        turns = self.targets(values)
        if not lagless:
            smoothed = line.smoothed(self.undelayed(values), values["second_lag"])
            turns = line.at(line.times - values["delay"], smoothed)
        if self.is_differential:
            return np.asarray(values["gain"] * turns + values["offset"] * self.speeds)
        length = values["wheelbase"] + values["understeer"] * self.speeds**2
        angles = np.clip(turns + values["offset"], -_FULLEST, _FULLEST)
        bends = np.tan(angles) * (1 + values["progression"] * angles**2)
        return np.asarray(self.speeds * bends / np.maximum(length, 1e-3))

    def turned(self, values: Values, lagless: bool = False) -> Floats:
        yaw_rates = self.yaw_rates(values, lagless)
        return np.asarray(cumulative_trapezoid(yaw_rates, dx=self.line.step, initial=0))

    def misses(self, values: Values, lagless: bool = False) -> Floats:
        turned = self.turned(values, lagless)
        return self.within_windows(self.measured - self.line.at(self.times, turned))

    def within_windows(self, headings: Floats) -> Floats:
        means = np.bincount(self._window, headings) / np.bincount(self._window)
        return np.asarray(headings - means[self._window])

    def fit(self) -> Fit:
        unknowns = self._unknowns()
        # The scale comes first, then the lags, so that the limit starts from the rates seen.
        start = {"delay": 0.1, "lag": 0.15, "second_lag": 0.0, "rate": 1e3, "offset": 0.0}
        start |= {"ceiling": 0.98 * self.top, "gain": 1.0, "understeer": 0.0, "progression": 0.0}
        start["wheelbase"] = self._wheelbase or self._rough_wheelbase(start)
        free = {name: each for name, each in unknowns.items() if name != "rate"}
        fit = self.problem.solve(start, free)
        fastest = np.abs(np.diff(self.undelayed(fit.values))).max() / self.line.step
        shorter = {"lag": fit.values["lag"] / 2}
        tries = [
            self.problem.solve(fit.values | shorter | {"rate": share * fastest}, unknowns)
            for share in (0.4, 0.9)
        ]
        fit = min(tries, key=lambda each: each.cost)
        unknowns["second_lag"] = Unknown(SHORTEST_LAG, 2.0, 0.1)
        # The tyres lag behind the wheels, and a servo's own lag may be the lesser of the two.
        lag, delay = fit.values["lag"], fit.values["delay"]
        splits = (
            {"second_lag": delay / 4, "delay": 0.75 * delay},
            {"second_lag": 0.7 * lag, "lag": 0.3 * lag},
        )
        tries = [self.problem.solve(fit.values | split, unknowns) for split in splits]
        richer = min(tries, key=lambda each: each.cost)
        return richer if richer.beats(fit) else fit

    def _unknowns(self) -> dict[str, Unknown]:
        unknowns = {
            "delay": Unknown(0.0, 2.0, 0.1),
            "lag": Unknown(SHORTEST_LAG, 2.0, 0.1),
            "rate": Unknown(1e-3, 1e3, max(self.top, 0.5)),
            "ceiling": Unknown(0.0, 2 * self.top, self.top / 10),
            "offset": Unknown(-0.5, 0.5, 0.05, usual=0.0),
        }
        if self.is_differential:
            return unknowns | {"gain": Unknown(0.2, 5.0, 0.3, usual=1.0)}
        return unknowns | {
            "wheelbase": Unknown(0.02, 50.0, 0.5),
            "understeer": Unknown(-0.01, 0.1, _UNDERSTEER, usual=0.0),
            # No linkage keeps the angle in proportion all the way to full lock.
            "progression": Unknown(-1.0, 1.0, 0.2, usual=0.0),
        }

    def _rough_wheelbase(self, values: Values) -> float:
        at_one_metre = self.within_windows(self.measured) - self.misses(
            {**values, "wheelbase": 1.0}
        )
        turned = float(np.linalg.norm(self.within_windows(self.measured)))
        return float(np.linalg.norm(at_one_metre) / max(turned, _LEAST_NOISE))


def _angles(drive: Drive, wheelbase: float) -> Floats:
    """What a car's driver makes of twists. At zero speed it leaves the wheels where they are."""
    speeds, yaw_rates = drive.commands.speeds, drive.commands.turns
    angles = np.arctan(wheelbase * yaw_rates / np.where(speeds, speeds, np.inf))
    return np.asarray(angles[np.maximum.accumulate(np.where(speeds, np.arange(len(speeds)), 0))])
