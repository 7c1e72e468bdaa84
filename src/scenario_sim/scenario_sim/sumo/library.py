"""Start and close SUMO, which is an optional extra."""

import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from importlib import import_module
from importlib.util import find_spec
from io import StringIO
from typing import Any

from intersection_core.errors import InputError

_MISSING = (
    "this needs SUMO; `pip install eclipse-sumo libsumo` installs it, as the extra `sumo` does"
)


def library(gui: bool = False) -> Any:
    """Both have the same functions. Only traci can show a window, and only it needs a socket."""
    try:
        # libsumo warns, on the standard output, of every pyarrow but its own.
        with redirect_stdout(StringIO()):
            return import_module("traci" if gui else "libsumo")
    except ImportError:
        raise InputError(_MISSING) from None


def check_window() -> None:
    if find_spec("sumo") is None and "SUMO_HOME" not in os.environ:
        raise InputError(_MISSING)
    if os.uname().sysname == "Linux" and not os.environ.get("DISPLAY"):
        raise InputError("--gui needs a display, and DISPLAY is not set")


@contextmanager
def running(options: Sequence[str], gui: bool = False) -> Iterator[Any]:
    """However it ends, SUMO closes its files."""
    sumo = library(gui)
    program = import_module("sumolib").checkBinary("sumo-gui") if gui else "sumo"
    try:
        # A window inherits this, and so outlives Ctrl-C until it is closed in good order.
        usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT} if gui else ())
        try:
            sumo.start([program, *options])
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, usual)
        yield sumo
    except (sumo.TraCIException, sumo.FatalTraCIError) as error:
        raise InputError(f"SUMO gave up: {' '.join(str(error).split())}") from None
    finally:
        with suppress(sumo.TraCIException, sumo.FatalTraCIError):
            sumo.close()
