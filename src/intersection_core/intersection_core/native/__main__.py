"""Compile the native modules of whichever packages are installed."""

import sys

from intersection_core.errors import IntersectionError
from intersection_core.native.building import build

try:
    print(f"The compiled modules are in {build()}")
except IntersectionError as error:
    sys.exit(f"error: {error}")
