"""EPANET input files, in and out."""
