"""The report of a run that proves the bench."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from planrunner.documents.plan import Test
from planrunner.methods.registry import setup_drawing
from planrunner.report import wording
from planrunner.report.content.findings import open_points_table, overview
from planrunner.report.content.outline import Outline, bullets, facts, figure
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.subject import conditions
from planrunner.report.content.tables import Tabulator, from_text, number_cell
from planrunner.report.figures.spectra import chart_picture
from planrunner.report.model import Banner, Block, Cell, Column, Paragraph, Signatures, Table
from planrunner.results.model import Deviation, TestResult, Verdict
from planrunner.results.verdict import worst_deviation
from planrunner.units import format_span, format_unit

_MOST_ROWS = 48  # about a page
_SCOPE = "This report is about the test bench, and about no product. It is valid only when signed."


def front_page(run: ReportedRun) -> tuple[Block, ...]:
    result = run.result
    table = Tabulator(run.tests)
    table.text("Test", lambda row: row[0].title or row[0].id)
    table.text("Method", lambda row: wording.label(row[0].method))
    table.text("Range", lambda row: format_span(row[0].range))
    table.number("Largest deviation", "dB", lambda row: _largest(row[1]), wording.signed)
    table.verdict(lambda row: row[1].verdict, result.simulated)
    blocks = (
        Banner(result.verdict, run.say(result.verdict), tuple(_headlines(run))),
        bullets(wording.restrictions(result), "Restrictions of this verdict"),
        table.table(),
        facts(
            ("Test facility", run.bench.name),
            ("Customer", run.plan.report.customer),
            ("Started", wording.time(result.started_at)),
            ("Run digest", run.digest),
        ),
        Signatures((("Measured by", run.plan.report.operator), ("Approved by", ""))),
        Paragraph(_SCOPE, small=True),
    )
    return tuple(filter(None, blocks))


def _largest(found: TestResult) -> float | None:
    worst = worst_deviation(found.deviations)
    return worst.deviation_db if worst else None


def _headlines(run: ReportedRun) -> Iterator[str]:
    yield from _summary([row for _, found in run.tests for row in found.deviations])
    if doubts := [each for _, found in run.tests for each in found.doubts]:
        yield f"Not settled: {doubts[0].reason}"
    if run.result.status != "complete":
        yield f"The run is not complete ({run.result.status})."
    if run.result.simulated:
        yield "Measured on simulated instruments: this says nothing about a real bench."


def _summary(rows: Sequence[Deviation]) -> Iterator[str]:
    if worst := worst_deviation(rows):
        allowed = f", where ±{worst.tolerance_db:g} dB is allowed" if worst.tolerance_db else ""
        yield f"The {wording.deviation(worst)}{allowed}."
    if failed := sum(row.verdict is Verdict.FAIL for row in rows):
        yield f"Outside the tolerance: {failed} of {len(rows)} points."


def describe_subject(outline: Outline, run: ReportedRun) -> None:
    description = run.plan.description
    outline.chapter("Conditions", Paragraph(description) if description else None, conditions(run))


def describe_test(outline: Outline, run: ReportedRun, test: Test, found: TestResult) -> None:
    simulated = run.result.simulated
    outline.chapter(
        test.title or f"Test {test.id}",
        Banner(found.verdict, run.say(found.verdict), tuple(_summary(found.deviations))),
        bullets(wording.restrictions(found), "Restrictions of this verdict"),
        bullets(found.notes, "Notes"),
        overview(test),
    )
    outline.section("Open points", open_points_table(found.doubts))
    outline.section(
        "Results",
        *(figure(chart.title, chart_picture(chart, simulated)) for chart in found.charts),
        _deviations(found.deviations, simulated),
        *map(from_text, found.tables),
    )
    drawing = setup_drawing(test, run.plan.eut, found)
    outline.section(
        "Set-up and procedure",
        figure("The set-up that the plan calls for. Not to scale", drawing),
        facts(*found.facts),
    )


def _deviations(rows: Sequence[Deviation], simulated: bool) -> Table | None:
    if not rows:
        return None
    shown, first = list(_selected(rows)), rows[0]
    unit = format_unit(first.unit)
    table = Tabulator(shown)
    table.frequency(lambda row: row.frequency_hz)
    table.varying("Path", lambda row: row.path)
    table.varying("Source", lambda row: row.place)
    table.text("Pol.", lambda row: row.polarisation and row.polarisation[0].upper())
    table.number("Height", "m", lambda row: row.height_m)
    table.number("Direct", "dBµV", lambda row: row.direct_dbuv)
    table.number("Reading", "dBµV", lambda row: row.reading_dbuv)
    table.number("Corr.", "dB", lambda row: row.correction_db or None)
    table.number(first.quantity, unit, lambda row: row.value)
    table.number(
        wording.label(first.reference_name.removeprefix("the ")), unit, lambda row: row.reference
    )
    table.number("Deviation", "dB", lambda row: row.deviation_db, wording.signed)
    table.verdict(lambda row: row.verdict, simulated)
    note = f"Each row is the worst of some neighbouring points. The CSV report has all {len(rows)}."
    return table.table("Readings and deviations", note if len(shown) < len(rows) else "")


def _selected(rows: Sequence[Deviation]) -> Iterator[Deviation]:
    """No more than fill a page, and the worst of every placement among them."""
    groups = [list(each) for _, each in groupby(rows, lambda r: (r.path, r.place, r.polarisation))]
    each = len(rows) if len(rows) <= 2 * _MOST_ROWS else max(_MOST_ROWS // len(groups), 1)
    for group in groups:
        size = -(-len(group) // each)
        for start in range(0, len(group), size):
            yield worst_deviation(group[start : start + size]) or group[start]


_COLUMNS = (
    *("frequency_hz", "path", "place", "polarisation", "height_m", "direct_dbuv", "reading_dbuv"),
    *("correction_db", "quantity", "value", "unit", "reference", "deviation_db", "tolerance_db"),
)


def records(run: ReportedRun) -> Table:
    """A row for each point and each open point. Scripts depend on the columns: only add."""
    rows = []
    for _, found in run.tests:
        restrictions = " ".join(wording.restrictions(found))
        shared = (run.say(found.verdict), run.say(run.result.verdict), run.number, restrictions)
        own = [
            (*(getattr(r, name) for name in _COLUMNS), run.say(r.verdict), "")
            for r in found.deviations
        ]
        blank = (None,) * len(_COLUMNS)
        own += [
            (each.frequency_hz, *blank, f"{each.reason} {each.advice}") for each in found.doubts
        ]
        rows += [(found.id, *row, *shared) for row in own]
    names = (
        "test",
        *_COLUMNS,
        "verdict",
        "notes",
        "test_verdict",
        "run_verdict",
        "report",
        "restrictions",
    )
    cells = tuple(
        tuple(Cell(str(each)) if isinstance(each, str) else number_cell(each) for each in row)
        for row in rows
    )
    return Table("", tuple(map(Column, names)), cells)
