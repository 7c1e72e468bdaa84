"""How much a map may hold. Each figure is far above real use, and listed in the docs."""

MAX_MAP_BYTES = 256_000_000
"""Both as stored and as unpacked."""
MAX_TAGS = 5_000_000
MAX_NESTING = 64
MAX_LANE_POINTS = 20_000_000
"""Of all lanes, counting those that are sampled from curves or shared between lanes."""
MAX_NEIGHBOURS = 100
"""Lanes that lead on from one lane, and on average those whose bounding box meets its own."""
MAX_MOVEMENTS = 500
"""Through one junction."""
