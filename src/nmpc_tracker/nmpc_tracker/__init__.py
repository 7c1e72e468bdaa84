"""The NMPC tracker. The names exported here are the package's public surface."""

from typing import TYPE_CHECKING

from intersection_core.lazy import found_in

__all__ = ["Tracker", "TrackerSettings"]

if TYPE_CHECKING:
    from nmpc_tracker.settings import TrackerSettings
    from nmpc_tracker.tracker import Tracker
else:
    __getattr__ = found_in(__name__, "settings tracker", __all__)
