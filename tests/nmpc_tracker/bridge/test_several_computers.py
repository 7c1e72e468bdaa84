"""The planner on one host and the vehicles on another, over a bad link."""

import numpy as np
import pytest

from scenario_sim.fleet import fleet
from tests.graph_tools import wait_for
from tests.nmpc_tracker.bridge.hosts import two_hosts
from tests.nmpc_tracker.bridge.track import Track, varied_file

LOSS = 20  # per cent, in each direction
PATIENCE = 400.0
STAMP_OFFSETS = (-0.03, 0.0, 0.06)


@pytest.fixture
def hosts():
    with two_hosts() as made:
        yield made


def has_stood(log, seconds):
    recent = log[log[:, 0] >= log[-1, 0] - seconds]
    return recent[:, 4].max() < 0.01


def test_cars_stop_when_the_link_is_cut_and_arrive_once_it_is_back(
    hosts, graph, tmp_path, monkeypatch
):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    file = varied_file("small_cars", tmp_path)
    track, (roadside, on_board) = Track(file), hosts

    def lose(percent):
        for host in hosts:
            host.lose(percent)

    lose(LOSS)
    with roadside.entered():
        graph.start(*fleet(file, trackers=False))
    with on_board.entered():
        drivers = map(track.driver, track.cars, STAMP_OFFSETS)
        for process in (*fleet(file, planner=False, bridges=True), *drivers):
            graph.start(process)

    wait_for(lambda: any((log[:, 4] > 0.1).any() for log in track.logs().values()), PATIENCE)
    assert all(host.lost_packets() > 0 for host in hosts)
    lose(100)
    wait_for(lambda: all(has_stood(log, 3.0) for log in track.logs().values()), 60, track.pause)
    stopped = track.logs()
    assert not any(track.has_arrived(name, log) for name, log in stopped.items())
    # Each used up the grant that it held, and so stands well away from where it began.
    assert max(np.hypot(*(log[-1, 1:3] - log[0, 1:3])) for log in stopped.values()) > 0.5

    lose(LOSS)
    wait_for(track.all_arrived, PATIENCE, track.pause)
    track.check()
