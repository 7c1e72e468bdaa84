"""Bags as they come: other clocks, several vehicles, and those that must be refused."""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from harness import ROOT
from intersection_analysis.identify.block import parameter_block
from intersection_analysis.identify.drive import Request
from intersection_analysis.identify.figures import Figure, Findings
from intersection_analysis.identify.from_bag import read_drive
from nmpc_tracker.bridge.parameter_file import ParameterFile
from scenario_sim.cli.main import execute
from tests.intersection_analysis.identify.drivers import ONE_TENTH, Driver, drive
from tests.intersection_analysis.identify.recorded import (
    ACKERMANN,
    TWIST,
    bag_of,
    clock_entries,
    command_entries,
    identify,
    odometry_entries,
)
from tests.intersection_analysis.made_bags import EPOCH, write_bag

COMMANDS, ODOMETRY = drive(Driver(ONE_TENTH), [(1.5, 0.0, 0.0), (3, 1.0, 0.4), (2, 0.0, 0.0)])
SENT = np.array(COMMANDS)[:, 0] - ODOMETRY[0][1][0]
STAMPED = ACKERMANN + "Stamped"


def odom(rows=ODOMETRY, **options):
    return list(odometry_entries(rows, **options))


def commands(kind=STAMPED, rows=COMMANDS, **options):
    return list(command_entries(rows, kind, **options))


def changed(column, change):
    return [(at, (*r[:column], change(r[column]), *r[column + 1 :])) for at, r in ODOMETRY]


def read(folder, entries, **options):
    return read_drive(write_bag(folder / "bag", entries), Request(**options))


@pytest.mark.parametrize("stamped", [True, False])
@pytest.mark.parametrize("kind", [STAMPED, ACKERMANN, TWIST + "Stamped", TWIST])
def test_every_type_of_command_is_read(tmp_path, kind, stamped):
    found = read(tmp_path, odom() + commands(kind, stamped=stamped)).commands
    assert found.times == pytest.approx(SENT, abs=1e-5)
    assert np.c_[found.speeds, found.turns] == pytest.approx(np.array(COMMANDS)[:, 1:])
    assert found.are_twists == (TWIST in kind)


@pytest.mark.parametrize("recorded_on", ["wall time", "simulated time"])
def test_a_simulator_at_half_speed_is_timed_by_its_clock(tmp_path, recorded_on):
    entries = [*odom(epoch=0), *commands(TWIST, epoch=0), *clock_entries(np.arange(0, 7, 0.002))]
    if recorded_on == "wall time":
        entries = [(topic, EPOCH + 2 * time, content) for topic, time, content in entries]
    found = read(tmp_path, entries)
    assert found.commands.times == pytest.approx(SENT[1:], abs=1e-3)
    assert np.median(found.motion.ages) == pytest.approx(0.146, abs=0.003)
    assert found.warnings == []


@pytest.mark.parametrize(
    ("stamp", "warning"),
    [(lambda time, _: 500 + time, "Synchronise the clocks"), (lambda *_: 0, "has no stamps")],
)
def test_an_age_that_cannot_be_known_counts_as_delay(tmp_path, stamp, warning):
    found = read(tmp_path, odom(stamp=stamp) + commands())
    assert found.motion.ages is None
    assert found.commands.times == pytest.approx(SENT - 0.146, abs=0.015)
    assert warning in found.warnings[0]


def test_a_coarse_clock_is_warned_of(tmp_path):
    entries = [*odom(epoch=0), *commands(epoch=0), *clock_entries(np.arange(0, 7, 0.1))]
    assert "ticks every 0.1 s" in read(tmp_path, entries).warnings[0]


def test_a_turned_frame_and_a_missing_yaw_rate_are_allowed_for(tmp_path):
    """The sensor sits 0.1 m to the left, and faces backwards."""
    rows = [
        (
            at,
            (
                t,
                x - 0.1 * math.sin(yaw),
                y + 0.1 * math.cos(yaw),
                yaw + math.pi,
                0.1 * r - v,
                0,
                math.nan,
            ),
        )
        for at, (t, x, y, yaw, v, _, r) in ODOMETRY
    ]
    motion = read(tmp_path, odom(rows) + commands(), pose_y=0.1, pose_yaw_deg=180).motion
    true = np.array([reading for _, reading in ODOMETRY])
    assert motion.speeds == pytest.approx(true[:, 4], abs=0.05)
    assert np.ptp(motion.positions - true[:, 1:3], axis=0).max() < 1e-6


def test_unusable_messages_are_counted(tmp_path):
    rows = [(at, (t, math.nan if k < 3 else x, *r)) for k, (at, (t, x, *r)) in enumerate(ODOMETRY)]
    found = read(tmp_path, odom(rows) + commands())
    assert "Passed over 3 messages on '/car/odom'" in found.warnings[0]
    assert len(found.motion.times) == len(ODOMETRY) - 3


