"""Stored results to HTML, PDF, Word and CSV."""
