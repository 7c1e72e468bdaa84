"""The NMPC tracker. The names exported here are the package's public surface."""

from nmpc_tracker.settings import TrackerSettings
from nmpc_tracker.tracker import Tracker

__all__ = ["Tracker", "TrackerSettings"]
