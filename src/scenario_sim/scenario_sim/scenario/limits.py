"""How much a scenario may hold. Each figure is far above real use, and listed in the docs."""

MAX_FILE_BYTES = 16_000_000
MAX_NESTING = 32
MAX_VALUES = 1_000_000
"""YAML values, with every alias counted as all that it stands for."""
MAX_POINTS = 250_000
"""Of all paths and lane outlines together."""
MAX_SEGMENTS = 1_000
MAX_VEHICLES = 1_000
MAX_WHEELBASES = 500_000
"""Each vehicle's path measured in its own wheelbases, summed: curves take memory in proportion."""
