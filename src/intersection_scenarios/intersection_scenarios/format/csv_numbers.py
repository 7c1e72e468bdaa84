"""The numbers of a table, whose decimal mark only the table as a whole can tell."""

import math
import re
from collections.abc import Callable

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.text import may_be_thousands, parse_number, quoted

Place = Callable[[int], str]
"""Where in its file the text with this index is."""

_SPACE_GROUPED = re.compile(r"\D?\d{1,3}([ '\u2019\u2009\u202f]\d{3})+([.,]\d*)?")
_MARK_GROUPED = {
    ",": re.compile(r"\D?\d{1,3}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"\D?\d{1,3}(\.\d{3})+(,\d*)?"),
}


def looks_like_number(text: str) -> bool:
    return any(parse_number(_ungrouped(text, mark)) is not None for mark in _MARK_GROUPED)


def table_numbers(texts: list[str], separator: str, place: Place, subject: str) -> Floats:
    """`subject` is what an error calls them."""
    # Only a number with both marks proves that one of them groups thousands.
    both = next((text for text in texts if "," in text and "." in text), None)
    grouping = None if both is None else min(",.", key=both.index)
    plain = [_ungrouped(text, grouping) for text in texts] if grouping else texts
    values = np.array(list(map(_plain_number, plain)), dtype=float)
    for k in np.flatnonzero(~np.isfinite(values)).tolist():
        value = parse_number(_ungrouped(plain[k], None))
        if value is None or not math.isfinite(value):
            found = quoted(texts[k]) if texts[k] else "an empty cell"
            raise InputError(f"{place(k)}: {subject} must be finite numbers, not {found}")
        values[k] = value
    # Spreadsheets choose semicolons just where the comma marks decimals.
    _check_marks(plain, comma_is_decimal=separator == ";" or grouping == ".", place=place)
    return values


def _plain_number(text: str) -> float:
    """Several times quicker than `parse_number`, which is left whatever gives NaN here."""
    try:
        return math.nan if "_" in text or not text.isascii() else float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _ungrouped(text: str, mark: str | None) -> str:
    if match := _SPACE_GROUPED.fullmatch(text):
        return text.replace(match[1][0], "")
    return text.replace(mark, "") if mark and _MARK_GROUPED[mark].fullmatch(text) else text


def _check_marks(texts: list[str], comma_is_decimal: bool, place: Place) -> None:
    commas = [text for text in texts if "," in text]
    if not commas:
        return
    text, where = commas[0], place(texts.index(commas[0]))
    if any("." in other for other in texts):
        raise InputError(
            f"{where}: {quoted(text)} has a comma but other numbers have a point; "
            "use one decimal mark, and do not group thousands"
        )
    if not comma_is_decimal and all(may_be_thousands(_ungrouped(each, None)) for each in commas):
        raise InputError(
            f"{where}: the comma in {quoted(text)} may mark decimals or thousands; "
            "write decimals with a point, and do not group thousands"
        )
