"""An emergency stop that holds until somebody releases it."""

import os
from pathlib import Path

from intersection_core.errors import InputError, naming

_NOTE = "An emergency stop is in force. Release it through the planner.\n"


class EmergencyStop:
    """Trackers carry it over a restart of the planner, and `file` over a restart of them all."""

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._released = False
        self.in_force = False
        if file:
            with naming(f"stop_file {file}", OSError):
                file.parent.mkdir(parents=True, exist_ok=True)
                self.in_force = file.exists()
            if file.is_dir() or not os.access(file.parent, os.W_OK):
                raise InputError(f"stop_file {file} cannot be written")
            if self.in_force and not _NOTE.encode().startswith(file.read_bytes()):
                raise InputError(f"stop_file {file} holds something else; a release would erase it")

    def set(self, in_force: bool) -> None:
        """Raises InputError if the file cannot follow. The vehicles are then halted."""
        if in_force == self.in_force:
            return
        self.in_force = True
        if self._file:
            with naming(f"stop_file {self._file}", OSError):
                _write(self._file) if in_force else self._file.unlink(missing_ok=True)
        self.in_force, self._released = in_force, not in_force

    def stand_by(self) -> None:
        """Another planner is obeyed, and may order a stop after the last release here."""
        self._released = False
        if self._file:
            self.in_force = os.path.exists(self._file)

    def hear_report(self) -> None:
        """A tracker is halted. After a release here, that is only old news."""
        if not self._released:
            try:
                self.set(True)
            except InputError:
                self.in_force = True


def _write(file: Path) -> None:
    with file.open("w", encoding="utf-8") as stream:
        stream.write(_NOTE)
        stream.flush()
        os.fsync(stream.fileno())
