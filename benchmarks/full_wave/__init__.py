"""Emission patterns that nobody drew: Maxwell's equations make them from seeded set-ups."""
