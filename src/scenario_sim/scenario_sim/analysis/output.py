"""Write one file, whole or not at all, and never over another unasked."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from intersection_core.errors import InputError


def claim_file(file: Path, suffixes: Sequence[str], overwrite: bool) -> str:
    """Fail before the work, not after it. Returns the file's suffix in lower case."""
    if file.suffix.lower() not in suffixes:
        raise InputError(f"{file} must end in {', '.join(suffixes[:-1])} or {suffixes[-1]}")
    if os.path.isdir(file):
        raise InputError(f"{file} is a folder")
    if os.path.lexists(file) and not overwrite:
        raise InputError(f"{file} exists; --overwrite replaces it")
    return file.suffix.lower()


def write_file(file: Path, content: bytes) -> None:
    part = file.with_name(f".{file.name}.{os.getpid()}.part")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        part.write_bytes(content)
        part.replace(file)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            part.unlink()
