"""Start and stop a deployment's processes, for installs that have no `ros2 launch`."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

from intersection_core.errors import InputError, IntersectionError
from intersection_core.launching.discovery import check_discoverable
from intersection_core.launching.process import Process
from intersection_core.starting import require_jazzy

_GRACE = 10.0  # seconds from asking a process to stop until it is killed
_PR_SET_PDEATHSIG = 1


def launch(processes_for: Callable[[Path], Sequence[Process]]) -> int:
    """`processes_for` gets a folder that lasts as long as they do."""
    require_jazzy()
    if not (find_spec("rclpy") and find_spec("intersection_msgs")):
        raise InputError(
            "this needs ROS 2 and the built intersection_msgs: run `make setup` in a checkout, "
            "then `source tools/env.sh`. `intersection run` needs neither"
        )
    with tempfile.TemporaryDirectory(prefix="intersection-") as scratch:
        check_discoverable(processes := processes_for(Path(scratch)))
        return supervise(processes, Path(scratch))


def launch_and_exit(processes_for: Callable[[Path], Sequence[Process]]) -> NoReturn:
    try:
        sys.exit(launch(processes_for))
    except IntersectionError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)


def supervise(processes: Sequence[Process], scratch: Path) -> int:
    """Run until the process that ends the run exits, and return its status. None is left behind."""
    stopping = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    usual = {number: signal.signal(number, lambda *_: stopping.set()) for number in numbers}
    restarts = [process.restarts for process in processes]
    children: list[subprocess.Popen[bytes]] = []
    gone: set[int] = set()
    print(f"Starting {len(processes)} processes ...", file=sys.stderr, flush=True)
    try:
        for k, process in enumerate(processes):
            children.append(start(process, scratch / f"parameters_{k}.yaml"))
        while not stopping.wait(0.1):
            for k, process in enumerate(processes):
                status = children[k].poll()
                if status is None or k in gone:
                    continue
                if process.optional:
                    print(f"{process.label} has ended; the run goes on", file=sys.stderr)
                    gone.add(k)
                    continue
                if process.ends_run and status >= 0:
                    return status
                # An exit status of its own means an error that a restart would only repeat.
                if status > 0 or not restarts[k]:
                    print(f"error: {process.label} died with status {status}", file=sys.stderr)
                    return status if status > 0 else 1
                print(f"{process.label} died; starting it again", file=sys.stderr, flush=True)
                restarts[k] -= 1
                children[k] = start(process, scratch / f"parameters_{k}.yaml")
        return 130
    finally:
        stop(children, max((process.winding_down for process in processes), default=0.0))
        for number, handler in usual.items():
            signal.signal(number, handler)


def start(process: Process, parameter_file: Path) -> "subprocess.Popen[bytes]":
    # JSON is YAML in which every text is quoted, so none is read as a number or a flag.
    parameters = {"/**": {"ros__parameters": process.parameters}}
    parameter_file.write_text(json.dumps(parameters, ensure_ascii=False), encoding="utf-8")
    remappings = process.remappings | (
        {"__ns": f"/{process.namespace}"} if process.namespace else {}
    )
    command = [sys.executable, "-m", process.module] if process.module else [process.executable]
    command += [*process.arguments, "--ros-args", "--params-file", str(parameter_file)]
    for source, target in remappings.items():
        command += ["-r", f"{source}:={target}"]
    return subprocess.Popen(
        command,
        env=os.environ | process.environment,
        stdin=subprocess.DEVNULL,
        # Ctrl-C reaches only the supervisor, which passes it on once.
        start_new_session=True,
        preexec_fn=_die_with_parent if sys.platform == "linux" else None,
    )


def stop(children: Iterable["subprocess.Popen[bytes]"], winding_down: float = 0.0) -> None:
    running = [child for child in children if child.poll() is None]
    for child in running:
        child.terminate()
    deadline = time.monotonic() + winding_down + _GRACE
    for child in running:
        try:
            child.wait(max(deadline - time.monotonic(), 0.0))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
