"""Least squares over named unknowns, with an uncertainty that allows for a wrong model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import approx_fprime, least_squares

from intersection_analysis.identify.figures import Estimate
from intersection_core.arrays import Floats

Values = Mapping[str, float]

SIGNIFICANT = 16.0
"""A rise in `Problem.cost`, in units of `Fit.variance`, that chance does not explain."""

_SPELL = 0.7  # seconds over which misses may hang together
_LOOSE, _BAD = 0.1, 0.3  # shares of what lags and limits should explain
_MOST_STEPS = 40


class Unknown(NamedTuple):
    low: float
    high: float
    size: float
    """A change that would matter."""
    usual: float | None = None
    """If given, it is believed to lie within about one `size` of this."""
    grain: float = 1e-7
    """The least change that the model responds to."""


@dataclass(frozen=True)
class Fit:
    values: dict[str, float]
    names: list[str]
    covariance: Floats
    cost: float
    variance: float
    """Of a miss, enlarged by as much as neighbouring misses hang together."""

    def estimate(self, **weights: float) -> Estimate:
        """Of the weighted sum of those unknowns."""
        row = np.array([weights.get(name, 0.0) for name in self.names])
        value = sum(weight * self.values[name] for name, weight in weights.items())
        return Estimate(value, 2 * float(np.sqrt(abs(row @ self.covariance @ row))))

    def beats(self, simpler: "Fit") -> bool:
        return simpler.cost - self.cost > SIGNIFICANT * self.variance


@dataclass(frozen=True)
class Problem:
    misses: Callable[[Values], Floats]
    times: Floats
    scale: float
    """A miss that is ordinary. Far larger ones count for less."""

    def cost(self, values: Values) -> float:
        return float(np.sum(self._softened(values) ** 2))

    def solve(self, start: Values, unknowns: Mapping[str, Unknown]) -> Fit:
        names = list(unknowns)
        low, high, sizes = np.array([each[:3] for each in unknowns.values()], float).T
        usual = np.array([each.usual or 0.0 for each in unknowns.values()])
        believed = np.array([each.usual is not None for each in unknowns.values()]) / sizes

        def named(point: Floats) -> dict[str, float]:
            return {**start, **dict(zip(names, point.tolist(), strict=True))}

        def rows(point: Floats) -> Floats:
            return np.concatenate([self._softened(named(point)), believed * (point - usual)])

        def slopes_at(point: Floats) -> Floats:
            return np.asarray(approx_fprime(point, rows, [e.grain for e in unknowns.values()]))

        first = np.clip([start[name] for name in names], low, high)
        result = least_squares(
            rows, first, slopes_at, (low, high), x_scale=sizes, ftol=1e-5, max_nfev=_MOST_STEPS
        )
        count = len(self.times)
        misses, slopes = result.fun[:count], result.jac[:count]
        variance, covariance = self._uncertainty(misses, slopes * sizes, believed > 0)
        covariance *= np.outer(sizes, sizes)
        return Fit(named(result.x), names, covariance, float(misses @ misses), variance)

    def _softened(self, values: Values) -> Floats:
        misses = self.misses(values) / self.scale
        return np.asarray(misses * np.sqrt(2 / (1 + np.sqrt(1 + (misses / 3) ** 2))))

    def _uncertainty(
        self, misses: Floats, slopes: Floats, believed: np.ndarray
    ) -> tuple[float, Floats]:
        """The larger of the usual covariance and one that takes each spell as one observation."""
        starts = np.flatnonzero(np.diff(self.times // _SPELL, prepend=-1))
        sums = np.add.reduceat(misses, starts)
        variance = max(float(max(misses @ misses, sums @ sums)) / len(misses), 1e-4)
        # The small term leaves an unknown that changes nothing with a huge, finite doubt.
        prior = np.diag(believed + 1e-4)
        usual = np.linalg.inv(slopes.T @ slopes / variance + prior)
        pulls = np.add.reduceat(slopes * misses[:, None], starts) / variance
        by_spell = usual @ (pulls.T @ pulls + prior) @ usual
        excess, axes = np.linalg.eigh(by_spell - usual)
        return variance, usual + (axes * excess.clip(min=0)) @ axes.T


class Misfit(NamedTuple):
    """What the model leaves unexplained, noise apart, as a share of what a lagless one does."""

    share: float

    @classmethod
    def of(cls, misses: Floats, lagless_misses: Floats, negligible: float) -> "Misfit":
        return cls(_lasting(misses) / max(_lasting(lagless_misses), negligible / _LOOSE))

    @property
    def is_loose(self) -> bool:
        return self.share > _LOOSE

    @property
    def is_bad(self) -> bool:
        return self.share > _BAD

    def describe(self, model: str) -> str:
        how = "badly" if self.is_bad else "loosely"
        return (
            f"The {model} model fits {how}: it leaves {self.share:.0%} of the difference "
            "between command and motion unexplained. Look at the plot."
        )


def _lasting(misses: Floats) -> float:
    """Their root mean square without white noise, which neighbours do not share."""
    by_chance = 3 * np.mean(np.diff(misses) ** 2) / 2 / np.sqrt(len(misses))
    return float(np.sqrt(max(np.mean(misses[1:] * misses[:-1]) - by_chance, 0.0)))
