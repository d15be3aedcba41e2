"""Traces that were measured elsewhere. They can show a failure, but never a pass."""

from planrunner.imported.evaluation import judge

__all__ = ["judge"]
