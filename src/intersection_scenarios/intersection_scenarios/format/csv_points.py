"""A path from a CSV file, as spreadsheets and scripts save it."""

import csv
import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.csv_numbers import looks_like_number, table_numbers
from intersection_scenarios.format.limits import MAX_FILE_BYTES, MAX_POINTS
from intersection_scenarios.format.text import decode, quoted, read_bytes

_log = logging.getLogger(__name__)

# The comma comes late, because beside any other separator it marks decimals.
_SEPARATORS = (";", "\t", "|", ",", " ")
_METRES = r"[(\[]?m[)\]]?"
_AXIS = re.compile(rf"#?\s*([xy])[\s_]*({_METRES})?", re.IGNORECASE)
_UNIT = re.compile(rf"{_METRES}|-+")
_TOTAL = re.compile(r"(grand )?(totale?|sum|summe|gesamt|somme):?", re.IGNORECASE)
_OTHER_UNITS = {
    *("mm", "cm", "dm", "km", "ft", "feet", "inch", "inches", "yd", "yards", "px", "pixels"),
    *(f"{part}met{end}" for part in ("milli", "centi", "kilo") for end in ("res", "ers")),
    *("deg", "degrees"),
}
_COLUMN_WORDS = _OTHER_UNITS | {
    *("x", "y", "z", "n", "e", "s", "t", "time", "speed", "yaw", "heading", "north", "east"),
    *("northing", "easting", "lat", "lon", "lng", "latitude", "longitude"),
}
_HARMLESS_WORDS = {
    *("z", "m", "height", "altitude", "s", "yaw", "heading", "psi", "theta", "rad", "deg"),
    *("curvature", "kappa", "n", "no", "index", "point", "note", "notes", "comment", "unnamed"),
}
_TRACK = re.compile(r"(track|trip|path|route|run|vehicle|veh|car|agent|object|obj)?(id|name)?")
_MAX_TITLE_LINES, _MOST_NAMED = 100, 10

_Row = tuple[int, list[str]]
"""Its line, and its cells."""


class _Layout(NamedTuple):
    skipped: int
    """Lines above the data."""
    separator: str
    columns: tuple[int, int] = (0, 1)
    names: tuple[str, ...] = ()
    """Of all columns, if there is a header."""


def read_csv_points(file: Path) -> Floats:
    """The columns headed x and y, or both columns of a file that has two and no header."""
    lines = decode(read_bytes(file, MAX_FILE_BYTES), file).split("\n")
    if len(lines) > 2 * MAX_POINTS + _MAX_TITLE_LINES:
        raise InputError(f"{file}: more than the limit of {MAX_POINTS} points")
    try:
        top = lines[:_MAX_TITLE_LINES]
        layout = _header(top, file) or _first_numbers(top, file)
        rows = list(_rows(lines, layout, file))
        _check_units(lines, layout, file)
    except csv.Error as error:
        raise InputError(f"{file}: not valid CSV: {error}") from None
    if layout.skipped and rows and all(_UNIT.fullmatch(rows[0][1][k]) for k in layout.columns):
        del rows[0]
    cells = [(line, row[column]) for line, row in rows for column in layout.columns]
    points = np.array(table_numbers(cells, layout.separator, file)).reshape(-1, 2)
    _report_other_columns(rows, layout, file)
    return points


def _check_units(lines: list[str], layout: _Layout, file: Path) -> None:
    """Of the titles and comments. A comment that is a row of units counts as that row."""
    for number, line in enumerate(lines, 1):
        is_header = number == layout.skipped and layout.names
        if is_header or not (number <= layout.skipped or _is_comment(line)):
            continue
        if _OTHER_UNITS.isdisjoint(_words(re.sub(r"\d\s*[a-zA-Z]+", "", line))):
            continue
        cells = [_words(cell) for cell in _cells(line.lstrip("# "), layout.separator)]
        fits_the_header = max(layout.columns) < len(cells) <= len(layout.names)
        if fits_the_header and all(len(words) <= 1 for words in cells):
            if _OTHER_UNITS.isdisjoint(word for k in layout.columns for word in cells[k]):
                continue
            raise InputError(f"{file}:{number}: x and y must be in metres, not {quoted(line)}")
        _log.warning("%s:%d: x and y are read as metres, despite %s", file, number, quoted(line))
        return


