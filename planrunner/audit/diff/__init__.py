"""Compares two plans by meaning."""
