"""Fluid properties: typed, from the library, or from CoolProp."""
