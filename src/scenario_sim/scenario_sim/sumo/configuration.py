"""The user's SUMO options, as SUMO itself reads them, and the few that are added."""

import logging
import os
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from urllib.parse import unquote

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError, naming
from scenario_sim.run_folder import SUMO_FILES
from scenario_sim.sumo.library import library, running

_NEEDED = {
    "step-length": (str(CONTROL_PERIOD), "the planner steps at that rate"),
    "collision.check-junctions": ("true", "collisions in junctions must be seen"),
    "remote-port": ("0", "no other client may drive the vehicles"),
    "num-clients": ("1", "no other client may drive the vehicles"),
}
# A collision is a contact, and its vehicles drive on, so that their trips are scored.
_USUAL = {"collision.mingap-factor": "0", "collision.action": "warn"}
_USUAL |= {"no-step-log": "true", "quit-on-end": "true"}
_SWITCHES = {
    "mesosim": "its vehicles have no places on lanes",
    "no-internal-links": "vehicles would leap over the junctions",
    "ignore-accidents": "collisions must be seen",
    "help": "`sumo --help` lists SUMO's options",
    "version": "`sumo --version` shows SUMO's",
}
_log = logging.getLogger("scenario_sim.cli")


class Configuration:
    def __init__(self, file: Path, words: Sequence[str] = ()) -> None:
        """`words` are SUMO's own options, which override those in the file."""
        library()
        with naming(f"cannot read {file}", OSError):
            file.open("rb").close()
        if any(word.startswith(("-C", "--save-config", "--save-templ")) for word in words):
            raise InputError("with an option to save its configuration, SUMO simulates nothing")
        self.file, self._words = file, list(words)
        self._given = _as_sumo_reads(words) if words else {}
        with naming(str(file)):
            self._all = _as_sumo_reads(["-c", str(file.absolute()), *words])
            self._check()

    @property
    def end(self) -> float:
        """Seconds on SUMO's clock; or inf."""
        end = seconds(self._all.get("end", "-1"))
        return end if end >= 0 else float("inf")

    @property
    def ends_at_once(self) -> bool:
        """At a file's `end`, the trips that are under way may still finish."""
        return "end" in self._given

    @property
    def is_random(self) -> bool:
        return _is_true(self._all.get("random", "false"))

    def options(self, folder: Path, prefix: str = "", quiet: bool = False) -> list[str]:
        """`folder` is for the outputs that the user has not asked for. `prefix` goes before the
        name of every file that SUMO writes."""
        # The user's own prefix may name a folder.
        Path(f"{folder}/{self._all.get('output-prefix', '')}_").parent.mkdir(
            parents=True, exist_ok=True
        )
        added = {name: value for name, (value, _) in _NEEDED.items() if name in self._all}
        added |= {name: _NEEDED[name][0] for name in ("step-length", "collision.check-junctions")}
        usual = _USUAL | {name: str(folder.absolute() / file) for name, file in SUMO_FILES.items()}
        usual |= {"no-warnings": "true"} if quiet else {}
        added |= {name: value for name, value in usual.items() if name not in self._all}
        added = {name: value for name, value in added.items() if name not in self._given}
        words = self._words
        if prefix:
            words = _without(words, "--output-prefix")
            added["output-prefix"] = self._all.get("output-prefix", "") + prefix
        pairs = (word for name, value in added.items() for word in (f"--{name}", value))
        return ["-c", str(self.file.absolute()), *words, *pairs]

    @property
    def networks(self) -> list[str]:
        return self._all["net-file"].split(",")

    def _check(self) -> None:
        options = self._all
        if "net-file" not in options:
            raise InputError("it names no net-file, so it is no SUMO configuration (.sumocfg)")
        for name, reason in _SWITCHES.items():
            if _is_true(options.get(name, "false")):
                raise InputError(f"{name} cannot be used: {reason}")
        if float(options.get("lateral-resolution", "-1")) > 0:
            raise InputError(
                "the sublane model cannot be used, as the planner takes vehicles to keep to the "
                "middle of a lane; `-- --lateral-resolution -1` turns it off"
            )
        for name, (value, reason) in _NEEDED.items():
            if name in options and not _is_same(options[name], value):
                if name in self._given:
                    raise InputError(f"{name} must be {value}: {reason}")
                _log.warning(f"{name} is {value} here, not {options[name]}: {reason}")
        for name in ("collision.action", "intermodal-collision.action"):
            if options.get(name) == "none":
                raise InputError(f"{name} must not be none: collisions must be seen")
        if "TIME" in options.get("output-prefix", "") + options.get("output-suffix", ""):
            raise InputError("with TIME in the names of SUMO's outputs, the score cannot be found")
        for name in SUMO_FILES:
            is_xml = options.get(name, ".xml").endswith((".xml", ".xml.gz"))
            if not is_xml or options.get("output.format", "xml") != "xml":
                raise InputError(
                    f"{name} must be a .xml or .xml.gz file, as the score is read there"
                )


def seconds(time: str) -> float:
    """SUMO writes a time as a number, or as hours, minutes and seconds."""
    return float(import_module("sumolib.miscutils").parseTime(time))


def open_xml(file: str | Path) -> IO[bytes]:
    """It may be zipped."""
    stream: IO[bytes] = import_module("sumolib.miscutils").openz(os.fspath(file), "rb")
    return stream


def _as_sumo_reads(words: Sequence[str]) -> dict[str, str]:
    with TemporaryDirectory() as folder:
        saved = Path(folder, "saved.sumocfg")
        with running([*words, "--save-configuration", str(saved)]):
            if not saved.exists():
                raise InputError(f"SUMO simulates nothing with {' '.join(words)}")
        options = {e.tag: e.attrib["value"] for e in ET.parse(saved).iter() if "value" in e.attrib}
    if "net-file" in options:
        names = (os.path.join(folder, unquote(name)) for name in options["net-file"].split(","))
        options["net-file"] = ",".join(map(os.path.normpath, names))
    return options


def _is_true(value: str) -> bool:
    return value.lower() in ("true", "1", "yes", "on", "x", "t")


def _is_same(value: str, wanted: str) -> bool:
    return _is_true(value) if wanted == "true" else seconds(value) == float(wanted)


def _without(words: Sequence[str], option: str) -> list[str]:
    pairs = zip(["", *words], words, strict=False)
    return [word for before, word in pairs if option not in (before, word.partition("=")[0])]
