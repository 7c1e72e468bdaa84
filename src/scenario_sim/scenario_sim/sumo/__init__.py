"""SUMO as the world: it moves the vehicles and keeps the score, and we run its junctions."""
