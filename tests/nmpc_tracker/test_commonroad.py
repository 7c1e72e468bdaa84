"""Cars that this project did not model, through the bridge."""

import math

import pytest

from harness.bridged import JUNCTIONS, MARGIN, cross

pytestmark = pytest.mark.slow


def assert_all_cross(drives):
    for name, drive in drives.items():
        assert drive.arrival < math.inf, name
        assert drive.stray < MARGIN, name
        assert drive.least_gap > 0, name


@pytest.mark.parametrize("junction", ["town", "wide"])
def test_they_cross_at_50_km_h_within_20_cm_of_their_paths(junction):
    drives = cross(JUNCTIONS[junction])
    assert_all_cross(drives)
    assert max(drive.off_path for drive in drives.values()) < 0.2
    assert min(drive.top_speed for drive in drives.values()) > 49 / 3.6


@pytest.mark.parametrize("declared", [0.8, 1.2])
def test_they_keep_the_margin_with_figures_that_are_a_fifth_off(declared):
    assert_all_cross(cross(JUNCTIONS["sweeping"], declared))


def test_they_slow_down_for_figures_that_prove_to_be_far_off():
    assert_all_cross(cross(JUNCTIONS["sweeping"], declared=0.4))


def test_they_keep_to_their_paths_while_no_control_comes():
    assert_all_cross(cross(JUNCTIONS["town"], tracked=lambda time: time % 9 < 7))


def test_the_papers_controller_cannot_drive_them():
    assert max(drive.stray for drive in cross(JUNCTIONS["town"], declared=0.0).values()) > MARGIN
