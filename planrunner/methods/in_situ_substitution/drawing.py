"""The set-up is drawn as that of `in-situ`."""

from planrunner.methods.in_situ.drawing import draw

__all__ = ["draw"]
