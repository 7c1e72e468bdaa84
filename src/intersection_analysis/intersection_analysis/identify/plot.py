"""A picture of the fit: for each model the drive, and below it what the model misses."""

from io import BytesIO

import numpy as np
from matplotlib.figure import Figure

from intersection_analysis.identify.figures import Findings

_GAP = 0.5  # seconds that no line is drawn across


def fit_picture(findings: Findings, title: str, format: str) -> bytes:
    """In a format that Matplotlib writes."""
    count = len(findings.traces)
    figure = Figure(figsize=(16, 4.5 * count), layout="constrained")
    panels = figure.subplots(2 * count, sharex=True, height_ratios=(3, 1) * count)
    for trace, above, below in zip(findings.traces, panels[::2], panels[1::2], strict=True):
        times = np.where(np.diff(trace.times, append=trace.times[-1]) > _GAP, np.nan, trace.times)
        above.plot(times, trace.commanded, color="0.6", lw=1, label="commanded")
        above.plot(times, trace.measured, ".", color="tab:blue", ms=3, label="measured")
        above.plot(times, trace.fitted, color="tab:orange", lw=1.2, label="fitted")
        above.set_ylabel(trace.label)
        below.plot(times, trace.measured - trace.fitted, color="tab:blue", lw=0.6)
        below.set_ylabel("measured - fitted")
    panels[0].legend(loc="upper right", ncols=3)
    panels[0].set_title(title + (": fits badly" if findings.fits_badly else ""), parse_math=False)
    panels[-1].set_xlabel("time from the first odometry (s)")
    image = BytesIO()
    figure.savefig(image, format=format, dpi=100)
    return image.getvalue()
