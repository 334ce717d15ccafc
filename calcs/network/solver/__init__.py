"""Newton's method on heads and flows together. `newton.Solver` is the way in."""
