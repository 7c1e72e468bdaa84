"""The rows and cells of a CSV file, as spreadsheets and scripts save it."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from intersection_core.errors import InputError
from intersection_scenarios.format.limits import MAX_FILE_BYTES
from intersection_scenarios.format.text import decode, read_bytes

# The comma comes late, because beside any other separator it marks decimals.
SEPARATORS = (";", "\t", "|", ",", " ")
MAX_TITLE_LINES = 100
METRES = r"[(\[]?m[)\]]?"
TOTAL = re.compile(r"(grand )?(totale?|sum|summe|gesamt|somme):?", re.IGNORECASE)

Row = tuple[int, list[str]]
"""Its line, and its cells."""


def read_lines(file: Path, most: int, noun: str) -> list[str]:
    """There is room for a blank line after each of the `most` rows."""
    lines = decode(read_bytes(file, MAX_FILE_BYTES), file).split("\n")
    if len(lines) > 2 * most + MAX_TITLE_LINES:
        raise InputError(f"{file}: more than the limit of {most} {noun}")
    return lines


def is_comment(line: str) -> bool:
    """The space tells it from a spreadsheet's #DIV/0!."""
    return "#" in line and line.split()[0] == "#"


def cells_of(line: str, separator: str) -> list[str]:
    return _trimmed(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))


def header_cells(line: str, separator: str) -> list[str]:
    """NumPy writes its header as a comment."""
    return cells_of(line.lstrip("# ") if is_comment(line) else line, separator)


def rows_of(
    lines: list[str], skipped: int, separator: str, width: int, file: Path
) -> Iterator[Row]:
    """Those below the `skipped` lines that hold anything. Empty cells at their ends are cut off."""
    data = ("" if is_comment(line) else line.rstrip(" ") for line in lines[skipped:])
    reader = csv.reader(data, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in filter(None, map(_trimmed, reader)):
            line = skipped + reader.line_num
            if len(cells) > width:
                raise InputError(
                    f"{file}:{line}: {len(cells)} values for {width} columns; "
                    "decimal commas need semicolons between the values"
                )
            yield line, cells
    except csv.Error as error:
        raise InputError(f"{file}:{skipped + reader.line_num}: not valid CSV: {error}") from None


def _trimmed(cells: list[str]) -> list[str]:
    cells = [unicodedata.normalize("NFKC", cell).strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
