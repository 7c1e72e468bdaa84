"""The columns of a CSV file of tracks, found by their names and checked."""

import csv
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.csv_numbers import table_numbers
from intersection_scenarios.format.csv_rows import (
    MAX_TITLE_LINES,
    METRES,
    SEPARATORS,
    TOTAL,
    Row,
    header_cells,
    read_lines,
    rows_of,
)
from intersection_scenarios.format.limits import MAX_TRACK_ROWS
from intersection_scenarios.format.text import quoted, some_of

_log = logging.getLogger(__name__)

_NEEDED = ("track_id", "timestamp_ms", "x", "y")
_TEXTS = ("track_id", "agent_type", "case_id")
_NUMBERS = ("timestamp_ms", "x", "y", "psi_rad", "length", "width")
_IMPLIED = ("frame_id", "vx", "vy")  # by the times and places
_BY_LETTERS = {name.replace("_", ""): name for name in (*_TEXTS, *_NUMBERS, *_IMPLIED)}
_IN_METRES = re.compile(rf"(x|y|length|width){METRES}")
_UNIT = re.compile(r"[(\[]?(m|ms|rad|m/s|-*)[)\]]?")
_NOT_GIVEN = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}


@dataclass(frozen=True)
class TrackTable:
    file: Path
    lines: list[int]
    """Of each row."""
    texts: dict[str, list[str]]
    """Empty where the file gives none."""
    numbers: dict[str, Floats]
    """NaN where the file gives none."""

    def place(self, row: int, column: str) -> str:
        return f"{self.file}:{self.lines[row]}: column {column}"

    def error(self, row: int, column: str, message: str) -> InputError:
        return InputError(f"{self.place(row, column)}: {message}")


class _Header(NamedTuple):
    line: int
    separator: str
    cells: list[str]
    names: list[str]
    """Ours for each cell, or an empty one."""


def read_track_table(file: Path) -> TrackTable:
    lines = read_lines(file, MAX_TRACK_ROWS, "rows")
    header = _header(lines[:MAX_TITLE_LINES], file)
    columns: dict[str, list[str]] = {name: [] for name in (*_TEXTS, *_NUMBERS)}
    read = [(k, columns[name]) for k, name in enumerate(header.names) if name in columns]
    numbers = []
    for line, cells in _rows(lines, header, file):
        numbers.append(line)
        for k, column in read:
            column.append(cells[k])
    if not numbers:
        raise InputError(f"{file}:{header.line}: there are no rows below the header")
    columns = {name: column or [""] * len(numbers) for name, column in columns.items()}
    table = TrackTable(file, numbers, {name: columns[name] for name in _TEXTS}, {})
    table.numbers.update(_numbers(table, columns, header.separator))
    _report_unknown_columns(header, file)
    return table


def _name_of(cell: str) -> str:
    letters = re.sub(r"[\s_#()\[\]-]", "", cell.lower())
    return match[1] if (match := _IN_METRES.fullmatch(letters)) else _BY_LETTERS.get(letters, "")


def _header(lines: list[str], file: Path) -> _Header:
    """The first line that names the most of the columns that are needed."""
    candidates = []
    for number, line in enumerate(lines, 1):
        for separator in SEPARATORS:
            try:
                cells = header_cells(line, separator)
            except csv.Error as error:
                raise InputError(f"{file}:{number}: not valid CSV: {error}") from None
            candidates.append(_Header(number, separator, cells, list(map(_name_of, cells))))
    header = max(candidates, key=lambda each: len(set(each.names).intersection(_NEEDED)))
    place = f"{file}:{header.line}"
    if missing := [name for name in _NEEDED if name not in header.names]:
        raise InputError(
            f"{place}: found no column {', '.join(missing)}; "
            f"tracks need a header with {', '.join(_NEEDED)}"
        )
    for name in _BY_LETTERS.values():
        if header.names.count(name) > 1:
            raise InputError(f"{place}: two columns are called {name}")
    return header


def _rows(lines: list[str], header: _Header, file: Path) -> Iterator[Row]:
    """Each as wide as the header."""
    width, id = len(header.cells), header.names.index("track_id")
    for count, (line, cells) in enumerate(
        rows_of(lines, header.line, header.separator, width, file)
    ):
        if not count and all(map(_UNIT.fullmatch, cells)):
            continue
        cells += [""] * (width - len(cells))
        if TOTAL.fullmatch(cells[0]) or TOTAL.fullmatch(cells[id]):
            raise InputError(f"{file}:{line}: this row is a total and no place; remove it")
        if not cells[id]:
            raise InputError(f"{file}:{line}: column track_id: the cell is empty")
        yield line, cells


def _numbers(table: TrackTable, columns: dict[str, list[str]], separator: str) -> dict[str, Floats]:
    """All columns at once, as one may show what a point or a comma means in another."""
    given = np.ones((len(_NUMBERS), len(table.lines)), dtype=bool)
    texts: list[str] = []
    for k, name in enumerate(_NUMBERS):
        if name not in _NEEDED:
            given[k] = [text.lower() not in _NOT_GIVEN for text in columns[name]]
        texts += compress(columns[name], given[k].tolist())

    def place(index: int) -> str:
        column, row = divmod(int(np.flatnonzero(given)[index]), len(table.lines))
        return table.place(row, _NUMBERS[column])

    values = np.full(given.shape, np.nan)
    values[given] = table_numbers(texts, separator, place, "values")
    return dict(zip(_NUMBERS, values, strict=True))


def _report_unknown_columns(header: _Header, file: Path) -> None:
    unknown = [
        quoted(cell) if cell else f"column {k + 1}"
        for k, cell in enumerate(header.cells)
        if not header.names[k]
    ]
    if unknown:
        named = some_of(unknown)
        _log.warning("%s: %d unknown columns are not read: %s", file, len(unknown), named)
