"""Writes a report to a file."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from planrunner.documents.bench import Bench
from planrunner.documents.details import NO_DETAILS, Details
from planrunner.documents.plan import Plan
from planrunner.problems import InputError, Problem
from planrunner.report.content.build import build_report
from planrunner.report.content.run import ReportedRun
from planrunner.report.model import Report
from planrunner.results.model import Result
from planrunner.text import printable
from planrunner.writing import unwritable, write_whole

FORMATS = ("html", "pdf", "docx", "csv")
_EXTRAS = {"pdf": ("typst",), "docx": ("docx", "typst")}  # the modules that each one installs


def write_report(
    result: Result,
    plan: Plan,
    bench: Bench,
    target: Path,
    *,
    format: str = "html",
    digest: str = "",
    template: Path | None = None,
    details: Details = NO_DETAILS,
    annex: bool = True,
) -> None:
    """Write a run's report as html, pdf, docx or csv. `details` are those given at its issue."""
    run = ReportedRun(result, plan, bench, digest, details)
    save(build_report(run, annex=annex), target, format, template)


def save(report: Report, target: Path, format: str, template: Path | None = None) -> None:
    if target.suffix.lower() != f".{format}":
        # This also keeps a slip of the hand from replacing a run's evidence.
        raise InputError(Problem(f"{target} is not a .{format} file", "Change its ending."))
    if not all(map(find_spec, _EXTRAS.get(format, ()))):
        fix = f'In planrunner\'s source folder, run: python -m pip install ".[{format}]"'
        raise InputError(Problem(f"{format} reports need the extra planrunner[{format}]", fix))
    renderer = import_module(f"planrunner.report.formats.{format}")
    if format == "docx" and renderer.was_edited(target):
        problem = f"{target} has been edited since planrunner wrote it"
        raise InputError(Problem(problem, "Move it away, or name another file with --out."))
    data = renderer.render(_made_printable(report), template)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, data)
    except OSError as error:
        fix = "Close it if another program has it open, or write somewhere else."
        raise unwritable(target, error, fix) from None


def _made_printable(part: Any) -> Any:
    if type(part) is str:
        return printable(part)
    if isinstance(part, tuple):
        return tuple(map(_made_printable, part))
    if isinstance(part, Struct):
        return type(part)(**{name: _made_printable(each) for name, each in asdict(part).items()})
    return part
