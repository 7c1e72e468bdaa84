"""The findings as a section of a fleet file."""

import json
import posixpath
import textwrap

import numpy as np

from intersection_analysis.identify.drive import Drive, Request
from intersection_analysis.identify.figures import Findings
from intersection_core.topics import is_namespace

_WIDTH = 100
_REMARK_COLUMN = 30


def parameter_block(drive: Drive, request: Request, findings: Findings) -> str:
    motion, commands = drive.motion, drive.commands
    vehicle = request.vehicle or _namespace(drive)
    lines = comment(
        f"Measured from {np.ptp(motion.times):.0f} s of {motion.topic!r} and {commands.topic!r} "
        f"({commands.kind}). Figures are in SI units, and rounded to their safe side."
    )
    for warning in findings.warnings:
        lines += comment(f"WARNING: {warning}")
    if not vehicle:
        lines += comment("This section is for every vehicle. --vehicle NAME makes it for one.")
    # Spelt unlike the usual sections, because a fleet file may not have one key twice.
    lines += [f"{json.dumps(f'{vehicle}/bridge' if vehicle else '/*/bridge')}:"]
    lines += ["  ros__parameters:", f"    drive: {_drive_setting(drive)}"]
    for name, (value, remark) in findings.figures.items():
        # ROS takes a number with no point for an integer, and YAML 1e-05 for text.
        entry = f"    {name}: {np.format_float_positional(value, trim='0')}"
        lines.append(f"{entry:<{_REMARK_COLUMN}} # {remark}")
    if findings.missing:
        lines += comment("NOT MEASURED. The bridge takes a lag, delay or noise left out as 0.")
    for name, advice in findings.missing.items():
        lines += comment(f"{name}: {advice}", indent="  ")
    return "\n".join(lines)


def comment(text: str, indent: str = "") -> list[str]:
    """No character of a topic's or a file's name can end it."""
    plain = text.encode("unicode_escape").decode() if not text.isprintable() else text
    return textwrap.wrap(
        plain,
        _WIDTH,
        initial_indent=f"# {indent}",
        subsequent_indent=f"#   {indent}",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _namespace(drive: Drive) -> str:
    topics = drive.motion.topic, drive.commands.topic
    shared = posixpath.commonpath([posixpath.dirname(topic.lstrip("/")) for topic in topics])
    return shared if is_namespace(shared) else ""


def _drive_setting(drive: Drive) -> str:
    kind = "twist" if drive.commands.are_twists else "ackermann"
    return kind if drive.commands.kind.endswith("Stamped") else f"{kind}_unstamped"
