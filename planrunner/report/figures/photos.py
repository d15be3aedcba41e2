"""Users' photos and logos, made fit to embed."""

import io
import re
from xml.etree import ElementTree

from planrunner.drawing.picture import Picture

_MOST_PIXELS = 1600  # along a side: sharp in print, and a fraction of a camera's file


def embeddable(data: bytes, width: float, height: float, label: str = "") -> Picture | None:
    """An image, upright and sized to fit a box; None if it can't be read as one."""
    found = _vector(data) or _raster(data)
    if found is None:
        return None
    scale = min(width / found.width, height / found.height)
    return Picture(found.data, found.extension, found.width * scale, found.height * scale, label)


def _raster(data: bytes) -> Picture | None:
    from PIL import Image, ImageOps  # slow to import, and most dry runs have no photos

    encoded = io.BytesIO()
    try:
        with Image.open(
            io.BytesIO(data), formats=("JPEG", "PNG", "GIF", "BMP", "TIFF", "WEBP")
        ) as opened:
            is_photo = opened.format in ("JPEG", "MPO", "TIFF")
            image = ImageOps.exif_transpose(opened).convert("RGB" if is_photo else "RGBA")
        image.thumbnail((_MOST_PIXELS, _MOST_PIXELS))
        image.save(encoded, "JPEG" if is_photo else "PNG", quality=85)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    return Picture(encoded.getvalue(), "jpeg" if is_photo else "png", *image.size)


def _vector(data: bytes) -> Picture | None:
    try:
        root = ElementTree.fromstring(data)
        size = root.get("viewBox") or f"{root.get('width')} {root.get('height')}"
        width, height = map(float, re.findall(r"[\d.]+", size)[-2:])
    except (ElementTree.ParseError, ValueError):
        return None
    if root.tag != "{http://www.w3.org/2000/svg}svg" or not width * height:
        return None
    return Picture(ElementTree.tostring(root), "svg", width, height)  # whatever its encoding was
