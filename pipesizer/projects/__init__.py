"""Projects, their members, lines and networks."""
