"""Runs Typst, offline, in a folder that holds only what it is given."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import typst

from planrunner.problems import InputError, Problem

_PPI = 200


def typeset(source: str, files: Mapping[str, bytes], format: Literal["pdf", "png"]) -> list[bytes]:
    """One PDF, or a PNG for each page."""
    with TemporaryDirectory() as folder:
        for name, data in {**files, "main.typ": source.encode()}.items():
            Path(folder, name).write_bytes(data)
        try:
            pages = typst.compile(f"{folder}/main.typ", root=folder, format=format, ppi=_PPI)
        except RuntimeError as error:
            fix = "Check your template, if you gave one. Save an SVG logo or photo as PNG."
            raise InputError(Problem(f"Typst could not set the report: {error}", fix)) from None
    return pages if isinstance(pages, list) else [pages]
