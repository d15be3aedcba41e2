"""The ways to find the position at which an emission is strongest (8.5)."""
