"""Where what is built or fetched on first use is kept."""

import fcntl
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from intersection_core.errors import IntersectionError


def cache_folder() -> Path:
    if chosen := os.environ.get("INTERSECTION_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "intersection"


def is_made(folder: Path) -> bool:
    return os.path.exists(folder / "done")


def made_once(
    name: str, make: Callable[[Path], None], is_intact: Callable[[Path], bool] = Path.exists
) -> Path:
    """A folder in the cache. However many processes ask at the same time, one makes it."""
    folder = cache_folder() / name
    if not (is_made(folder) and is_intact(folder)):
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with open(folder.with_name(f"{name}.lock"), "w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not (is_made(folder) and is_intact(folder)):
                    shutil.rmtree(folder, ignore_errors=True)
                    folder.mkdir()
                    make(folder)
                    (folder / "done").touch()
        except OSError as error:
            raise IntersectionError(
                f"cannot build in {folder.parent} ({error.strerror}); "
                "set INTERSECTION_CACHE to a writable folder"
            ) from None
    return folder
