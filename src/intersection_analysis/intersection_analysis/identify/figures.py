"""What a drive showed, and when a figure is sure enough to be printed."""

import math
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats

UP, DOWN, NEAREST = 1, -1, 0
"""The side on which a figure is safe."""

TIME_RESOLUTION = 0.01
"""Seconds of doubt that do not matter in a lag, however short it is."""

_MOST_ERROR = 0.14  # with the rounding, 15 %
_LEAST_MARGIN = 0.01  # no model is better than that, however much data there is
_BRAKING_MARGIN = 0.03  # a fit has been 2 % high, and stopping in time rests on this figure
_ROUNDINGS = {UP: ROUND_CEILING, DOWN: ROUND_FLOOR, NEAREST: ROUND_HALF_EVEN}
_FINEST = -5  # the power of ten of the last digit


class Estimate(NamedTuple):
    value: float
    doubt: float
    """Two standard deviations."""

    def is_sure(self, resolution: float = 0.0, caution: float = 1.0) -> bool:
        furthest = (1 + caution) * self.doubt
        return furthest <= _MOST_ERROR * abs(self.value) or self.doubt <= resolution

    def __str__(self) -> str:
        doubt = np.format_float_positional(self.doubt, 1, fractional=False, trim="-")
        return f"{self.value:.3g} +- {doubt}"


class Figure(NamedTuple):
    value: float
    remark: str


class Trace(NamedTuple):
    """One panel of the plot."""

    label: str
    times: Floats
    commanded: Floats
    measured: Floats
    fitted: Floats


@dataclass
class Findings:
    figures: dict[str, Figure] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    """For each figure that the drive did not show, what to do about it."""
    warnings: list[str] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    fits_badly: bool = False

    def offer(
        self,
        name: str,
        estimate: Estimate,
        side: int,
        advice: str,
        resolution: float = 0.0,
        caution: float = 1.0,
    ) -> None:
        """A sure estimate is moved to its safe side by `caution` times its doubt.

        Any other is left out.
        """
        if estimate.is_sure(resolution, caution):
            least = _BRAKING_MARGIN if name == "max_decel" else _LEAST_MARGIN
            margin = max(caution * estimate.doubt, least * abs(estimate.value))
            safe = rounded(estimate.value + side * margin, side)
            self.figures[name] = Figure(safe, f"fitted {estimate}")
        else:
            self.missing[name] = advice

    def reject(self, names: tuple[str, ...], reason: str) -> None:
        self.fits_badly = True
        self.warnings.append(reason)
        self.missing |= dict.fromkeys(names, "The model fits badly: see the warning.")


def rounded(value: float, side: int) -> float:
    """To three digits."""
    last = max(math.floor(math.log10(abs(value))) - 2, _FINEST) if value else 0
    return float(Decimal(f"{value:.9g}").quantize(Decimal(10) ** last, _ROUNDINGS[side]))
