"""Checking and dry-running many documents, for a CI job or for pytest."""
