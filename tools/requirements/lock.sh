#!/usr/bin/env bash
# Rewrites the three pinned sets from pyproject.toml and the *.in files. Existing pins are kept.
set -euo pipefail
cd "$(dirname "$0")/../.."
here=tools/requirements
.venv/bin/python -m pip install --quiet uv
lock() {
    .venv/bin/uv pip compile --quiet --no-header --no-annotate --no-emit-package pip --group dev \
        pyproject.toml $here/build.in "$@"
}
lock --universal --python-version 3.10 -o $here/no_ros.txt
lock --universal --python-version 3.10 $here/ros.in -o $here/ros_wheels.txt
lock --python-version 3.12 $here/system_ros.in -o $here/system_ros.txt
