"""What the console shows when a run is over: the final levels, the doubts and the verdict."""

import sys
from collections.abc import Iterator
from typing import NoReturn

import click

from planrunner.cli.exits import Exit
from planrunner.cli.output import say, show_problems
from planrunner.report import wording
from planrunner.report.content.finals import finals_table, peaks_table, rows_of
from planrunner.report.content.tables import from_text
from planrunner.report.emissions import emissions
from planrunner.report.formats.terminal import table_text
from planrunner.report.model import Table
from planrunner.results.model import TestResult, Verdict
from planrunner.runs.files import REPORT
from planrunner.runs.folder import Run, command_line
from planrunner.runs.writer import result_json
from planrunner.text import one_line, printable
from planrunner.units import format_duration, format_unit

_COLOURS = {Verdict.PASS: "green", Verdict.FAIL: "red", Verdict.INCONCLUSIVE: "yellow"}
_EXITS = {
    Verdict.PASS: Exit.PASS,
    Verdict.FAIL: Exit.FAIL,
    Verdict.INCONCLUSIVE: Exit.INCONCLUSIVE,
}


def finish(run: Run, output_format: str = "text") -> NoReturn:
    for warning in run.result.warnings:
        say(printable(f"warning: {warning}"), err=True)
    if output_format == "json":
        say(result_json(run.result).decode(), end="")
    else:
        show(run)
    show_problems(run.problems)
    sys.exit(exit_code(run))


def exit_code(run: Run) -> Exit:
    """How a run ended outranks its verdict, so 0, 1 and 3 always mean that it is over."""
    status = "complete" if run.result.rejudges else run.result.status
    if status == "interrupted":
        return Exit.INTERRUPTED
    if status != "complete" or not run.digest:
        return Exit.FAULT
    return _EXITS[run.result.verdict]


def show(run: Run) -> None:
    say("\n".join(_lines(run)))


def _lines(run: Run) -> Iterator[str]:
    result = run.result
    for planned, test in zip(run.plan.tests, result.tests, strict=True):
        yield ""
        verdict = _coloured(wording.outcome(test, result.simulated), test.verdict)
        yield f"{printable(test.id)}: {verdict}"
        yield from (printable(f"  {each}") for each in wording.limit_verdicts(planned, test))
        rows, titles = rows_of(emissions(test.finals)), wording.limit_titles(planned)
        if table := finals_table(rows, result.simulated, titles=titles):
            yield table_text(table)
        elif not test.finals and (suspects := _suspects(test)):
            yield table_text(suspects)
        if test.before_and_after:
            yield f"\n{table_text(from_text(test.before_and_after))}\n"
        yield from (printable(wording.open_point(each)) for each in test.doubts)
        yield from (printable(f"Note: {note}") for note in dict.fromkeys(test.notes))
    yield ""
    if result.rejudges:
        yield f"Nothing was measured again. The readings are those of the run {result.rejudges}.\n"
    elif result.status != "complete":
        yield printable(
            f"The run stopped early ({result.status}): {result.interruptions[-1].cause}"
        )
        again = f"To continue it: {command_line('resume', run.folder)}"
        yield (
            printable("Remeasure again, into a new folder." if result.remeasures else again) + "\n"
        )
    yield f"Verdict       {_coloured(wording.headline(result), result.verdict)}"
    yield from (f"Restriction   {one_line(each)}" for each in wording.restrictions(result))
    yield f"Chamber time  {format_duration(result.duration_s)}"
    if run.digest:
        yield f"Digest        {run.digest}"
    report = run.folder / REPORT
    yield printable(f"Report        {report}" if report.exists() else f"Folder        {run.folder}")


def _suspects(test: TestResult) -> Table | None:
    """For a run that ended before its finals."""
    unit = format_unit(test.spectra[0].unit) if test.spectra else ""
    return peaks_table([peak for peak in test.peaks if peak.kept], unit) if test.doubts else None


def _coloured(text: str, verdict: Verdict) -> str:
    return click.style(text, fg=_COLOURS[verdict], bold=True)
