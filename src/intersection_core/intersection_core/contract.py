"""The figures that planner, tracker and vehicle must agree on for the safety rule to hold."""

from typing import Final

CONTROL_PERIOD: Final = 0.1
"""Seconds between states, and between controls."""

CONTROL_LIFETIME: Final = 2 * CONTROL_PERIOD
"""A vehicle obeys a control for this long after the state it answers, then brakes fully."""

PLANNED_BRAKING: Final = 0.9
"""The share of `max_decel` that plans and references use. The rest is the last check's reserve."""

REFERENCE_REACTION: Final = CONTROL_LIFETIME + 0.1
"""Seconds of travel that a reference keeps in hand, on top of its braking distance."""

STOP_TOLERANCE: Final = 0.05
"""Metres. A noise-free car comes to rest at most this far short of where it may go."""

NOISE_SIGMAS: Final = 5.0
"""A measurement is trusted to lie within this many standard deviations of the truth."""

SIDE_SMOOTHING: Final = 0.28
"""The weight of each new pose in a vehicle's average offset. It leaves 0.4 of the noise."""

FRAME: Final = "map"

MAX_COORDINATE: Final = 1e8
"""Metres. A larger figure is wild."""
