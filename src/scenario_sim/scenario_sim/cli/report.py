"""`intersection report`."""

import argparse
import os
import sys
import webbrowser
from pathlib import Path
from typing import Any

from intersection_core.files import claim_file, write_files
from intersection_core.settings import check_range
from intersection_core.text import printable

_SCREEN_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")


def add_parser(commands: Any) -> None:
    about = "Analyse a run folder or a rosbag as one HTML page, or animate it as a GIF."
    parser = commands.add_parser("report", help=about, description=about)
    parser.add_argument(
        "source",
        type=Path,
        metavar="RUN_OR_BAG",
        help="a run folder, a rosbag2 folder, or a .mcap or .db3 file",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=".html or .gif")
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")
    parser.add_argument(
        "--speed",
        type=float,
        default=2.0,
        metavar="X",
        help="play a GIF X times as fast as it was driven; default: %(default)s",
    )
    parser.add_argument("--open", action="store_true", help="show it, if there is a browser")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    suffix = claim_file(arguments.out, (".html", ".htm", ".gif"), arguments.overwrite)
    check_range("--speed", arguments.speed, 0.1, 1000.0)

    from intersection_analysis.sources import read_recording
    from intersection_analysis.verdict.summary import account

    recording = read_recording(arguments.source)
    if suffix == ".gif":
        from intersection_analysis.report.animation import animation

        write_files({arguments.out: animation(recording, arguments.speed)})
    else:
        from intersection_analysis.report.page import report_page

        write_files({arguments.out: report_page(recording)})
    lines = *account(recording.summary), *recording.notes, f"written to {arguments.out}"
    print(*map(printable, lines), sep="\n  ")
    if arguments.open and not _opens(arguments.out):
        print(printable(f"There is no browser here. Open {arguments.out.absolute()} in one."))
    return 0


def _opens(file: Path) -> bool:
    # Without a display, Python would choose a text browser, which cannot run the page.
    has_screen = sys.platform != "linux" or any(map(os.environ.get, _SCREEN_VARIABLES))
    return has_screen and webbrowser.open(file.absolute().as_uri())
