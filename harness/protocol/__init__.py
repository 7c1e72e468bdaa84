"""The real planner and trackers on a simulated network, with an oracle of their own."""