def _report_other_columns(rows: list[_Row], layout: _Layout, file: Path) -> None:
    unread = []
    for column, name in enumerate(layout.names):
        words = _words(name)
        if column in layout.columns or _HARMLESS_WORDS.issuperset(words):
            continue
        values = Counter(row[column] for _, row in rows if column < len(row) and row[column])
        if _TRACK.fullmatch("".join(words)):
            # As many values as rows only number those.
            if 1 < len(values) < values.total():
                _log.warning(
                    "%s: the column %s names %d tracks, which are joined into one path",
                    *(file, quoted(name), len(values)),
                )
        elif values:
            unread.append(quoted(name))
    if unread:
        more = ", and others" * (len(unread) > _MOST_NAMED)
        named = ", ".join(unread[:_MOST_NAMED]) + more
        _log.warning("%s: %d columns beside x and y are not read: %s", file, len(unread), named)


def _is_comment(line: str) -> bool:
    """The space tells it from a spreadsheet's #DIV/0!."""
    return line.split()[:1] == ["#"]


def _trimmed(cells: list[str]) -> list[str]:
    cells = [unicodedata.normalize("NFKC", cell).strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cells(line: str, separator: str) -> list[str]:
    return _trimmed(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))


def _header(lines: list[str], file: Path) -> _Layout | None:
    for index, line in enumerate(lines):
        for separator in _SEPARATORS:
            cells = _cells(line.lstrip("# ") if _is_comment(line) else line, separator)
            axes = [match[1].lower() if (match := _AXIS.fullmatch(c)) else "" for c in cells]
            if "x" not in axes or "y" not in axes:
                continue
            below = next((other.split() for other in lines[index + 1 :] if other.strip()), [])
            if separator == " " and sum(map(looks_like_number, below)) != len(cells):
                continue  # a title that mentions x and y
            if axes.count("x") + axes.count("y") > 2:
                raise InputError(f"{file}:{index + 1}: two columns have the same name")
            return _Layout(index + 1, separator, (axes.index("x"), axes.index("y")), tuple(cells))
    return None


def _first_numbers(lines: list[str], file: Path) -> _Layout:
    """For a file with no header. Nothing above the numbers may pass for a row of the table."""
    for index, line in enumerate(lines):
        for separator in _SEPARATORS:
            cells = _cells(line, separator)
            if len(cells) < 2 or not all(map(looks_like_number, cells)):
                continue
            if len(cells) > 2:
                raise InputError(
                    f"{file}:{index + 1}: {len(cells)} columns need a header that names x and y"
                )
            for number, above in enumerate(lines[:index], 1):
                parts = _cells(above, separator)
                is_row = len(parts) == 2 or any(map(looks_like_number, parts[:1]))
                if _is_comment(above):
                    is_row = _names_columns(above, separator, f"{file}:{number}")
                if is_row:
                    raise InputError(
                        f"{file}:{number}: {quoted(above)} is neither two numbers "
                        "nor the header x, y (in metres)"
                    )
            return _Layout(index, separator)
    raise InputError(f"{file}: found neither columns named x and y nor rows of two numbers")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def _names_columns(comment: str, separator: str, place: str) -> bool:
    """As NumPy writes a header. Where it may as well be a remark, that is said."""
    for mark in _SEPARATORS:
        cells = [_words(cell) for cell in _cells(comment.lstrip("# "), mark)]
        if len(cells) < 2 or not all(0 < len(words) <= 3 for words in cells):
            continue
        if all(not _COLUMN_WORDS.isdisjoint(words) for words in cells):
            return True
        if len(cells) == 2 and mark == separator:
            _log.warning(
                "%s: %s is taken as a remark, above x and y in metres", place, quoted(comment)
            )
            break
    return False


def _rows(lines: list[str], layout: _Layout, file: Path) -> Iterator[_Row]:
    width = len(layout.names) or 2
    data = ("" if _is_comment(line) else line.rstrip(" ") for line in lines[layout.skipped :])
    reader = csv.reader(data, delimiter=layout.separator, skipinitialspace=True, strict=True)
    for cells in filter(None, map(_trimmed, reader)):
        line = layout.skipped + reader.line_num
        if len(cells) > width:
            raise InputError(
                f"{file}:{line}: {len(cells)} values for {width} columns; "
                "decimal commas need semicolons between the values"
            )
        if len(cells) <= max(layout.columns):
            raise InputError(f"{file}:{line}: {quoted(lines[line - 1])} lacks x or y")
        if any(map(_TOTAL.fullmatch, cells)):
            raise InputError(f"{file}:{line}: this row is a total and no point; remove it")
        yield line, cells
