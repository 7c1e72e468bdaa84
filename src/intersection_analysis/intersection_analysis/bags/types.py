"""Decode a bag's messages, whichever release wrote them."""

from functools import cache
from pathlib import Path
from typing import Any

from rosbags.interfaces import Connection, MessageDefinitionFormat
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

OURS = "intersection_msgs/msg/"


class BagTypes:
    """By the bag's own definitions where it has them, and else by this version's.

    Messages only ever gain fields at their end, so one that is too short is read without those.
    """

    def __init__(self, connections: list[Connection]) -> None:
        definitions: dict[str, Any] = {}
        for file in (Path(__file__).parent / "definitions").glob("*.msg"):
            definitions |= get_types_from_msg(file.read_text(encoding="utf-8"), OURS + file.stem)
        self._embedded = set()
        for name, given in {c.msgtype: c.msgdef for c in connections}.items():
            if given.format == MessageDefinitionFormat.MSG and given.data:
                definitions |= get_types_from_msg(given.data, name)
                self._embedded.add(name)
        self._definitions = {name: each for name, each in definitions.items() if OURS in name}
        self._store = cache(self._store_without)
        self._missing: dict[str, int] = {}

    def decode(self, data: bytes, kind: str) -> Any:
        if kind in self._embedded or kind not in self._definitions:
            return self._store("", 0).deserialize_cdr(data, kind)
        for missing in range(self._missing.get(kind, 0), len(self._definitions[kind][1])):
            try:
                message = self._store(kind if missing else "", missing).deserialize_cdr(data, kind)
            # The decoder raises whatever reading past the end does.
            except Exception:
                continue
            self._missing[kind] = missing
            return message
        raise ValueError(f"a message is no {kind}")

    def _store_without(self, kind: str, missing: int) -> Typestore:
        definitions = dict(self._definitions)
        if missing:
            constants, fields = definitions[kind]
            definitions[kind] = constants, fields[:-missing]
        store = get_typestore(Stores.ROS2_JAZZY)
        store.register(definitions)
        return store
