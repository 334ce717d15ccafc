"""The calculation kinds for a single line."""
