"""Friction, fittings, ducts and gas flow: the physics that every method shares."""
