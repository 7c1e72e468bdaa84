"""How the speed follows its command, and the fit of that to a drive."""

from bisect import bisect_left

import numpy as np

from intersection_analysis.identify.actuator import SHORTEST_LAG, UNLIMITED, Timeline, follow
from intersection_analysis.identify.drive import Drive
from intersection_analysis.identify.fitting import SIGNIFICANT, Fit, Problem, Unknown, Values
from intersection_analysis.identify.scatter import roughness
from intersection_core.arrays import Floats

_SETTLING = 1.0  # seconds after the first command in which unrecorded ones may still tell
_LEAST_TIMEOUT = 0.02  # seconds
_SECOND_LAG = Unknown(SHORTEST_LAG, 2.0, 0.1)
_LEVELS = 24  # tried at once for a threshold


class SpeedModel:
    """`starts_at` is the least command that moves it off, and `stops_under` keeps it going."""

    def __init__(self, drive: Drive) -> None:
        self.line = line = Timeline.of(drive)
        used = drive.motion.times >= line.times[0] + _SETTLING
        self.times, self.measured = drive.motion.times[used], drive.motion.speeds[used]
        self._first = float(np.interp(line.times[0], drive.motion.times, drive.motion.speeds))
        self._sent = drive.commands.speeds
        self.commanded = self._sent[line.command]
        self.top = float(np.abs(self.commanded).max())
        self.longest_silence = float(line.silence[self.commanded != 0].max(initial=0.0))
        self.noise = roughness(self.times, self.measured)
        self.problem = Problem(self.misses, self.times, max(self.noise, 1e-3 * self.top))

    def targets(self, values: Values) -> Floats:
        sizes = np.abs(self._sent)
        starts = sizes >= values["starts_at"]
        decides = starts | (sizes < values["stops_under"]) | (sizes == 0)
        obeyed = starts[np.maximum.accumulate(np.where(decides, np.arange(len(sizes)), 0))]
        wanted = np.clip(self._sent * obeyed, -values["ceiling"], values["ceiling"])
        targets = (values["gain"] * wanted)[self.line.command]
        return np.asarray(np.where(self.line.silence > values["timeout"], 0.0, targets))

    def timed_out(self, values: Values) -> np.ndarray:
        return np.asarray((self.line.silence > values["timeout"]) & (self.commanded != 0))

    def undelayed(self, values: Values) -> Floats:
        lags = values["lag"], values["braking_lag"]
        rates = values["accel"], values["decel"], min(values["decel"], values["unattended_decel"])
        targets, unattended = self.targets(values), self.timed_out(values)
        return follow(targets, self._first, self.line.step, lags, rates, unattended)

    def speeds(self, values: Values, times: Floats) -> Floats:
        smoothed = self.line.smoothed(self.undelayed(values), values["second_lag"])
        return self.line.at(times - values["delay"], smoothed)

    def misses(self, values: Values) -> Floats:
        return np.asarray(self.measured - self.speeds(values, self.times))

    def fit(self) -> Fit:
        fit = min(map(self._fit_from, (0.06, 0.4)), key=lambda each: each.cost)
        fit = self._with_second_lag(self._refit(self._refit(fit)))
        return self._simplified(fit, {"unattended_decel": UNLIMITED})

    def _with_second_lag(self, fit: Fit) -> Fit:
        unknowns = self._unknowns(fit.values) | {"second_lag": _SECOND_LAG}
        # The limit may come before the lag, as in a driver that ramps its set point.
        swapped = {"lag": 0.03, "braking_lag": 0.03, "second_lag": fit.values["lag"] / 2}
        richer = self.problem.solve(fit.values | swapped, unknowns)
        if not richer.beats(fit):
            return fit
        richer = self.problem.solve(self._with_thresholds(richer.values), unknowns)
        lagless = dict.fromkeys(("lag", "braking_lag"), SHORTEST_LAG)
        return self._simplified(richer, lagless)

    def _simplified(self, fit: Fit, fixed: Values) -> Fit:
        """An unknown that the drive does not call for would only cast doubt on the others."""
        known = self._unknowns(fit.values) | {"second_lag": _SECOND_LAG}
        rest = {name: known[name] for name in fit.names if name in known and name not in fixed}
        simpler = self.problem.solve({**fit.values, **fixed}, rest)
        return fit if fit.beats(simpler) else simpler

    def dead_band(self, fit: Fit) -> tuple[float, float]:
        """The largest command that surely did not move it, and the least that surely did."""
        levels = np.unique(np.abs(self.commanded[self.commanded != 0]))
        own = min(int(np.searchsorted(levels, fit.values["starts_at"])), len(levels) - 1)

        def fits_worse(index: int) -> bool:
            level = levels[index]
            tried = {"starts_at": level, "stops_under": min(level, fit.values["stops_under"])}
            return self.problem.cost(fit.values | tried) > fit.cost + SIGNIFICANT * fit.variance

        below = own - bisect_left(range(own - 1, -1, -1), True, key=fits_worse)
        above = own + bisect_left(range(own + 1, len(levels)), True, key=fits_worse)
        return float(levels[below - 1]) if below else 0.0, float(levels[above])

    def _fit_from(self, lag: float) -> Fit:
        rise, fall = self._steepest()
        start = {
            "delay": lag / 4,
            "lag": lag,
            "braking_lag": lag,
            "second_lag": 0.0,
            "accel": 0.9 * rise,
            "decel": 0.9 * fall,
            "unattended_decel": 0.9 * fall,
            "gain": 1.0,
            "ceiling": min(0.98 * self.top, np.abs(self.measured).max()),
            "starts_at": 0.0,
            "stops_under": 0.0,
            "timeout": UNLIMITED,
        }
        start = self._with_thresholds(start)
        return self.problem.solve(start, self._unknowns(start))

    def _refit(self, fit: Fit) -> Fit:
        start = self._with_thresholds(fit.values, SIGNIFICANT * fit.variance)
        return self.problem.solve(start, self._unknowns(start))

    def _unknowns(self, values: Values) -> dict[str, Unknown]:
        lag, rate = Unknown(SHORTEST_LAG, 5.0, 0.1), Unknown(1e-3, 1e3, max(self.top, 1.0) / 2)
        unknowns = {
            "delay": Unknown(0.0, 2.0, 0.1),
            "lag": lag,
            "braking_lag": lag,
            "accel": rate,
            "decel": rate,
            "gain": Unknown(0.2, 5.0, 0.3, usual=1.0),
            "ceiling": Unknown(0.0, 2 * self.top, self.top / 10),
        }
        if values["timeout"] < UNLIMITED:
            timeout = Unknown(_LEAST_TIMEOUT, self.longest_silence, 0.1, grain=self.line.step)
            unknowns |= {"timeout": timeout, "unattended_decel": rate}
        return unknowns

    def _steepest(self) -> tuple[float, float]:
        """The fastest gain and loss of speed, over spells long enough to outweigh the noise."""
        spell = 0.2
        later = np.interp(self.times + spell, self.times, np.abs(self.measured))
        slopes = (later - np.abs(self.measured)) / spell
        return max(slopes.max(), 0.01), max(-slopes.min(), 0.01)

    def _with_thresholds(self, values: Values, evidence: float = SIGNIFICANT) -> dict[str, float]:
        """A threshold has no slope to follow, so it is searched for."""
        best = dict(values)
        if self.longest_silence > _LEAST_TIMEOUT:
            timeouts = np.linspace(_LEAST_TIMEOUT, min(self.longest_silence, 12.0), 400)
            # From below, because the model ignores whatever is above `decel`.
            best["unattended_decel"] = min(best["unattended_decel"], 0.97 * best["decel"])
            found = self._search(best, ("timeout",), timeouts)
            never = best | {"timeout": UNLIMITED}
            shows = self.problem.cost(never) - self.problem.cost(found) > evidence
            best = found if shows else never
        levels = np.unique(np.abs(self.commanded))
        best = self._search(best, ("starts_at", "stops_under"), levels)
        best = self._search(best, ("starts_at",), levels[levels >= best["stops_under"]])
        return self._search(best, ("stops_under",), levels[levels <= best["starts_at"]])

    def _search(self, values: Values, names: tuple[str, ...], levels: Floats) -> dict[str, float]:
        """The best of the sorted levels, from coarse to fine."""
        while True:
            tried = np.unique(np.linspace(0, len(levels) - 1, _LEVELS).round().astype(int))
            options = [{**values, **dict.fromkeys(names, float(levels[k]))} for k in tried]
            best = int(np.argmin([self.problem.cost(option) for option in options]))
            if len(tried) == len(levels):
                return options[best]
            levels = levels[tried[max(best - 1, 0)] : tried[min(best + 1, len(tried) - 1)] + 1]
