"""From an ordering to progress over time."""
