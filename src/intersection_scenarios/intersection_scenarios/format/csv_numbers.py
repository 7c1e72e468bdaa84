"""The numbers of a table, whose decimal mark only the table as a whole can tell."""

import math
import re
from pathlib import Path

from intersection_core.errors import InputError
from intersection_scenarios.format.text import may_be_thousands, parse_number, quoted

Cell = tuple[int, str]
"""Its line, and its text."""

_SPACE_GROUPED = re.compile(r"\D?\d{1,3}([ '\u2019\u2009\u202f]\d{3})+([.,]\d*)?")
_MARK_GROUPED = {
    ",": re.compile(r"\D?\d{1,3}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"\D?\d{1,3}(\.\d{3})+(,\d*)?"),
}


def looks_like_number(text: str) -> bool:
    return any(parse_number(_ungrouped(text, mark)) is not None for mark in _MARK_GROUPED)


def table_numbers(cells: list[Cell], separator: str, file: Path) -> list[float]:
    # Only a number with both marks proves that one of them groups thousands.
    both = next((text for _, text in cells if "," in text and "." in text), None)
    grouping = None if both is None else min(",.", key=both.index)
    plain = [(line, _ungrouped(text, grouping)) for line, text in cells]
    values = []
    for (line, written), (_, text) in zip(cells, plain, strict=True):
        value = parse_number(text)
        if value is None or not math.isfinite(value):
            found = quoted(written) if written else "an empty cell"
            raise InputError(f"{file}:{line}: x and y must be finite numbers, not {found}")
        values.append(value)
    # Spreadsheets choose semicolons just where the comma marks decimals.
    _check_marks(plain, comma_is_decimal=separator == ";" or grouping == ".", file=file)
    return values


def _ungrouped(text: str, mark: str | None) -> str:
    if match := _SPACE_GROUPED.fullmatch(text):
        return text.replace(match[1][0], "")
    return text.replace(mark, "") if mark and _MARK_GROUPED[mark].fullmatch(text) else text


def _check_marks(cells: list[Cell], comma_is_decimal: bool, file: Path) -> None:
    commas = [(line, text) for line, text in cells if "," in text]
    if not commas:
        return
    line, text = commas[0]
    if any("." in other for _, other in cells):
        raise InputError(
            f"{file}:{line}: {quoted(text)} has a comma but other numbers have a point; "
            "use one decimal mark, and do not group thousands"
        )
    if not comma_is_decimal and all(may_be_thousands(other) for _, other in commas):
        raise InputError(
            f"{file}:{line}: the comma in {quoted(text)} may mark decimals or thousands; "
            "write decimals with a point, and do not group thousands"
        )
