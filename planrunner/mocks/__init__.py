"""A bench's mock twin, and the bench and scene of a run that names none."""
