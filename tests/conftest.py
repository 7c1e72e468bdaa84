import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from harness import SHARED
from harness.domains import free_domain
from tests.graph_tools import Graph, require_ros

pytest.register_assert_rewrite("tests.sumo_tools")

LIVE_FOLDERS = {"campaign", "nodes", "ros"}
SLOW = {
    *("closed_loop", "install", "test_machine.py", "test_solvers.py", "test_import_command.py"),
    *("test_events.py", "test_page_in_chromium.py", "test_refinement.py", "test_warm_up.py"),
    *("test_against_sumo.py", "in_sumo", "test_simulation.py", "test_planners.py"),
}
"""Folders and files that `make check` leaves out."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "ros_domain" in item.fixturenames or item.path.parent.name in LIVE_FOLDERS:
            item.add_marker("live")
        if SLOW & {item.path.name, item.path.parent.name}:
            item.add_marker("slow")


@pytest.fixture
def ros_domain(monkeypatch, tmp_path):
    """Processes that the test starts inherit a private domain on loopback."""
    require_ros()
    with free_domain() as domain:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        monkeypatch.delenv("ROS_STATIC_PEERS", raising=False)
        monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros_home"))
        monkeypatch.delenv("DISPLAY", raising=False)
        yield domain


@pytest.fixture
def graph(ros_domain, tmp_path):
    started = Graph(tmp_path)
    yield started
    started.close()


@pytest.fixture
def anglet_file():
    file = SHARED / "scenarios" / "anglet_twelve.yaml"
    if not file.exists():
        pytest.skip("the shared folder with the Anglet junction is not beside this checkout")
    return file
