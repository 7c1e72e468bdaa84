"""SUMO configurations (.sumocfg): the files of a simulation, and its options."""

import os
import re
from fnmatch import fnmatchcase
from pathlib import Path
from urllib.parse import unquote

from intersection_scenarios.maps.readers.terms import Terms
from intersection_scenarios.maps.readers.xml_tree import Element

ROOTS = ("configuration", "sumoConfiguration")
VOCABULARY = {"*": Terms("<*>", "*")}

_SYNONYMS = {
    **dict.fromkeys(("n", "net"), "net-file"),
    **dict.fromkeys(("r", "routes"), "route-files"),
    **dict.fromkeys(("a", "additional"), "additional-files"),
    "b": "begin",
    "e": "end",
}
_READ = (
    "net-file route-files additional-files begin end junction-taz "
    "default.departspeed default.departlane default.speeddev mapmatch.distance"
)
# What SUMO writes or shows, how it computes, and what it does about signals, jams and people.
_HARMLESS = (
    "*output *output.* output-* *-dump *-dump.* save-* precision* human-readable-time write-* "
    "verbose print-options no-warnings aggregate-warnings *log *log.* language xml-validation* "
    "gui-* window-* start quit-on-end delay game* edgedata-files breakpoints tracker-interval "
    "device.emissions.* device.fcd.* device.ssm.* device.tripinfo.* device.vehroute.* emissions.* "
    "remote-port num-clients threads thread-rngs step-length step-method.* route-steps "
    "routing-algorithm seed random ignore-route-errors eager-insert collision.* tls.* "
    "time-to-teleport* time-to-impatience ignore-junction-blocker waiting-time-memory "
    "pedestrian.* persontrip.* person-device.* ride.*"
)
_NEUTRAL = Terms(harmless="scale=1 max-num-vehicles=-1 max-depart-delay=-1 mesosim=false")


class Configuration:
    def __init__(self, root: Element) -> None:
        self._root = root
        self.options = Element(root.tag, {}, root.file, root.line)
        """With an attribute for each, whichever section it stands in."""
        for option in root.walk():
            if value := option.get("value") or option.get("v") or option.text:
                name = _SYNONYMS.get(option.tag, option.tag)
                if name in self.options.attributes:
                    raise option.error("the option is given twice")
                self.options.attributes[name] = re.sub(r"\$\{(\w+)\}", _variable, value)

    @property
    def network(self) -> Path:
        if len(files := self.files("net-file")) != 1:
            raise self._root.error(f"it must name one net-file, not {len(files)}")
        return files[0]

    @property
    def has_traffic(self) -> bool:
        return bool(self.files("route-files") or self.files("additional-files"))

    @property
    def unread(self) -> list[str]:
        return [
            name
            for name in _NEUTRAL.unknown(self.options.attributes)
            if not any(fnmatchcase(name, pattern) for pattern in f"{_READ} {_HARMLESS}".split())
        ]

    def files(self, option: str) -> list[Path]:
        names = filter(None, map(str.strip, self.options.get(option).split(",")))
        return [beside_file(self._root.file, name) for name in names]


def beside_file(file: Path, name: str) -> Path:
    """A file that `file` names. SUMO's tools write a space as %20, and Windows its own slashes."""
    named = file.parent / name
    return named if os.path.lexists(named) else file.parent / unquote(name).replace("\\", "/")


def _variable(match: re.Match[str]) -> str:
    return os.environ.get(match[1], match[0])
