"""A plan for one bench: whether the bench can do it, and its graph of steps."""
