"""Collects plans as pytest tests."""
