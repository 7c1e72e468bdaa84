"""The finished trials of a campaign, in a file that survives a kill at any moment.

Its first line names the campaign, and each further line is one trial.
"""

import errno
import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from pathlib import Path
from typing import Any

from intersection_core.errors import InputError, naming
from scenario_sim.campaign.code_version import CODE_VERSION
from scenario_sim.campaign.trial import Trial

_OPENING = b'{"campaign":'


@contextmanager
def open_journal(file: Path, seeds: range, objects: bool = False) -> Iterator["Journal"]:
    with naming(f"cannot use {file}", OSError):
        stream = FileIO(file, "a+")
    with stream:
        with naming(f"cannot use {file}", OSError):
            _lock(stream, file)
            journal = Journal(stream, file, seeds, objects)
        yield journal


class Journal:
    def __init__(self, stream: FileIO, file: Path, seeds: range, objects: bool) -> None:
        self.trials: dict[int, Trial] = {}
        self._stream, self._file, self._seeds, self._objects = stream, file, seeds, objects
        stream.seek(0)
        content = stream.readall()
        if not _OPENING.startswith(content[: len(_OPENING)]):
            raise InputError(f"{file} is not a campaign's; choose another --out")
        # What follows the last line end was cut off by a kill or a full disk.
        *lines, torn = content.split(b"\n")
        if len(lines) > 1:
            self._read(lines)
            stream.truncate(len(content) - len(torn))
        else:
            # With no trial finished, there is nothing that other seeds or code could spoil.
            stream.truncate(0)
            about = {"seed": seeds.start, "runs": len(seeds), "code": CODE_VERSION}
            self._append({"campaign": about | ({"objects": True} if objects else {})})

    def add(self, trial: Trial) -> None:
        with naming(f"cannot use {self._file}", OSError):
            line = self._append(trial._asdict())
        # As a resumed campaign would read it.
        self.trials[trial.seed] = Trial(**json.loads(line))

    def _append(self, record: dict[str, Any]) -> bytes:
        line = rest = json.dumps(record, separators=(",", ":")).encode() + b"\n"
        while rest:
            rest = rest[self._stream.write(rest) :]
        os.fsync(self._stream.fileno())
        return line

    def _read(self, lines: list[bytes]) -> None:
        with self._parsing(1):
            self._check_campaign(json.loads(lines[0])["campaign"])
        for number, line in enumerate(lines[1:], 2):
            with self._parsing(number):
                trial = Trial(**json.loads(line))
                if trial.seed not in self._seeds or not (trial.ok or trial.summary or trial.error):
                    raise ValueError
                self.trials[trial.seed] = trial

    def _check_campaign(self, about: dict[str, Any]) -> None:
        folder = self._file.parent
        objects = "objects" in about
        asked = self._seeds.start, len(self._seeds), self._objects
        if (about["seed"], about["runs"], objects) != asked:
            raise InputError(
                f"{folder} holds the campaign of --seed {about['seed']} --runs {about['runs']}"
                f"{' --objects' * objects}; give those to resume it, or choose another --out"
            )
        if about["code"] != CODE_VERSION:
            raise InputError(
                f"{folder} holds a campaign of another version of the code ({about['code']}, not "
                f"{CODE_VERSION}); resume it with that version, or choose another --out"
            )

    @contextmanager
    def _parsing(self, line: int) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (ValueError, TypeError, KeyError):
            remedy = "delete the line to run its seed again" if line > 1 else "choose another --out"
            raise InputError(f"{self._file}:{line} is damaged; {remedy}") from None


def _lock(stream: FileIO, file: Path) -> None:
    # Unlike flock's, this lock is not inherited by workers, so it ends with this process.
    try:
        fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EAGAIN):
            raise
        raise InputError(f"another campaign is running in {file.parent}") from None