def test_flags_choose_among_topics_and_times(tmp_path):
    entries = odom() + commands() + commands(topic="/car/teleop") + odom(topic="/van/odom")
    found = read(tmp_path, entries, vehicle="car", drive_topic="teleop", between=(0.5, 6.0))
    assert (found.motion.topic, found.commands.topic) == ("/car/odom", "/car/teleop")
    assert found.motion.times[[0, -1]] == pytest.approx([0.5, 6.0], abs=0.03)


RESET = {"stamp": lambda time, _: EPOCH + time % 4}
REFUSALS = {
    "no message of type Odometry": (commands, []),
    "no message of type AckermannDriveStamped or": (odom, []),
    "topics: '/car/odom', '/van/odom'": (lambda: odom() + odom(topic="/van/odom") + commands(), []),
    "no odometry topic under '/bus/', only '/car/odom'": (
        lambda: odom() + commands(),
        ["--vehicle", "bus"],
    ),
    "may be of different vehicles": (
        lambda: odom() + commands(topic="/drive"),
        ["--vehicle", "car"],
    ),
    "share only 0.0 s": (lambda: odom() + commands(epoch=EPOCH + 99), []),
    "share only 2.0 s": (lambda: odom() + commands(), ["--between", "1", "3.01"]),
    "comes at 4.": (lambda: odom(ODOMETRY[::9]) + commands(), []),
    "goes back after 4.0 s": (lambda: odom(**RESET) + commands(), []),
    "only 0 usable messages": (lambda: odom(changed(1, lambda _: math.inf)) + commands(), []),
    "contradicts itself": (lambda: odom(changed(4, lambda _: 0.0)) + commands(), []),
    "never commands a speed": (lambda: odom() + commands(rows=[(t, 0, 0) for t in range(6)]), []),
    "never moves": (lambda: odom([(at, (r[0], *[0] * 6)) for at, r in ODOMETRY]) + commands(), []),
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_a_bag_that_cannot_serve_is_refused_by_name(tmp_path, reason):
    entries, options = REFUSALS[reason]
    printed = identify(bag := write_bag(tmp_path / "bag", entries()), *options)
    assert (printed.status, printed.text) == (2, "")
    assert reason in printed.error
    assert str(bag) in printed.error
    assert printed.error.count("\n") == 1
    assert list(tmp_path.iterdir()) == [bag]


def test_what_is_no_bag_is_refused(tmp_path):
    assert "does not exist" in identify(tmp_path / "none").error
    assert "is not a bag's folder" in identify(tmp_path).error
    file = next(bag_of(tmp_path, (COMMANDS, ODOMETRY)).glob("*.mcap"))
    file.write_bytes(file.read_bytes()[:5000])
    assert f"cannot read the bag {file}" in identify(file).error


@pytest.mark.parametrize(
    "options",
    [["--wheelbase", "nan"], ["--vehicle", "a b"], ["--between", "9", "3"], ["--pose-y", "inf"]],
)
def test_a_bad_option_is_named(tmp_path, options):
    assert identify(tmp_path, *options).error.startswith(f"error: {options[0]} ")


@pytest.mark.slow
def test_no_plot_is_overwritten_unasked(tmp_path, monkeypatch, capsys):
    file = next(bag_of(tmp_path, (COMMANDS, ODOMETRY)).glob("*.mcap"))
    monkeypatch.chdir(tmp_path)
    Path("drive_fit.png").write_text("mine")
    assert "exists" in identify(file, "--plot", "drive_fit.png").error
    assert execute(["identify", str(file)]) == 0
    assert capsys.readouterr().out.endswith("# Plot: drive_fit_2.png\n")
    assert Path("drive_fit_2.png").stat().st_size > 10_000
    assert Path("drive_fit.png").read_text() == "mine"


@pytest.mark.parametrize("namespace", ["/car_1", "", "/a\n  b: [\x85"])
def test_the_block_can_be_appended_to_a_fleet_file(tmp_path, namespace):
    entries = odom(topic=f"{namespace}/odom") + commands(TWIST, topic=f"{namespace}/cmd_vel")
    figures = {"yaw_noise": Figure(1e-5, ""), "max_decel": Figure(2.0, "")}
    block = parameter_block(read(tmp_path, entries), Request(), Findings(figures))
    assert len(yaml.safe_load(block)) == 1
    fleet = tmp_path / "fleet.yaml"
    fleet.write_text((ROOT / "config/small_cars.yaml").read_text() + block)
    settings, other = (ParameterFile(fleet).bridge(name) for name in ("car_1", "car_2"))
    assert (settings.yaw_noise, settings.max_decel, settings.drive) == (1e-5, 2, "twist_unstamped")
    assert "hardest_decel" not in block
    assert (other.max_decel == 2) == ("for every vehicle" in block) == (namespace != "/car_1")


@pytest.mark.slow
def test_other_commands_do_not_load_the_fit():
    code = "import sys, scenario_sim.cli.identify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"rosbags", "matplotlib", "intersection_analysis.identify"} & set(loaded)
