"""The simulator and the `intersection` command."""

import intersection_core  # noqa: F401  (it serves the import paths that have moved from here)
