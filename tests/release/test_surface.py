"""All that release ec9f2c8 documented is still there. surface.yaml lists it."""

import inspect
import pkgutil
from contextlib import suppress

import pytest

from scenario_sim.scenario import shipped_names
from tests.graph_tools import require_ros
from tests.release import declared_surface, graph_surface, python_surface, written_surface
from tests.release.comparison import RELEASED, breaches


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_python_name_is_kept(name):
    if ".ros." in name:
        require_ros()
    assert breaches(RELEASED["python"][name], python_surface.described(name), name) == []


@pytest.mark.parametrize(
    ("section", "declared"),
    [
        ("commands", declared_surface.commands),
        ("launch files", declared_surface.launch_files),
        ("messages", declared_surface.messages),
        ("scenario keys", declared_surface.scenario_keys),
        ("shipped scenarios", lambda: set(shipped_names())),
    ],
)
def test_what_was_declared_is_kept(section, declared):
    assert breaches(RELEASED[section], declared(), section) == []


def test_the_executables_are_kept():
    require_ros()
    targets = declared_surface.executables()
    runnable = {name for name, target in targets.items() if callable(pkgutil.resolve_name(target))}
    assert breaches(RELEASED["executables"], runnable) == []


def test_the_keys_and_columns_of_what_is_written_are_kept(tmp_path):
    assert breaches(RELEASED["outputs"], written_surface.outputs(tmp_path)) == []


@pytest.mark.parametrize("group", graph_surface.GROUPS)
def test_running_nodes_keep_their_parameters_topics_and_services(
    group, graph, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)  # The recorder writes to the working directory by default.
    graph_surface.start(graph, group)
    for node, given in graph_surface.GROUPS[group].values():
        now = graph_surface.parameters(graph, node, given)
        assert breaches(RELEASED["parameters"][node], now, node) == []

    def missing():
        return [
            breach
            for node, released in RELEASED["topics and services"][group].items()
            for breach in breaches(released, graph_surface.endpoints(graph, node), node)
        ]

    # Discovery takes a while. If something never comes, the assertion below names it.
    with suppress(AssertionError):
        graph.spin_until(lambda: not missing(), 60.0)
    assert missing() == []


@pytest.mark.parametrize(
    ("now", "complaint"),
    [
        (lambda a, b=1, *, c=2: None, ""),
        (lambda a=0, b=1, d=3, *, e=4, c=2, **more: None, ""),
        (lambda a, *, c=2: None, "b is gone"),
        (lambda a, d=3, b=1, *, c=2: None, "the order"),
        (lambda a, *, b=1, c=2: None, "b was positional"),
        (lambda a, b=5, *, c=2: None, "the default of b"),
        (lambda a, b=1, *, c: None, "the default of c"),
        (lambda a, b=1, *, c=2, d: None, "d is new"),
    ],
)
def test_a_call_may_grow_but_not_change(now, complaint):
    found = "; ".join(breaches("(a, b=1, *, c=2)", inspect.signature(now)))
    assert complaint in found
    assert bool(found) == bool(complaint)


@pytest.mark.parametrize(
    ("released", "grown", "changed"),
    [
        (["x", "y"], ["x", "y", "z"], ["x", "z", "y"]),
        (["x", "y"], {"z", "y", "x"}, {"x", "z"}),
        ({"x": 1}, {"x": 1, "y": 2}, {"y": 1}),
        ({"x": {"default": 0.0}}, {"x": {"default": 0.0, "y": 1}}, {"x": {"default": 0}}),
    ],
)
def test_fields_and_keys_may_grow_but_not_change(released, grown, changed):
    assert breaches(released, grown) == []
    assert len(breaches(released, changed)) == 1
