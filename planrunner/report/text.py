"""The former home of planrunner.text."""

from planrunner.text import printable

__all__ = ["printable"]
