"""YAML to a tree whose scalars are all text and whose values know their line.

The tree is built from the parser's events, so that limits stop a file before it is held in memory.
Tags are never acted on.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from intersection_core.errors import InputError
from intersection_scenarios.format.limits import MAX_NESTING, MAX_VALUES
from intersection_scenarios.format.text import quoted

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(slots=True)
class Node:
    value: "str | list[Node] | dict[str, Node]"
    line: int


def parse_yaml(text: str, file: Path) -> Node:
    try:
        return _Builder(text, file).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        problem = f"{error.problem}"
        if "\t" in "".join(text.split("\n")[line : line + 1]):
            problem += "; YAML needs spaces where this line has a tab"
        elif error.context_mark and error.context_mark.line != line:
            problem += f" {error.context} that starts on line {error.context_mark.line + 1}"
        raise InputError(f"{file}:{line + 1}: not valid YAML: {problem}") from None
    except yaml.reader.ReaderError:
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0)
        raise InputError(f"{file}:{line + 1}: a control character, which YAML forbids") from None


class _Builder:
    def __init__(self, text: str, file: Path) -> None:
        self._events = yaml.parse(text, _LOADER)
        self._file = file
        self._values = 0
        self._anchors: dict[str, tuple[Node, int]] = {}

    def document(self) -> Node:
        documents = (
            self._node(next(self._events), depth=0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        )
        filled = (node for node in documents if node.value != "")
        first, second = next(filled, None), next(filled, None)
        if first is None:
            raise self._error(1, "the file is empty")
        if second is not None:
            raise self._error(second.line, "a second YAML document; a file holds one scenario")
        return first

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if depth > MAX_NESTING:
            raise self._error(line, f"nested deeper than the limit of {MAX_NESTING} levels")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(line, f"alias *{event.anchor} has no finished anchor above it")
            node, size = self._anchors[event.anchor]
            self._count(size, line)
            return node
        if event.tag and not event.tag.endswith(("!", ":str", ":int", ":float", ":seq", ":map")):
            raise self._error(line, f"the tag {quoted(event.tag)} is not supported")
        before = self._values
        self._count(1, line)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(event.value, line)
        else:
            children = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                children.append(self._node(child, depth + 1))
            is_list = isinstance(event, yaml.SequenceStartEvent)
            node = Node(children if is_list else self._mapping(children), line)
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                raise self._error(key.line, "a key must be text")
            if key.value in own:
                first = own[key.value].line
                raise self._error(key.line, f"key {quoted(key.value)} repeats line {first}")
            own[key.value] = Node(value.value, key.line)
        if merge := own.pop("<<", None):
            for source in merge.value if isinstance(merge.value, list) else [merge]:
                if not isinstance(source.value, dict):
                    raise self._error(merge.line, "<< must merge a mapping or a list of them")
                own = source.value | own
        return own

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise self._error(line, f"more than the limit of {MAX_VALUES} values, aliases included")

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._file}:{line}: {message}")
