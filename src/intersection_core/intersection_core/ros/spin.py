"""The life of a node's process."""

import faulthandler
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from intersection_core.errors import IntersectionError
from intersection_core.ros.executor import FleetExecutor
from intersection_core.starting import ending_signals, require_jazzy

_CLOSING_DEADLINE = 60.0  # seconds from a signal, in which files are written
_SHUTDOWN_DEADLINE = 4.0

AnyNode = TypeVar("AnyNode", bound=Node)


class Finished(Exception):
    """Raised in a callback to end the process with an exit status."""

    def __init__(self, status: int) -> None:
        self.status = status


def spin_node(
    create: Callable[[], AnyNode], wind_down: Callable[[AnyNode], bool] = lambda _: True
) -> None:
    """Run a node until it finishes or a signal comes, then call its `destroy_node` and exit.

    After a signal it is spun on until `wind_down` returns True.
    """
    stopping = threading.Event()

    def on_signal(*_: object) -> None:
        # A flag, not an exception: a second Ctrl-C must not break off a file being written.
        if not stopping.is_set():
            stopping.set()
            _set_closing_deadline()

    for number in ending_signals():
        signal.signal(number, on_signal)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = None
    status = 0
    try:
        require_jazzy()
        executor = FleetExecutor()
        node = create()
        executor.add_node(node)
        # A full collection among all that was imported takes most of a control period.
        gc.freeze()
        while not (stopping.is_set() and wind_down(node)):
            executor.spin_once(timeout_sec=0.25)
    except Finished as finished:
        status = finished.status
    except IntersectionError as error:
        print(f"error: {error}", file=sys.stderr)
        status = error.exit_status
    finally:
        # A launcher repeats a signal to the group, and Python drops its handlers as it ends.
        for number in ending_signals():
            signal.signal(number, signal.SIG_IGN)
        if not stopping.is_set():
            _set_closing_deadline()
        if node:
            node.destroy_node()
        _exit_after(_SHUTDOWN_DEADLINE, status)
        rclpy.try_shutdown()
    sys.exit(status)


def _set_closing_deadline() -> None:
    """Then it exits with 1. A Python timer would wait for the lock that a spinning DDS holds."""
    faulthandler.dump_traceback_later(_CLOSING_DEADLINE, exit=True)


def _exit_after(seconds: float, status: int) -> None:
    """DDS has been seen to spin for ever while shutting down."""
    deadline = threading.Timer(seconds, os._exit, [status])
    deadline.daemon = True
    deadline.start()
