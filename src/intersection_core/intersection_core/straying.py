"""How far a body is to the side of its path."""

import math


def stray(front: float, rear_overhang: float, lateral_error: float, heading_error: float) -> float:
    """At its further end."""
    turn = math.sin(heading_error) if abs(heading_error) < math.pi / 2 else 1.0
    return max(abs(lateral_error + front * turn), abs(lateral_error - rear_overhang * turn))
