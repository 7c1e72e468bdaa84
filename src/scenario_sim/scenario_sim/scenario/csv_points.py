"""A path from a CSV file, as spreadsheets and scripts save it."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from scenario_sim.scenario.limits import MAX_FILE_BYTES, MAX_POINTS
from scenario_sim.scenario.text import decode, may_be_thousands, parse_number, quoted, read_bytes

# The comma comes late, because beside any other separator it marks decimals.
_SEPARATORS = (";", "\t", "|", ",", " ")
_AXIS = re.compile(r"#?\s*([xy])[\s_]*(m|\(m\)|\[m\])?", re.IGNORECASE)
_MAX_TITLE_LINES = 100

Line = tuple[int, str]


def read_csv_points(file: Path) -> Floats:
    """The columns headed x and y, or both columns of a file that has two and no header."""
    text = decode(read_bytes(file, MAX_FILE_BYTES), file).replace("\0", "\ufffd")
    if text.count("\n") > 2 * MAX_POINTS + _MAX_TITLE_LINES:
        raise InputError(f"{file}: more than the limit of {MAX_POINTS} points")
    lines = [
        (number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')
    ]
    try:
        first, separator, columns, width = _layout(lines, file)
        cells = [
            (number, cell)
            for number, line in lines[first:]
            if not line.lstrip().startswith("#")
            for cell in _picked(_cells(line, separator), columns, width, f"{file}:{number}")
        ]
    except csv.Error as error:
        raise InputError(f"{file}: not a CSV file: {error}") from None
    values = [_coordinate(cell, f"{file}:{number}") for number, cell in cells]
    _check_decimal_mark(cells, separator, file)
    return np.array(values).reshape(-1, 2)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.strip()
    cells = [
        c.strip() for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _layout(lines: list[Line], file: Path) -> tuple[int, str, list[int], int]:
    """Where the data starts, its separator, the columns of x and y, and how many columns it has."""
    top = [line for _, line in lines[:_MAX_TITLE_LINES]]
    for index, line in enumerate(top):
        for separator in _SEPARATORS:
            cells = _cells(line, separator)
            axes = [match[1].lower() if (match := _AXIS.fullmatch(c)) else "" for c in cells]
            is_prose = separator == " " and not _has_numbers(top[index + 1 : index + 2], len(cells))
            if "x" in axes and "y" in axes and not is_prose:
                if axes.count("x") + axes.count("y") > 2:
                    raise InputError(f"{file}:{lines[index][0]}: two columns have the same name")
                return index + 1, separator, [axes.index("x"), axes.index("y")], len(cells)
    for index, line in enumerate(top):
        for separator in _SEPARATORS:
            cells = _cells(line, separator)
            if len(cells) > 1 and all(parse_number(cell) is not None for cell in cells):
                _check_headless(lines[: index + 1], separator, file)
                return index, separator, [0, 1], 2
    raise InputError(f"{file}: found neither columns named x and y nor rows of two numbers")


def _has_numbers(lines: list[str], count: int) -> bool:
    return any(sum(parse_number(word) is not None for word in s.split()) == count for s in lines)


def _check_headless(lines: list[Line], separator: str, file: Path) -> None:
    """`lines` ends with the first row of numbers. Any above it must be no more than a title."""
    *above, (number, first) = lines
    if (count := len(_cells(first, separator))) > 2:
        raise InputError(f"{file}:{number}: {count} columns; name two of them x and y in a header")
    for number, line in above[-1:]:
        if len(_cells(line, separator)) == 2 and not line.lstrip().startswith("#"):
            raise InputError(
                f"{file}:{number}: {quoted(line)} is neither two numbers nor the header x, y "
                "(in metres)"
            )


def _picked(cells: list[str], columns: list[int], width: int, place: str) -> list[str]:
    if len(cells) > width:
        raise InputError(
            f"{place}: {len(cells)} values for {width} columns; "
            "decimal commas need semicolons between the values"
        )
    if len(cells) <= max(columns):
        raise InputError(f"{place}: x or y is missing")
    return [cells[column] for column in columns]


def _coordinate(cell: str, place: str) -> float:
    value = parse_number(cell)
    if value is None or not math.isfinite(value):
        raise InputError(
            f"{place}: {quoted(cell)} is not a finite number without units or grouped thousands"
        )
    return value


def _check_decimal_mark(cells: list[Line], separator: str, file: Path) -> None:
    commas = [(number, cell) for number, cell in cells if "," in cell]
    if not commas:
        return
    number, cell = commas[0]
    if any("." in other for _, other in cells):
        raise InputError(
            f"{file}:{number}: {quoted(cell)} has a comma but other numbers have a point; "
            "use one decimal mark, and do not group thousands"
        )
    # Spreadsheets choose semicolons just where the comma marks decimals.
    if separator != ";" and all(may_be_thousands(other) for _, other in commas):
        raise InputError(
            f"{file}:{number}: the comma in {quoted(cell)} may mark decimals or thousands; "
            "write decimals with a point, and do not group thousands"
        )
