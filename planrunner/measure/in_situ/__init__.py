"""Measuring at the place of installation, from several points and distances (7.5)."""
