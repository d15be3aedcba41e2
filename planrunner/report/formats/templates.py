"""Where the built-in templates are, and how a lab's own is read."""

from pathlib import Path

from planrunner.labfiles.files import Files
from planrunner.labfiles.text import decode
from planrunner.problems import InputError

TEMPLATES = Path(__file__).parent.parent / "templates"


def read_template(path: Path) -> str:
    decoded = decode(Files().open(path, "template"))
    if decoded.garbled:
        raise InputError(decoded.garbled)
    return decoded.text
