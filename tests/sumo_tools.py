"""Small simulations for real SUMO, and what SUMO wrote of them."""

import json
import math
import platform
import xml.etree.ElementTree as ET
from importlib.util import find_spec
from itertools import combinations

import pytest
import shapely

from harness.sumo import call
from scenario_sim.cli.main import execute

SIGNAL = 'type="traffic_light"'
OPPOSITE = {"w": "e", "e": "w", "n": "s", "s": "n"}


def require_sumo():
    if not (find_spec("sumo") and find_spec("libsumo")):
        if (platform.system(), platform.machine()) == ("Linux", "x86_64"):
            pytest.fail("SUMO is missing; `make test` installs it")
        pytest.skip("SUMO is not installed on this platform")


def network(folder, nodes, streets, *options):
    """Nodes are named by one letter. A street `ab` is the edges `ab` and `ba`."""
    require_sumo()
    lines = {
        "node": [
            f'<node id="{id}" x="{x}" y="{y}" {" ".join(rest)}/>'
            for id, (x, y, *rest) in nodes.items()
        ],
        "edge": [
            f'<edge id="{a}{b}" from="{a}" to="{b}" {rest}/>'
            for name, rest in streets.items()
            for a, b in (name, name[::-1])
        ],
    }
    for kind, some in lines.items():
        (folder / kind).write_text(f"<{kind}s>{''.join(some)}</{kind}s>")
        options += (f"--{kind}-files", folder / kind)
    call("netconvert", "--no-turnarounds", "-o", folder / "made.net.xml", *options)
    return folder / "made.net.xml"


def crossroads(folder, *options, kind=SIGNAL, lanes=1):
    """Junction X, with arms of 150 m to w, e, n and s."""
    nodes = {"X": (0, 0, kind), "w": (-150, 0), "e": (150, 0), "n": (0, 150), "s": (0, -150)}
    streets = {f"{arm}X": f'numLanes="{lanes}"' for arm in OPPOSITE}
    return network(folder, nodes, streets, *options)


def corridor(folder, apart, *options):
    """Junctions X and Y from w to e. X has arms to n and s, and Y to N and S."""
    nodes = {"X": (0, 0, SIGNAL), "w": (-120, 0), "n": (0, 120), "s": (0, -120)}
    nodes |= {"Y": (apart, 0, SIGNAL), "e": (apart + 120, 0), "N": (apart, 120), "S": (apart, -120)}
    streets = dict.fromkeys(("wX", "nX", "sX", "XY", "eY", "NY", "SY"), "")
    return network(folder, nodes, streets, *options)


def flow(origin, goal, period, end=40, rest="", within=""):
    return (
        f'<flow id="{origin}-{goal}" from="{origin}" to="{goal}" end="{end}" period="{period}" '
        f'departSpeed="max" {rest}>{within}</flow>'
    )


def every_turn(period, end=40, rest=""):
    """At the crossroads."""
    return [
        flow(f"{a}X", f"X{b}", f"exp({1 / period})", end, rest)
        for a in OPPOSITE
        for b in OPPOSITE
        if a != b
    ]


def configuration(net, routes, additional=(), **options):
    """In the names of options, _ stands for - and __ for a dot."""
    folder = net.parent
    (folder / "made.rou.xml").write_text(f"<routes>{''.join(routes)}</routes>")
    options = {"net_file": net.name, "route_files": "made.rou.xml", **options}
    if additional:
        (folder / "made.add.xml").write_text(f"<additional>{''.join(additional)}</additional>")
        options["additional_files"] = "made.add.xml"
    lines = (
        f'<{name.replace("__", ".").replace("_", "-")} value="{value}"/>'
        for name, value in options.items()
    )
    (folder / "made.sumocfg").write_text(f"<configuration>{''.join(lines)}</configuration>")
    return folder / "made.sumocfg"


class Driven:
    """`intersection sumo`, with SUMO's own record of every vehicle at every step."""

    def __init__(self, file, *words, sumo=()):
        self.out, self._record = file.parent / "out", file.parent / "fcd.xml"
        own = ["sumo", file, "--out", self.out, "--overwrite", *words]
        self.status = execute(list(map(str, [*own, "--", "--fcd-output", self._record, *sumo])))
        self.summary = json.loads((self.out / "summary.json").read_text())
        self.trips = trips_in(self.out / "tripinfo.xml")
        self.collisions = [each.attrib for each in ET.parse(self.out / "collisions.xml").getroot()]

    def steps(self):
        for step in ET.parse(self._record).getroot():
            yield float(step.get("time")), [each.attrib for each in step.iter("vehicle")]

    def track(self, id):
        return [(time, each) for time, some in self.steps() for each in some if each["id"] == id]

    def overlaps(self, sizes=None):
        """Pairs whose bodies overlapped. `sizes` has length and width by type, but for cars."""
        found = set()
        for _, vehicles in self.steps():
            placed = [(each, float(each["x"]), float(each["y"])) for each in vehicles]
            for (a, *here), (b, *there) in combinations(placed, 2):
                is_near = math.dist(here, there) < 15
                if is_near and _body(a, sizes).intersects(_body(b, sizes)):
                    found.add(frozenset((a["id"], b["id"])))
        return found

    def assert_clean(self, sizes=None):
        assert self.collisions == []
        assert self.overlaps(sizes) == set()
        assert self.trips.keys() == {each["id"] for _, some in self.steps() for each in some}
        assert self.summary["sumo"]["scores"]["planner"]["teleports"] == 0
        assert self.status == 0


def trips_in(file):
    return {each.get("id"): each.attrib for each in ET.parse(file).iter("tripinfo")}


def delays(trips):
    return [float(each["timeLoss"]) + float(each["departDelay"]) for each in trips.values()]


def _body(vehicle, sizes):
    length, width = (sizes or {}).get(vehicle["type"], (5.0, 1.8))
    x, y, heading = float(vehicle["x"]), float(vehicle["y"]), math.radians(float(vehicle["angle"]))
    tail = x - length * math.sin(heading), y - length * math.cos(heading)
    return shapely.LineString([(x, y), tail]).buffer(width / 2, cap_style="flat")
