"""What today's parsers, schema, message files and packages declare, in the form of surface.yaml."""

import argparse
import ast
import pkgutil
import re
from importlib import import_module
from pathlib import Path

from scenario_sim import cli
from scenario_sim.fleet.__main__ import add_arguments
from scenario_sim.scenario.schema import json_schema

ROOT = Path(__file__).parents[2]


def commands():
    subparsers = argparse.ArgumentParser().add_subparsers()
    for found in pkgutil.iter_modules(cli.__path__):
        module = import_module(f"{cli.__name__}.{found.name}")
        if hasattr(module, "add_parser"):
            module.add_parser(subparsers)
    parsers = {f"intersection {name}": parser for name, parser in subparsers.choices.items()}
    add_arguments(parsers.setdefault("python -m scenario_sim.fleet", argparse.ArgumentParser()))
    return {name: _command(parser) for name, parser in parsers.items()}


def _command(parser):
    found = {"positional": [], "required": []}
    for action in parser._actions:
        if isinstance(action, argparse._HelpAction):
            continue
        names = action.option_strings or [action.dest]
        found["positional"] += [] if action.option_strings else names
        found["required"] += names[:1] if action.required else []
        about = {"values": 1 if action.nargs is None else action.nargs, "default": action.default}
        about |= {"choices": set(action.choices)} if action.choices else {}
        found |= dict.fromkeys(names, about)
    # As text, so that a further required argument is a change and no addition.
    return found | {"required": " ".join(sorted(found["required"]))}


def scenario_keys():
    schema, found = json_schema(), {}

    def visit(node, place):
        if "$ref" in node:
            node = schema["definitions"][node["$ref"].rpartition("/")[2]] | node
        if place and not place.endswith(("[]", "*")):
            about = found.setdefault(place, {})
            about |= {"default": node["default"]} if "default" in node else {}
            about |= {"choices": set(node["enum"])} if "enum" in node else {}
        for name, part in node.get("properties", {}).items():
            visit(part, f"{place}.{name}".lstrip("."))
        for key, suffix in (("items", "[]"), ("additionalProperties", ".*")):
            if isinstance(node.get(key), dict):
                visit(node[key], place + suffix)
        for form in (*node.get("anyOf", ()), *node.get("oneOf", ())):
            visit(form, place)

    visit(schema, "")
    return found


def messages():
    found = {}
    built = (ROOT / "src/intersection_msgs/CMakeLists.txt").read_text()
    for file in sorted((ROOT / "src/intersection_msgs/msg").glob("*.msg")):
        lines = [" ".join(line.partition("#")[0].split()) for line in file.read_text().split("\n")]
        if re.search(rf"\b{file.name}", built):
            found[file.stem] = {
                "fields": [line for line in lines if line and "=" not in line],
                "constants": {line for line in lines if "=" in line},
            }
    return found


def executables():
    """`package executable`, and the function that it runs."""
    return {
        f"{file.parent.name} {name}": target
        for file in sorted(ROOT.glob("src/*/setup.py"))
        for name, target in re.findall(r'"(\w+) = ([\w.]+:\w+)"', file.read_text())
    }


def launch_files():
    """Read from the source, because the ROS 2 wheels have no launch_ros with which to load it."""
    found = {}
    for setup in sorted(ROOT.glob("src/*/setup.py")):
        for pattern in re.findall(r'"(launch/[^"]+)"', setup.read_text()):
            for file in sorted(setup.parent.glob(pattern)):
                found[f"{setup.parent.name} {file.name}"] = _launch_arguments(file)
    return found


def _launch_arguments(file):
    """Each with its default; None where there is none, or it is worked out."""
    nodes = list(ast.walk(ast.parse(file.read_text())))
    found = {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.endswith("launch_actions"):
            [shared] = ROOT.glob(f"src/*/{node.module.replace('.', '/')}.py")
            found |= _tabled_arguments(ast.parse(shared.read_text()))
    for node in nodes:
        match node:
            case ast.Call(ast.Name("DeclareLaunchArgument"), [ast.Constant(name)], keywords):
                given = {keyword.arg: keyword.value.value for keyword in keywords}
                found[name] = given.get("default_value")
            case ast.Call(ast.Name("scenario_launch"), [ast.Constant(scenario)]):
                found["scenario"] = scenario
    return found


def _tabled_arguments(module):
    found = {}
    for node in ast.walk(module):
        match node:
            case ast.Assign([ast.Name("_TEXTS")], table):
                found |= dict.fromkeys(ast.literal_eval(table), "")
            case ast.Assign([ast.Name("_FLAGS")], table):
                found |= {name: row[0] for name, row in ast.literal_eval(table).items()}
            case ast.Tuple([ast.Constant(str(name)), default, ast.Constant(str())]):
                found[name] = default.value if isinstance(default, ast.Constant) else None
            case ast.GeneratorExp(
                ast.Tuple([_, ast.Constant(default), _]),
                [ast.comprehension(iter=ast.Name("PLANNER_OVERRIDES"))],
            ):
                overrides = pkgutil.resolve_name("scenario_sim.cli.options.PLANNER_OVERRIDES")
                found |= dict.fromkeys(overrides, default)
    return found
