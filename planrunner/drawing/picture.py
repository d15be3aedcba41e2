"""An image for a report."""

from typing import Literal

from msgspec import Struct


class Picture(Struct, frozen=True):
    """An image, and the size that it is shown at in CSS pixels."""

    data: bytes
    extension: Literal["svg", "png", "jpeg"]
    width: float
    height: float
    label: str = ""  # printed under it
    drawn: bool = False  # made here rather than by a user, so safe to inline in a page
