"""A paged PDF, set by Typst. The template reads the report as JSON, so no text is ever markup."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
import typst

from planrunner.problems import InputError, Position, Problem
from planrunner.report.formats.templates import TEMPLATES, read_template
from planrunner.report.model import Report

_BUILT_IN = '#import "report.typ": report, typeset\n#typeset(report)'


def render(report: Report, template: Path | None) -> bytes:
    with TemporaryDirectory() as name:
        folder = Path(name)
        _store(report, folder)
        main = folder / "main.typ"
        main.write_text(read_template(template) if template else _BUILT_IN, encoding="utf-8")
        try:
            return bytes(typst.compile(str(main), root=name))
        except RuntimeError as error:
            position = Position(str(template)) if template else None
            mend = "Mend the template." if template else "Save SVG logos and photos as PNG."
            raise InputError(Problem(f"Typst failed: {error}", mend, position)) from None


def _store(report: Report, folder: Path) -> None:
    """Write the report, its layout and its images. In the JSON, an image's data is a file name."""
    names: dict[bytes, str] = {}
    data = msgspec.to_builtins(report, builtin_types=[bytes])
    text = json.dumps(data, default=lambda image: names.setdefault(image, f"image-{len(names)}"))
    (folder / "report.json").write_text(text, encoding="utf-8")
    (folder / "report.typ").write_bytes((TEMPLATES / "report.typ").read_bytes())
    for image, name in names.items():
        (folder / name).write_bytes(image)
