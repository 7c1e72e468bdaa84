"""A bag with more topics than one file holds."""

import json

import pytest
from rosbags.rosbag2 import Reader

from intersection_analysis.sources import read_recording
from scenario_sim.run_folder import remove_bag
from tests.graph_tools import require_ros
from tests.intersection_analysis.made_bags import TYPES, crossing
from tests.intersection_analysis.ros.recordings import read_bag


def record(folder, **options):
    """The crossing of two cars, which has five topics."""
    require_ros()
    from intersection_msgs.msg import VehicleInfo, VehicleState
    from nav_msgs.msg import Path

    from intersection_analysis.ros.bag_writer import BagWriter
    from intersection_core.ros import qos

    kinds = {"vehicles": VehicleInfo, "path": Path, "state": VehicleState}
    bag = BagWriter(folder / "bag", {}, **options)
    for topic, time, content in sorted(crossing(lag=5, rate=10), key=lambda entry: entry[1]):
        if topic not in bag:
            bag.add_topic(topic, kinds[topic.rpartition("/")[2]], [qos.STREAM])
        bag.write(topic, round(time * 1e9), TYPES.serialize_cdr(content, content.__msgtype__))
    bag.close()
    return folder / "bag"


@pytest.fixture
def split(tmp_path):
    return record(tmp_path, topics_per_file=3)


def test_a_split_bag_holds_what_one_file_would(split, tmp_path):
    whole = record(tmp_path / "whole")
    assert {file.name for file in whole.iterdir()} == {"bag.mcap", "metadata.yaml"}
    times = [
        {topic: [time for time, _ in found] for topic, found in read_bag(bag)[1].items()}
        for bag in (split, whole)
    ]
    assert times[0] == times[1]
    assert read_recording(split).summary == read_recording(whole).summary
    with Reader(split) as parts, Reader(whole) as one:
        for figure in ("start_time", "end_time", "message_count"):
            assert getattr(parts, figure) == getattr(one, figure)


def test_each_file_is_whole_and_within_the_limit(split):
    files = json.loads((split / "metadata.yaml").read_text())["rosbag2_bagfile_information"][
        "files"
    ]
    assert [file["path"] for file in files] == ["bag_0.mcap", "bag_1.mcap"]
    for file in files:
        with Reader(split / file["path"]) as reader:
            assert len(reader.connections) == 3
            assert "/fleet/east/state" in reader.topics
            assert len(list(reader.messages())) == file["message_count"]


def test_overwriting_a_run_removes_every_file_of_a_split_bag(split):
    remove_bag(split.parent)
    assert not split.exists()
