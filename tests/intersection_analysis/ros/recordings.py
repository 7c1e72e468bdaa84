"""Start recorded runs as a user does, and read bags with nothing but what is in them."""

import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from rosbags.highlevel import AnyReader

SCENARIO = Path(__file__).with_name("three_vehicles.yaml")


def launch(out, domain, *options):
    unwanted = ("DISPLAY", "WAYLAND_DISPLAY", "ROS_STATIC_PEERS")
    environment = {name: value for name, value in os.environ.items() if name not in unwanted}
    environment |= {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    command = [sys.executable, "-m", "scenario_sim", "launch", SCENARIO, "--out", out, *options]
    return subprocess.Popen(
        command, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def read_bag(folder):
    """Connections, and lists of (bag time in seconds, message), both by topic."""
    messages = defaultdict(list)
    with AnyReader([folder]) as reader:
        for connection, time, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            messages[connection.topic].append((time / 1e9, message))
        return {connection.topic: connection for connection in reader.connections}, messages


def seconds(message):
    return round(message.header.stamp.sec + message.header.stamp.nanosec / 1e9, 6)


def on_screen(arrays):
    """What a viewer shows after these marker arrays."""
    shown = {}
    for array in arrays:
        for marker in array.markers:
            if marker.action == marker.DELETEALL:
                shown.clear()
            shown.pop((marker.ns, marker.id), None)
            if marker.action == marker.ADD:
                shown[marker.ns, marker.id] = marker
    by_namespace = defaultdict(list)
    for marker in shown.values():
        by_namespace[marker.ns].append(marker)
    return by_namespace
