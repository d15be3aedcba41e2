"""Measurements of planrunner itself, against a brute-force model that shares none of its code."""
