"""SUMO's traffic on a SUMO network, as a scenario."""
