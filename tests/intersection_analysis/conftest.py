import json

import pytest

from scenario_sim.cli.main import execute

# Text that a page, a template or Matplotlib could take for something else.
AWKWARD_ID = "</script><img src=x onerror=alert(1)> $\\bad{$"


@pytest.fixture(scope="session")
def crossing_file(tmp_path_factory):
    file = tmp_path_factory.mktemp("scenario") / "crossing.yaml"
    scenario = {
        "name": "<b>$title</b> $\\bad{$",
        "defaults": {"max_speed": 6},
        "paths": {
            "east": [[-20, 0], [20, 0]],
            "north": [[0, -20], [0, 20]],
            "far": [[-20, 9], [20, 9]],
        },
        "vehicles": [
            {"id": AWKWARD_ID, "path": "east"},
            {"id": "7", "path": "north", "at_goal": "leave"},
            {"id": "__proto__", "path": "far"},
        ],
    }
    file.write_text(json.dumps(scenario))
    return file


@pytest.fixture(scope="session")
def run_folder(crossing_file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    assert execute(["run", str(crossing_file), "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="session")
def stream_folder(tmp_path_factory):
    """Three cars wish to leave at once on each of two roads, so two of each wait outside."""
    folder = tmp_path_factory.mktemp("stream")
    scenario = {
        "defaults": {"max_speed": 6, "at_goal": "leave"},
        "paths": {"east": [[-25, 0], [15, 0]], "north": [[0, -25], [0, 15]]},
        "vehicles": [
            {"id": f"{path}_{k}", "path": path, "depart": 1.0, "speed": 4.0}
            for path in ("east", "north")
            for k in range(3)
        ],
    }
    (folder / "stream.yaml").write_text(json.dumps(scenario))
    assert execute(["run", str(folder / "stream.yaml"), "--out", str(folder / "run")]) == 0
    return folder / "run"


@pytest.fixture(scope="session")
def objects_folder(tmp_path_factory):
    """A car stops for a walker, a ball rolls into a parked one, and then the sensor fails."""
    folder = tmp_path_factory.mktemp("objects")
    scenario = {
        "defaults": {"max_speed": 6},
        "paths": {"east": [[-30, 0], [15, 0]], "bay": [[-10, 15], [-8, 15]]},
        "vehicles": [{"id": "car", "path": "east", "speed": 5}, {"id": "parked", "path": "bay"}],
        "crossings": [{"id": "<b>zebra", "points": [[0, -3], [0, 3]]}],
        "objects": [
            {
                "id": AWKWARD_ID,
                "kind": "pedestrian",
                "track": [[0, 0, -5], [1, 0, -3.6], [2.5, 0, -3.6], [10, 0, 3]],
                "waits_at": "<b>zebra",
            },
            {"id": "ball", "kind": "unknown", "track": [[6, -7, 19], [8, -7, 15]]},
        ],
        "faults": [{"kind": "sensor_outage", "at": 11, "duration": 2}],
    }
    (folder / "objects.yaml").write_text(json.dumps(scenario))
    assert execute(["run", str(folder / "objects.yaml"), "--out", str(folder / "run")]) == 0
    return folder / "run"
