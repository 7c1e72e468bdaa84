"""A ROS 2 domain of one's own."""

import contextlib
import fcntl
import tempfile
from pathlib import Path


@contextlib.contextmanager
def free_domain():
    """A domain id that no other test holds, in this run of the suite or another."""
    for domain in range(40, 100):
        with open(Path(tempfile.gettempdir(), f"intersection-domain-{domain}.lock"), "a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("every test domain is taken")
