"""How old the odometry is when it arrives."""

import numpy as np

from intersection_analysis.identify.drive import Motion
from intersection_analysis.identify.figures import UP, Figure, Findings, rounded
from intersection_core.contract import CONTROL_PERIOD

_USUAL_SHARE = 0.95
_FRESH = 0.002  # seconds


def find_age(motion: Motion, findings: Findings) -> None:
    if motion.ages is None:
        findings.missing["odometry_age"] = "Stamp the odometry by the recorder's clock."
        return
    usual, most, oldest = np.quantile(motion.ages.clip(min=0), (0.5, _USUAL_SHARE, 1)).tolist()
    remark = f"{_USUAL_SHARE:.0%} were no older; median {usual:.3f}, oldest {oldest:.3f}"
    if usual < _FRESH:
        remark += "; if it is stamped on sending, its true age is in the delays"
    findings.figures["odometry_age"] = Figure(rounded(round(most, 4), UP), remark)
    if oldest > most + CONTROL_PERIOD:
        findings.warnings.append(f"Some odometry was {oldest:.2f} s old: expect stops for that.")
