"""The versions that every result and report records."""

__version__ = "0.1.0"

# The rules by which a run measures and evaluates. Raise this with any change that makes the same
# records give another level or verdict, or that a half-finished step could not go on from.
RULES = 3
