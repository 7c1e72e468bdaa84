"""One-line faults in the safety code. The simulation must find each."""

import shutil
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).parents[2] / "src"
PACKAGES = ("intersection_core", "intersection_planner", "nmpc_tracker")
_PLANNER, _TRACKER = "intersection_planner/", "nmpc_tracker/"


class Mutant(NamedTuple):
    fault: str
    file: str
    sound: str
    faulty: str


MUTANTS = (
    Mutant(
        "A new planner grants before every tracker has answered",
        _PLANNER + "coordinator.py",
        "answered = not (self.unheard or any(record.must_answer for record in records))",
        "answered = not self.unheard",
    ),
    Mutant(
        "A new planner takes no notice of the grant that a tracker holds",
        _PLANNER + "clearance/claim.py",
        "reach = min(status.clearance, furthest)",
        "reach = min(status.clearance, furthest, unstoppable)",
    ),
    Mutant(
        "A recalled grant is handed back before the vehicle stands",
        _TRACKER + "authority.py",
        "if not stopping or (moves and not state.outside):",
        "if not stopping:",
    ),
    Mutant(
        "The claim of a vehicle with no place in the order is no obstacle",
        _PLANNER + "clearance/ground.py",
        "self._obstacles.append(_Obstacle(record, self._patch(claim), claim))",
        "pass",
    ),
    Mutant(
        "A place where a vehicle was sighted is not claimed",
        _PLANNER + "clearance/sightings.py",
        "patches = [patch for each in self._recent for patch in each]",
        "patches = []",
    ),
    Mutant(
        "A result is adopted though a newer grant contradicts it",
        _PLANNER + "replanning/in_force.py",
        "return limit >= claim.granted and (",
        "return (",
    ),
    Mutant(
        "A claim ends at its path's first point",
        _PLANNER + "conflicts/footprint.py",
        "lengths = (-begin, end - path.length)",
        "lengths = (0.0, end - path.length)",
    ),
    Mutant(
        "An emergency stop is not written down",
        _PLANNER + "clearance/emergency_stop.py",
        "self.in_force = file.exists()",
        "self.in_force = False",
    ),
    Mutant(
        "A tracker takes a grant that is for another visit",
        _TRACKER + "authority.py",
        "addressed = clearance.visit == self.visit",
        "addressed = clearance.visit != 0",
    ),
    Mutant(
        "A tracker obeys a clearance that is older than the last",
        _TRACKER + "authority.py",
        "if number <= (self.epoch, self.planner, self.sequence) or any(",
        "if number == (self.epoch, self.planner, self.sequence) or any(",
    ),
    Mutant(
        "A tracker with no grant steers onto its new path",
        _TRACKER + "driver.py",
        "if not pilot.may_steer and state.speed > spec.rest_speed:",
        "if False:",
    ),
    Mutant(
        "Any pose is believed",
        "intersection_core/pose_watch.py",
        "if undone or self._is_explained(spec, expected, state, tolerance, misfit):",
        "if True:",
    ),
    Mutant(
        "A leader is credited with 10 % too much braking distance",
        _PLANNER + "clearance/sure_way.py",
        "decel = spec.hardest_decel\n",
        "decel = spec.hardest_decel / 1.1\n",
    ),
    Mutant(
        "A vehicle that may stop dead is credited with its max_decel",
        _PLANNER + "clearance/sure_way.py",
        "decel = spec.hardest_decel\n",
        "decel = spec.hardest_decel or spec.max_decel\n",
    ),
    Mutant(
        "Only the end of a stop is held to the grant",
        _TRACKER + "driver.py",
        "authority.openings.barriers(progress + momentum.in_hand)",
        "None",
    ),
    Mutant(
        "The part of a grant that has yet to open is sent as unconditional",
        _PLANNER + "coordinator.py",
        "grant = timed.get(claim) or Grant(claim.granted)",
        "grant = Grant(claim.granted)",
    ),
)


def mutated_text(mutant):
    package = mutant.file.partition("/")[0]
    text = (SOURCE / package / mutant.file).read_text()
    assert text.count(mutant.sound) == 1, f"{mutant.file} no longer holds: {mutant.sound}"
    return text.replace(mutant.sound, mutant.faulty)


def write_packages(mutant, folder):
    """Copies of the packages, with the fault. Their compiled kernels come along."""
    for package in PACKAGES:
        shutil.copytree(SOURCE / package / package, folder / package)
    (folder / mutant.file).write_text(mutated_text(mutant))
