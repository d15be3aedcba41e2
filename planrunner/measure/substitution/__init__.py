"""Radiated power by substitution: a generator gives the reading that the EUT gave."""
