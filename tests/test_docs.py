"""The manual agrees with the code, and its links lead somewhere."""

import ast
import inspect
import math
import re
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest

from harness import ROOT
from intersection_core.reasons import FAULTS, Reason, Wait
from tests.graph_tools import require_ros

PAGES = [ROOT / "README.md", *sorted([*ROOT.glob("docs/*.md"), *ROOT.glob("src/*/README.md")])]
NODES = sorted(
    {
        (executable, module)
        for setup in ROOT.glob("src/*/setup.py")
        for executable, module in re.findall(r'"(\w+) = ([\w.]+):main"', setup.read_text())
        if executable != "intersection"
    }
)
DEFAULT_WORDS = {"empty": "", "true": True, "false": False, "required": None}


def prose(page: Path) -> str:
    """Without its blocks of code, in which # and [..](..) mean something else."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page: Path) -> set[str]:
    """As GitHub makes them."""
    found: set[str] = set()
    for heading in re.findall(r"^#+ (.+)$", prose(page), re.M):
        anchor = plain = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{plain}-{repeats}"
        found.add(anchor)
    return found


def section(page: Path, title: str) -> str:
    return prose(page).split(f"\n## {title}\n")[1].split("\n## ")[0]


def rows(text: str) -> list[list[str]]:
    """The cells of those table rows that begin with code."""
    lines = re.findall(r"^\|( `.*)\|$", text, re.M)
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)] for line in lines]


def default_in(cell: str) -> object:
    if cell.startswith("`"):
        return cell.strip("`")
    return DEFAULT_WORDS[cell] if cell in DEFAULT_WORDS else float(cell)


def defined_in(file: Path) -> set[str]:
    names = set()
    for node in ast.parse(file.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign):
            names.update(map(ast.unparse, node.targets))
    return names


def test_every_package_has_a_readme():
    assert all(file.with_name("README.md").exists() for file in ROOT.glob("src/*/package.xml"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize(("executable", "module_name"), NODES)
def test_a_readme_has_each_parameter_of_its_nodes_with_the_default(executable, module_name):
    require_ros()
    module = import_module(module_name)
    declared = {
        field.name: None if field.default is math.nan else field.default
        for kind in re.findall(r"read_parameters\(self, (\w+)\)", inspect.getsource(module))
        for field in fields(getattr(module, kind))
    }
    readme = ROOT / "src" / module_name.partition(".")[0] / "README.md"
    documented = {
        name: default_in(default)
        for part in section(readme, "Parameters").split("\n### ")[1:]
        if f"`{executable}`" in part.partition("\n")[0]
        for names, default, _ in rows(part)
        for name in re.findall(r"`(\w+)`", names)
        if name != "use_sim_time"
    }
    assert declared
    assert documented == declared


def test_every_reason_to_stand_is_explained():
    table = rows(section(ROOT / "docs" / "troubleshooting.md", "Why a vehicle stands"))
    assert [row[:3] for row in table if len(row) == 5] == [
        [f"`{Wait(reason, 'B')}`", f"`{reason.name.lower()}`", "yes" if reason in FAULTS else ""]
        for reason in Reason
        if reason != Reason.NONE
    ]


def test_the_papers_algorithms_are_where_the_planners_readme_says():
    readme = ROOT / "src" / "intersection_planner" / "README.md"
    linked = re.findall(r"\[`(\w+)`\]\((\S+?\.py)\)", section(readme, "The paper in the code"))
    assert {"incremental", "pairwise", "project", "search_2d", "lift"} <= dict(linked).keys()
    assert [name for name, file in linked if name not in defined_in(readme.parent / file)] == []
