"""What a pipe costs to own and to pump through, and the diameter that costs least."""
