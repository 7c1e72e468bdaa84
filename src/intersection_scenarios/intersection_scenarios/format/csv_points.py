"""A path from a CSV file, as spreadsheets and scripts save it."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.csv_numbers import looks_like_number, table_numbers
from intersection_scenarios.format.csv_rows import (
    MAX_TITLE_LINES,
    METRES,
    SEPARATORS,
    TOTAL,
    Row,
    cells_of,
    header_cells,
    is_comment,
    read_lines,
    rows_of,
)
from intersection_scenarios.format.limits import MAX_POINTS
from intersection_scenarios.format.text import quoted, some_of

_log = logging.getLogger(__name__)

_AXIS = re.compile(rf"#?\s*([xy])[\s_]*({METRES})?", re.IGNORECASE)
_UNIT = re.compile(rf"{METRES}|-+")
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


class _Layout(NamedTuple):
    skipped: int
    """Lines above the data."""
    separator: str
    columns: tuple[int, int] = (0, 1)
    names: tuple[str, ...] = ()
    """Of all columns, if there is a header."""


def read_csv_points(file: Path) -> Floats:
    """The columns headed x and y, or both columns of a file that has two and no header."""
    lines = read_lines(file, MAX_POINTS, "points")
    try:
        top = lines[:MAX_TITLE_LINES]
        layout = _header(top, file) or _first_numbers(top, file)
        rows = list(_rows(lines, layout, file))
        _check_units(lines, layout, file)
    except csv.Error as error:
        raise InputError(f"{file}: not valid CSV: {error}") from None
    if layout.skipped and rows and all(_UNIT.fullmatch(rows[0][1][k]) for k in layout.columns):
        del rows[0]
    texts = [row[column] for _, row in rows for column in layout.columns]
    values = table_numbers(
        texts, layout.separator, lambda k: f"{file}:{rows[k // 2][0]}", "x and y"
    )
    _report_other_columns(rows, layout, file)
    return values.reshape(-1, 2)


def _check_units(lines: list[str], layout: _Layout, file: Path) -> None:
    """Of the titles and comments. A comment that is a row of units counts as that row."""
    for number, line in enumerate(lines, 1):
        is_header = number == layout.skipped and layout.names
        if is_header or not (number <= layout.skipped or is_comment(line)):
            continue
        if _OTHER_UNITS.isdisjoint(_words(re.sub(r"\d\s*[a-zA-Z]+", "", line))):
            continue
        cells = [_words(cell) for cell in cells_of(line.lstrip("# "), layout.separator)]
        fits_the_header = max(layout.columns) < len(cells) <= len(layout.names)
        if fits_the_header and all(len(words) <= 1 for words in cells):
            if _OTHER_UNITS.isdisjoint(word for k in layout.columns for word in cells[k]):
                continue
            raise InputError(f"{file}:{number}: x and y must be in metres, not {quoted(line)}")
        _log.warning("%s:%d: x and y are read as metres, despite %s", file, number, quoted(line))
        return


def _report_other_columns(rows: list[Row], layout: _Layout, file: Path) -> None:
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
        named = some_of(unread)
        _log.warning("%s: %d columns beside x and y are not read: %s", file, len(unread), named)


def _header(lines: list[str], file: Path) -> _Layout | None:
    for index, line in enumerate(lines):
        for separator in SEPARATORS:
            cells = header_cells(line, separator)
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
        for separator in SEPARATORS:
            cells = cells_of(line, separator)
            if len(cells) < 2 or not all(map(looks_like_number, cells)):
                continue
            if len(cells) > 2:
                raise InputError(
                    f"{file}:{index + 1}: {len(cells)} columns need a header that names x and y"
                )
            for number, above in enumerate(lines[:index], 1):
                parts = cells_of(above, separator)
                is_row = len(parts) == 2 or any(map(looks_like_number, parts[:1]))
                if is_comment(above):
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
    for mark in SEPARATORS:
        cells = [_words(cell) for cell in cells_of(comment.lstrip("# "), mark)]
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


def _rows(lines: list[str], layout: _Layout, file: Path) -> Iterator[Row]:
    for line, cells in rows_of(
        lines, layout.skipped, layout.separator, len(layout.names) or 2, file
    ):
        if len(cells) <= max(layout.columns):
            raise InputError(f"{file}:{line}: {quoted(lines[line - 1])} lacks x or y")
        if any(map(TOTAL.fullmatch, cells)):
            raise InputError(f"{file}:{line}: this row is a total and no point; remove it")
        yield line, cells
