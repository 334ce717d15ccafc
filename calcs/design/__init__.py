"""Least-cost sizes for a whole network."""
