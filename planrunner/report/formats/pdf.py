"""A paged PDF, set by Typst. The template reads the report as JSON, so no text is ever markup."""

import json
from pathlib import Path

import msgspec

from planrunner.report.formats.templates import TEMPLATES, read_template
from planrunner.report.formats.typesetter import typeset
from planrunner.report.model import Report

_BUILT_IN = '#import "report.typ": report, typeset\n#typeset(report)'


def render(report: Report, template: Path | None) -> bytes:
    names: dict[bytes, str] = {}  # in the JSON, an image's data is the name of a file
    data = msgspec.to_builtins(report, builtin_types=[bytes])
    data["running_head"] = report.running_head
    text = json.dumps(data, default=lambda image: names.setdefault(image, f"image-{len(names)}"))
    files = {name: image for image, name in names.items()}
    files |= {"report.json": text.encode(), "report.typ": (TEMPLATES / "report.typ").read_bytes()}
    (pdf,) = typeset(read_template(template) if template else _BUILT_IN, files, "pdf")
    return pdf
