"""Sizing the lines of a list: every stocked size against every limit."""
