"""The software's version, which every result and report records."""

__version__ = "0.1.0"
