"""Dispatch, and turn errors into one line and an exit status."""

import argparse
import atexit
import gc
import logging
import os
import pkgutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from intersection_core.text import printable
from scenario_sim import cli

_OBJECTS_BETWEEN_SWEEPS = 200_000
_WARNING_PACKAGES = ("intersection_scenarios", "scenario_sim.cli")
_EXIT_STATUS = """exit status:
  0  fine
  1  the run ended with a collision, a broken limit or a vehicle short of its goal;
     SUMO teleported a vehicle at a junction of ours; or the model of `identify` fits badly
  2  bad input
  3  no plan exists, or none was found"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {printable(message)} (see {self.prog} --help)\n")


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"warning: {printable(record.getMessage())}", file=sys.stderr)


def execute(words: Sequence[str] | None = None) -> int:
    from intersection_core.errors import IntersectionError

    parser = _Parser(
        prog="intersection",
        description="Take automated vehicles through an intersection without signals.",
        epilog=_EXIT_STATUS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(cli.__path__):
        module = import_module(f"{cli.__name__}.{found.name}")
        if hasattr(module, "add_parser"):
            module.add_parser(commands)
    words = list(sys.argv[1:] if words is None else words)
    # argparse cannot tell SUMO's options from ours.
    own = words.index("--") if words[:1] == ["sumo"] and "--" in words else len(words)
    arguments = parser.parse_args(words[:own])
    arguments.passed_on = words[own + 1 :]
    logs, warnings = list(map(logging.getLogger, _WARNING_PACKAGES)), _Warnings(logging.WARNING)
    for log in logs:
        log.addHandler(warnings)
    try:
        return int(arguments.run(arguments))
    except IntersectionError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    finally:
        for log in logs:
            log.removeHandler(warnings)


def main() -> NoReturn:
    # The matrices are small, and idle BLAS threads spin on cores that the nodes need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Most objects are made by imports and stay, so the collector's usual sweeps gain nothing.
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    # Numba would load this if it is installed, for a feature that is off.
    sys.modules.setdefault("coverage", None)  # type: ignore[arg-type]
    ended: list[int] = []
    atexit.register(_end_at_once, ended)
    try:
        status = execute()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    ended.append(status)
    sys.exit(status)


def _end_at_once(statuses: list[int]) -> None:
    """As the last exit handler. Taking every module apart is a tenth of a small command's time."""
    for status in statuses:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)
