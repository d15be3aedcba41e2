"""Drivers for real instruments, through PyVISA."""
