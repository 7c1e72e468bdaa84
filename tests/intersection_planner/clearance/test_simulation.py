"""The protocol simulation itself: drawn runs, and that it finds known faults."""

import os
import subprocess
import sys

import pytest

from harness import ROOT
from harness.protocol.events import MISHAPS
from harness.protocol.mutants import MUTANTS, mutated_text, write_packages
from harness.protocol.script import Script, drawn, play
from intersection_planner.clearance.stages import TRANSITIONS
from tests.intersection_planner.clearance.scripts import SCRIPTS, at


@pytest.mark.parametrize("seed", range(15))
def test_a_drawn_run_is_clean(seed):
    assert play(drawn(seed))[0] is None


def test_a_seed_repeats_its_run():
    assert play(drawn(3)) == play(drawn(3))


def test_every_known_fault_still_applies_to_the_source():
    assert all(mutant.faulty in mutated_text(mutant) for mutant in MUTANTS)


CONVOY = Script(
    0,
    [at("avenue", 14.0, kind="fast"), at("avenue", 7.0, kind="fast")],
    [("wait", 40), ("hardest_stop", "furthest", MISHAPS[0], 0, 50), ("wait", 50)],
)


@pytest.mark.parametrize(
    ("fault", "script"),
    [
        ("Any pose is believed", Script(0, *SCRIPTS["a pose leaps on the crossing"])),
        ("A leader is credited with 10 % too much braking distance", CONVOY),
    ],
)
def test_the_simulation_finds_a_known_fault(tmp_path, fault, script):
    assert play(script)[0] is None
    write_packages(next(mutant for mutant in MUTANTS if mutant.fault == fault), tmp_path)
    code = f"from harness.protocol.script import *; print(play({script!r})[0].kind)"
    path = os.pathsep.join([str(tmp_path), str(ROOT), os.environ.get("PYTHONPATH", "")])
    printed = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": path}, text=True
    )
    assert printed.split()[-1] in ("claims", "contact")


def test_the_manual_shows_every_transition():
    manual = (ROOT / "docs" / "safety.md").read_text()
    for stage, ways in TRANSITIONS.items():
        for after in set(ways.values()) - {stage}:
            assert f"{stage.name.lower()} --> {after.name.lower()}" in manual
