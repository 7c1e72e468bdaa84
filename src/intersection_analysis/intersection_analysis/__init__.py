"""What happened in a run, and what it looks like."""
