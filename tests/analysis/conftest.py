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
