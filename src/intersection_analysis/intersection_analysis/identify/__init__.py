"""Measures a vehicle from a bag of a short drive."""
