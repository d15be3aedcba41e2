"""The set-up is drawn as that of `field-strength`."""

from planrunner.methods.field_strength.drawing import draw

__all__ = ["draw"]
