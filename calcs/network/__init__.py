"""Steady flow of one incompressible fluid in a network of pipes, pumps and valves."""
