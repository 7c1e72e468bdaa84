"""Adapts a standard vehicle driver. The names exported here need no ROS."""

from nmpc_tracker.bridge.actuators import DriveCommand
from nmpc_tracker.bridge.bridge import Bridge
from nmpc_tracker.bridge.sensors import Odometry
from nmpc_tracker.bridge.settings import BridgeSettings
from nmpc_tracker.bridge.transforms import Transform

__all__ = ["Bridge", "BridgeSettings", "DriveCommand", "Odometry", "Transform"]
