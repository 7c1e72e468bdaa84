"""Write files whole or not at all, and never over others unasked."""

import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from intersection_core.errors import InputError, naming

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

Content = bytes | str | IO[str]


def user_folder() -> Path:
    """For what outlasts a run and is no cache: an emergency stop, and RViz layouts."""
    return Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser() / "intersection"


def claim_file(file: Path, suffixes: Sequence[str], overwrite: bool) -> str:
    """Fail before the work, not after it. Returns the file's suffix in lower case."""
    if file.suffix.lower() not in suffixes:
        raise InputError(f"{file} must end in {', '.join(suffixes[:-1])} or {suffixes[-1]}")
    if os.path.isdir(file):
        raise InputError(f"{file} is a folder")
    if os.path.lexists(file) and not overwrite:
        raise InputError(f"{file} exists; --overwrite replaces it")
    return file.suffix.lower()


def claim_folder(folder: Path, overwrite: bool) -> None:
    """Fail before the work, not after it, if the folder is taken or cannot be written."""
    with naming(f"cannot use {folder} as a folder", OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if not overwrite and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty; choose another folder, or ask to overwrite")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write in {folder}")


def write_files(contents: Mapping[Path, Content]) -> None:
    """No file is replaced until all are written. The last one vouches for the others."""
    parts = {file: file.with_name(f".{file.name}.{os.getpid()}.part") for file in contents}
    try:
        for file, part in parts.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            _write(part, contents[file])
        if len(parts) > 1:
            # An old copy of the last must never stand beside new copies of the others.
            file.unlink(missing_ok=True)
        for file, part in parts.items():
            part.replace(file)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None
    finally:
        for part in parts.values():
            with suppress(OSError):
                part.unlink()


def _write(file: Path, content: Content) -> None:
    if isinstance(content, bytes | str):
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return
    content.seek(0)
    with file.open("w", encoding="utf-8", newline="") as target:
        shutil.copyfileobj(content, target)
