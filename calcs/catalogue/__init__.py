"""Fluids, pipe classes and cost indices: what they hold, the built-in ones, and finding them."""
