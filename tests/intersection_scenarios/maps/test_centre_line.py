import math

import numpy as np
import pytest
import shapely

from intersection_core import InputError, Path, VehicleSpec
from intersection_scenarios.maps.centre_line import MAX_DEVIATION, drivable_line

CAR = VehicleSpec()
TIGHTEST = math.tan(CAR.max_steer) / CAR.wheelbase


def corner(degrees):
    angle = math.radians(degrees)
    return np.array([[-40, 0], [0, 0], [40 * math.cos(angle), 40 * math.sin(angle)]])


def furthest(line, points):
    return shapely.distance(shapely.linestrings(line), shapely.points(points)).max()


@pytest.mark.parametrize(
    "centres",
    [
        pytest.param([[[0, 0], [30, 0]], [[32.5, 0], [60, 0]]], id="gap"),
        pytest.param([[[0, 0], [30, 0]], [[30, 2], [60, 2]]], id="sideways"),
        pytest.param([[[0, 0], [30, 0]], [[28, 0.1], [60, 0]]], id="overlap"),
        pytest.param([[[0, 0], [30, 0]], [[30, 0], [30, 0]], [[30, 0], [60, 0]]], id="no length"),
        pytest.param([[[0, 0], [30, 0], [29.7, 0.01], [60, 0]]], id="spike"),
        pytest.param([corner(45)], id="kink"),
    ],
)
@pytest.mark.parametrize("shift", [0.0, 5e6])
@pytest.mark.parametrize("brisk", [False, True])
def test_flawed_centre_lines_become_drivable(centres, shift, brisk):
    centres = [np.array(centre, dtype=float) + shift for centre in centres]
    path, whole = Path.through(drivable_line(centres, CAR, brisk), CAR), np.concatenate(centres)
    assert np.abs(path.curvature).max() < TIGHTEST
    assert furthest(whole, path.points) <= MAX_DEVIATION
    assert np.allclose(path.points[[0, -1]], whole[[0, -1]], rtol=0, atol=0.002)


def test_a_hairpin_and_a_wide_gap_are_refused_with_their_place():
    turn = np.linspace(-math.pi / 2, math.pi / 2, 12)
    hairpin = np.array([[-30, -1], *np.column_stack([np.cos(turn), np.sin(turn)]), [-30, 1]])
    with pytest.raises(InputError, match=r"near \([01]\.\d, .* too tight"):
        drivable_line([hairpin], CAR)
    with pytest.raises(InputError, match=r"9.0 m apart near \(39.0, 0.0\)"):
        drivable_line([np.array([[0.0, 0], [30, 0]]), np.array([[39.0, 0], [60, 0]])], CAR)


@pytest.mark.parametrize("degrees", [90, 100, 110, 120, 135, -135])
def test_sharp_corners_are_rounded_within_a_turning_radius(degrees):
    path = Path.through(corner(degrees), CAR)
    assert np.abs(path.curvature).max() < TIGHTEST
    assert furthest(corner(degrees), path.points) < 1 / TIGHTEST
    assert np.allclose(path.points[[0, -1]], corner(degrees)[[0, -1]], atol=1e-3)
    assert path.yaw[-1] == pytest.approx(math.radians(degrees), abs=1e-3)


@pytest.mark.parametrize("degrees", [160, 180])
def test_a_path_that_doubles_back_is_refused(degrees):
    with pytest.raises(InputError, match="too tight"):
        Path.through(corner(degrees), CAR)
