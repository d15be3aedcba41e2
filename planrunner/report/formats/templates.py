"""Where the built-in templates are, and how a lab's own is read."""

from pathlib import Path

from planrunner.labfiles.files import Files
from planrunner.labfiles.text import decode

TEMPLATES = Path(__file__).parent.parent / "templates"


def read_template(path: Path) -> str:
    return decode(Files().open(path, "template")).text
