"""One self-contained HTML page."""

from base64 import b64encode
from pathlib import Path

from jinja2 import FileSystemLoader, StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from planrunner.drawing.picture import Picture
from planrunner.problems import InputError, Position, Problem
from planrunner.report.formats.templates import TEMPLATES, read_template
from planrunner.report.model import Report


def render(report: Report, template: Path | None) -> bytes:
    environment = SandboxedEnvironment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # a template is used once, so optimising it costs more than it saves
    )
    environment.filters |= {"image": _image, "css_string": _css_string}
    if template is None:
        return environment.get_template("report.html").render(report=report).encode()
    source = read_template(template)
    try:
        return environment.from_string(source).render(report=report).encode()
    except Exception as error:  # a lab's template can raise anything
        line = error.lineno if isinstance(error, TemplateSyntaxError) else 0
        fix = "Fix the template; docs/reports.md says what it may use."
        position = Position(str(template), line)
        raise InputError(Problem(f"the template failed: {error}", fix, position)) from None


def _image(picture: Picture) -> Markup:
    if picture.drawn:
        return Markup(picture.data.decode())
    # Inside <img> a user's SVG can run no script and fetch nothing.
    media = "svg+xml" if picture.extension == "svg" else picture.extension
    return Markup('<img src="data:image/{};base64,{}" width="{:.0f}" alt="{}">').format(
        media, b64encode(picture.data).decode(), picture.width, picture.label
    )


def _css_string(text: str) -> Markup:
    """A string for a style sheet, where HTML's escapes mean nothing."""
    return Markup('"{}"').format("".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in text))
