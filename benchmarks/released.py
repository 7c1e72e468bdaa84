"""The source of the release that today's code is measured against."""

import io
import subprocess
import zipfile
from pathlib import Path

from harness import ROOT

RELEASE = "ec9f2c8"


def unpack(folder: Path) -> None:
    """Its packages and its benchmarks, so that `folder` on the path is enough to import them."""
    command = ["git", "archive", "--format=zip", RELEASE, "src", "benchmarks"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder)
    for setup in folder.glob("src/*/setup.py"):
        (setup.parent / setup.parent.name).rename(folder / setup.parent.name)
