"""What the commands share that drive in this process."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from intersection_core import native

_NOT_COMPILED = "note: `python -m intersection_core.native` would make runs twice as fast"


def note_if_not_compiled() -> None:
    if not (native.build_in_use() or os.environ.get(native.SWITCH)):
        print(_NOT_COMPILED, file=sys.stderr)


@contextmanager
def ctrl_c_between_steps() -> Iterator[threading.Event]:
    """It only sets the event, so that what was driven can be kept."""
    interrupted = threading.Event()
    usual = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual)
