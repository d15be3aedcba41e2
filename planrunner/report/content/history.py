"""In a report of several runs: the runs, and their results that no longer count."""

from collections.abc import Iterator

from planrunner.report import wording
from planrunner.report.combining.combined import Combined
from planrunner.report.combining.counting import Superseded
from planrunner.report.combining.entry import Entry
from planrunner.report.content import circumstances
from planrunner.report.content.findings import open_points_table
from planrunner.report.content.outline import Outline, bullets, facts
from planrunner.report.content.results import table_of
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator, from_text
from planrunner.report.model import Block, Cell, Column, Paragraph, Table
from planrunner.units import format_span

_RULE = (
    "The verdict is about the EUT as it was in the last run. A failure stops counting only when "
    "the EUT has been modified since. No result from before a modification counts as a pass."
)


def runs_table(combined: Combined) -> Table:
    def measured(run: ReportedRun) -> str:
        entries = (Entry(run, *each) for each in run.tests)
        return "\n".join(_scope(each) for each in entries if not each.is_empty) or "Nothing"

    table = Tabulator(combined.runs)
    table.whole("Run", "", lambda run: run.position)
    table.text("Date", lambda run: wording.period(run.days))
    table.text("Serial number", lambda run: run.recorded.serial)
    table.cells(Column("What it measured", style="prose"), lambda run: Cell(measured(run)))
    table.text("Modifications", _modifications)
    return table.table("The runs in this report", _RULE)


def describe_superseded(outline: Outline, combined: Combined) -> None:
    if combined.superseded:
        outline.chapter("Earlier results", Paragraph("These results do not count for the verdict."))
    for each in combined.superseded:
        outline.section(each.entry.name, *_of_result(each))


def _of_result(superseded: Superseded) -> Iterator[Block | None]:
    entry = superseded.entry
    run, found = entry.run, entry.found
    verdicts = (run.say(found.verdict), *wording.limit_verdicts(entry.test, found))
    yield facts(
        ("Result at the time", "\n".join(verdicts)),
        ("Why it does not count", superseded.why),
        ("Modifications at the time", _modifications(run)),
        *circumstances.of_test(entry),
    )
    yield bullets(wording.restrictions(found), "Restrictions of that result")
    yield from table_of(entry, found.deciding, "Earlier final measurements")
    yield from_text(found.before_and_after) if found.before_and_after else None
    yield open_points_table(found.doubts, with_advice=False)


def _scope(entry: Entry) -> str:
    conditions = "; ".join(entry.condition_names)
    words = entry.test.title or format_span(entry.test.range)
    return f"{words}{conditions and f' ({conditions})'}: {entry.found.verdict.upper()}"


def _modifications(run: ReportedRun) -> str:
    return "\n".join(run.marked_modifications) or "None"
