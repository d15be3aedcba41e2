"""Traces that were measured elsewhere. They can show a failure, but never a pass."""

from planrunner.runs.imported.judgement import judge

__all__ = ["judge"]
