"""The document that compares two runs."""

from collections.abc import Iterator, Sequence

from planrunner.report import wording
from planrunner.report.comparison import Change, Comparison, Reading, paired_tests
from planrunner.report.content.build import logo_of
from planrunner.report.content.finals import SIGN_CONVENTION, level_unit, margin_cell
from planrunner.report.content.outline import Outline, bullets, figure
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator
from planrunner.report.emissions import worst
from planrunner.report.figures.overlay import overlay_picture
from planrunner.report.model import Cell, Column, Figure, Paragraph, Report, Table
from planrunner.results.model import TestResult
from planrunner.units import format_unit


def build_comparison(comparison: Comparison, a: ReportedRun, b: ReportedRun) -> Report:
    simulated = a.result.simulated or b.result.simulated
    outline = Outline()
    for in_a, in_b in paired_tests(a.result, b.result):
        changes = [change for change in comparison.emissions if change.test == in_a.id]
        table = changes_table(changes) or Paragraph("Neither run has a final measurement.")
        outline.chapter(f"Test {in_a.id}", *_overlays(in_a, in_b, changes, simulated), table)
    front = (runs_table(a, b), bullets(comparison.cautions, "Compare with care"))
    return Report(
        title="Comparison of two runs",
        subject=" and ".join(dict.fromkeys((a.plan.name, b.plan.name))),
        number="",
        simulated=simulated,
        lab=b.bench.lab.name or b.bench.name,
        address=b.bench.lab.address,
        logo=logo_of(b.bench.lab),
        footer=b.software,
        front=tuple(filter(None, front)),
        sections=tuple(outline.sections),
        records=Table("", (), ()),
    )


def runs_table(a: ReportedRun, b: ReportedRun) -> Table:
    def verdict(row: tuple[str, ReportedRun]) -> Cell:
        result = row[1].result
        return Cell(wording.outcome(result, result.simulated), tone=result.verdict)

    table = Tabulator([("A", a), ("B", b)])
    table.text("Run", lambda row: row[0])
    table.text("Report", lambda row: row[1].number)
    table.text("Started", lambda row: wording.time(row[1].result.started_at))
    table.cells(Column("Worst margin", "dB", "number"), lambda r: margin_cell(worst(r[1].finals)))
    table.cells(Column("Verdict"), verdict)
    return table.table()


def changes_table(changes: Sequence[Change]) -> Table | None:
    unit = level_unit(changes)
    table = Tabulator(changes)
    table.varying("Test", lambda change: change.test)
    table.whole("No.", "", lambda change: change.emission)
    table.frequency(lambda change: change.frequency_hz)
    table.varying("Condition", lambda change: change.condition)
    table.varying("Place", lambda change: change.place)
    table.text("Det.", lambda change: wording.DETECTORS[change.detector])
    table.text("Unit", lambda change: "" if unit else format_unit(change.unit))
    table.cells(Column("Level A", unit, "number"), lambda change: _level(change, change.a))
    table.cells(Column("Level B", unit, "number"), lambda change: _level(change, change.b))
    table.number("Change", "dB", lambda change: change.change_db, wording.signed)
    table.cells(Column("Margin A", "dB", "number"), lambda change: margin_cell(change.a))
    table.cells(Column("Margin B", "dB", "number"), lambda change: margin_cell(change.b))
    note = f"Emissions are numbered over both runs. Change = B − A. {SIGN_CONVENTION}"
    if any(change.prescan_level is not None for change in changes):
        note += " In brackets: that run has no final there, and this is its prescan's peak level."
    return table.table_if_any("Change of each emission", note)


def _level(change: Change, reading: Reading | None) -> Cell:
    if reading:
        return Cell(wording.number(reading.level), reading.level)
    if change.prescan_level is None:
        return Cell("no final")
    return Cell(f"({wording.number(change.prescan_level)})", change.prescan_level)


def _overlays(
    a: TestResult, b: TestResult, changes: Sequence[Change], simulated: bool
) -> Iterator[Figure | None]:
    """One plot for each unit: a fix can move an emission from one polarisation to the other."""
    for unit in dict.fromkeys(spectrum.unit for spectrum in (*a.spectra, *b.spectra)):
        in_a, in_b = ([each for each in run.spectra if each.unit == unit] for run in (a, b))
        shown = [change for change in changes if change.unit == unit]
        picture = overlay_picture(in_a, in_b, shown, simulated)
        yield figure("Both runs, in all polarisations and conditions", picture)
