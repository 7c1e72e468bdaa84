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
def ctrl_c_between_steps(*others: signal.Signals) -> Iterator[threading.Event]:
    """It only sets the event, so that what was driven can be kept. So do the `others`."""
    interrupted = threading.Event()
    usual = {
        each: signal.signal(each, lambda *_: interrupted.set()) for each in (signal.SIGINT, *others)
    }
    try:
        yield interrupted
    finally:
        for each, handler in usual.items():
            signal.signal(each, handler)
