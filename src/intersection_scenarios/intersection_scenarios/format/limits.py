"""How much a scenario may hold. Each figure is far above real use, and listed in the docs."""

MAX_FILE_BYTES = 64_000_000
MAX_NESTING = 32
MAX_VALUES = 4_500_000
"""YAML values, with every alias counted as all that it stands for."""
MAX_POINTS = 250_000
"""Of all paths and lane outlines together."""
MAX_SEGMENTS = 1_000
MAX_VEHICLES = 100_000
MAX_AT_START = 1_000
"""Vehicles that depart at time 0. They are planned all at once."""
MAX_FLOWS = 1_000
MAX_OBJECTS = 100_000
MAX_TRACK_ROWS = 1_000_000
"""Of all objects together."""
MAX_CROSSINGS = 1_000
LATEST_DEPARTURE = 7 * 24 * 3600.0
MAX_WHEELBASES = 500_000
"""Each distinct curve measured in its vehicle's wheelbases, summed: memory is in proportion."""
