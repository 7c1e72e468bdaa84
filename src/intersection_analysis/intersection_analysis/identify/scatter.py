"""How much a series scatters about its own smooth course."""

import math
from typing import NamedTuple

import numpy as np

from intersection_analysis.identify.figures import Estimate
from intersection_core.arrays import Floats

_PIECE = 0.4  # seconds
_LEAST_PIECE = 8  # samples
_LEAP = 3.0  # times the usual scatter of a piece


class Scatter(NamedTuple):
    deviation: Estimate
    leap: float
    """The largest stray in the pieces that were left out as no ordinary noise."""


def scatter(times: Floats, series: Floats, wanted: np.ndarray, degree: int) -> Scatter:
    """About a polynomial in each short piece whose samples are all wanted."""
    size = max(_LEAST_PIECE, round(_PIECE / np.median(np.diff(times))))
    pieces = np.arange(len(times) // size * size).reshape(-1, size)
    pieces = pieces[wanted[pieces].all(axis=1)]
    if not len(pieces):
        return Scatter(Estimate(0.0, math.inf), 0.0)
    offsets = times[pieces] - times[pieces].mean(axis=1, keepdims=True)
    smooth = np.linalg.qr(offsets[..., None] ** np.arange(degree + 1))[0]
    values = series[pieces][..., None]
    strays = (values - smooth @ (smooth.transpose(0, 2, 1) @ values))[..., 0]
    freedom = size - degree - 1
    variances = np.sum(strays**2, axis=1) / freedom
    ordinary = variances <= _LEAP**2 * np.quantile(variances, 0.75)
    deviation = math.sqrt(variances[ordinary].mean())
    doubt = 2 * deviation / math.sqrt(2 * freedom * ordinary.sum())
    return Scatter(Estimate(deviation, doubt), float(np.abs(strays[~ordinary]).max(initial=0.0)))


def roughness(times: Floats, series: Floats) -> float:
    """A first idea of the noise, for before there is a model."""
    return scatter(times, series, np.ones(len(times), bool), 3).deviation.value
