"""Real SUMO: its programs, and the vehicles that it makes of route files.

It shares no code with the import that it judges.
"""

import json
import subprocess
import sys
import xml.etree.ElementTree as ET
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import ROOT

# Drivers that neither dawdle nor wait, and an empty road's travel times whatever the traffic.
_PLAIN = (
    *("--default.speeddev", 0, "--step-length", 0.1, "--tls.all-off", "--no-step-log"),
    *("--device.rerouting.adaptation-interval", 0, "--xml-validation", "never"),
    *("--remote-port", 0),  # or a configuration could have it listen on every interface
)


def sumo_home():
    package = find_spec("sumo")
    if package is None or package.origin is None:
        raise SystemExit("this needs SUMO, which `make test` and `make benchmark` install")
    return Path(package.origin).parent


def call(program, *arguments):
    _run(sumo_home() / "bin" / program, "--xml-validation", "never", *arguments)


def call_script(script, *arguments):
    _run(sys.executable, sumo_home() / "tools" / script, *arguments)


def sumos_vehicles(*options):
    """By id, each as it entered the road. In a process of its own, with no socket."""
    with TemporaryDirectory() as folder:
        _run(sys.executable, "-m", "harness.sumo", folder, *options, *_PLAIN)
        vehicles = json.loads(Path(folder, "vehicles.json").read_text())
        for trip in ET.parse(Path(folder, "trips.xml")).iter("tripinfo"):
            if trip.get("id") in vehicles:
                vehicles[trip.get("id")] |= {
                    "last_edge": trip.get("arrivalLane").rpartition("_")[0],
                    "arrival_place": float(trip.get("arrivalPos")),
                }
    return vehicles


def _run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=ROOT)
    if done.returncode:
        raise RuntimeError(f"{Path(command[0]).name} failed: {done.stderr[-1000:]}")


def _simulate(folder, options):
    import libsumo

    libsumo.start(["sumo", *options, "--tripinfo-output", f"{folder}/trips.xml"])
    clock, ask, vehicles = libsumo.simulation, libsumo.vehicle, {}
    while clock.getMinExpectedNumber() and not 0 <= clock.getEndTime() <= clock.getTime():
        libsumo.simulationStep()
        for id in clock.getDepartedIDList():
            vehicles[id] = {
                "depart": ask.getDeparture(id) - ask.getDepartDelay(id),
                "class": ask.getVehicleClass(id),
                "first_edge": ask.getRoadID(id),
                "last_edge": ask.getRoute(id)[-1],
                "edges": ask.getRoute(id),
                "lane": ask.getLaneID(id),
                "front": ask.getPosition(id),
                "speed": ask.getSpeed(id),
                "top_speed": ask.getAllowedSpeed(id),
                "size": (ask.getLength(id), ask.getWidth(id), ask.getAccel(id), ask.getDecel(id)),
            }
    libsumo.close()
    Path(folder, "vehicles.json").write_text(json.dumps(vehicles))


if __name__ == "__main__":
    _simulate(sys.argv[1], sys.argv[2:])
