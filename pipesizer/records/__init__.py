"""Calculations, their sealed revisions, signatures and issued lists."""
