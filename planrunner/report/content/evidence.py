"""The closing chapters: equipment, deviations, and the record of each run."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypeVar

from planrunner.documents.bench import Asset, Element, SignalPath
from planrunner.documents.plan import Waiver
from planrunner.labfiles.curve import Curve
from planrunner.report import wording
from planrunner.report.combining.combined import Combined
from planrunner.report.combining.entry import Entry
from planrunner.report.content import citations
from planrunner.report.content.circumstances import NOT_RECORDED
from planrunner.report.content.outline import Outline, bullets, facts
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator
from planrunner.report.model import Block, Cell, Column, Facts, Paragraph, Table
from planrunner.results.model import Verdict
from planrunner.rules.catalogue import catalogue
from planrunner.units import format_duration, format_span

AnyAsset = TypeVar("AnyAsset", bound=Asset)
_DIGEST = (
    "A digest is a checksum of all that a run stored. With it, the laboratory can show that its "
    "stored readings are those behind this report, and calculate every result again. "
    "It is not a signature."
)
_NO_ANNEX = "The annex with the measurement details is left out. The laboratory can supply it."


def describe_equipment(outline: Outline, combined: Combined) -> None:
    """Each block once, and under the runs that it holds for unless it holds for all."""
    users: dict[Block, list[int]] = {}
    for run in combined.runs:
        chains = (_chain(path, run) for path in _paths_used(run))
        for each in filter(None, (_site(run), _instruments(run), *chains)):
            users.setdefault(each, []).append(run.position)
    groups: dict[tuple[int, ...], list[Block]] = {}
    for block, positions in users.items():
        groups.setdefault(tuple(positions), []).append(block)
    outline.chapter("Test equipment", *groups.pop(tuple(r.position for r in combined.runs), ()))
    for some, blocks in groups.items():
        outline.section(wording.runs(some).capitalize(), *blocks)


def describe_deviations(outline: Outline, combined: Combined) -> None:
    warnings = wording.scoped([(f"Run {run.position}", _warnings(run)) for run in combined.runs])
    outline.chapter(
        "Deviations and warnings",
        _waivers(combined) or Paragraph("The test plan waives no requirement of the standard."),
        _interruptions(combined.runs) or Paragraph("No interruption was recorded."),
        bullets(warnings, "Warnings"),
    )


def describe_record(outline: Outline, combined: Combined, has_annex: bool) -> None:
    notes = (_DIGEST if combined.last.digest else "", "" if has_annex else _NO_ANNEX)
    explanation = Paragraph(" ".join(filter(None, notes)), small=True) if any(notes) else None
    if not combined.several:
        outline.chapter("Record of the run", _record(combined.last), explanation)
        return
    outline.chapter("Record of the runs", explanation)
    for run in combined.runs:
        outline.section(f"Run {run.position}", _record(run))


def _record(run: ReportedRun) -> Facts | None:
    result = run.result
    return facts(
        ("Test plan", run.plan.name),
        ("Plan fingerprint", result.fingerprint),
        ("Run digest", run.digest),
        ("Readings taken from run", result.rejudges),
        *(("Remeasures run", each.of) for each in result.remeasures),
        *_times(run),
        ("Status of the run", wording.label(result.status)),
        ("Software", f"{run.software}, with version {result.rules} of its evaluation rules"),
        ("Simulation seed", None if result.seed is None else str(result.seed)),
    )


def _times(run: ReportedRun) -> Iterator[tuple[str, str]]:
    result = run.result
    if not run.imported:
        yield "Started", wording.time(result.started_at)
        yield "Finished", wording.time(result.finished_at)
    if result.duration_s:
        label = "Simulated chamber time" if result.simulated else "Chamber time"
        yield label, format_duration(result.duration_s)


def _warnings(run: ReportedRun) -> Iterator[str]:
    for warning in run.result.warnings:
        words = wording.without_ids(warning, run.plan.tests).rstrip(".")
        starts_with_word = words.partition(" ")[0].isalpha()  # and not with a file's name
        yield f"{words[0].upper()}{words[1:]}." if starts_with_word else f"{words}."


def _site(run: ReportedRun) -> Facts | None:
    site = run.bench.site
    return facts(
        ("Facility", run.bench.name),
        ("Laboratory", run.bench.lab.name if run.position else ""),
        ("Kind of site", site.type and wording.SITES[site.type]),
        ("Site validation", citations.site_validation(run) or NOT_RECORDED),
        ("Validation due", _due(site.validation_due, run).text),
        ("System check", citations.system_checks(run)),
    )


def _instruments(run: ReportedRun) -> Table | None:
    """Only what took part: an imported trace was not measured by the bench's instruments."""
    identities = run.result.identities
    # A bench that leaves out a mast or turntable has one that is moved by hand.
    assets = {**dict.fromkeys(("receiver", "turntable", "mast"), Asset()), **run.bench.instruments}
    table = Tabulator((role, asset) for role, asset in assets.items() if role in identities)
    table.text("Instrument", lambda row: wording.label(row[0]))
    _assets(table, run)
    table.text("Identifies itself as", lambda row: identities[row[0]])
    return table.table_if_any("Instruments")


def _chain(path: SignalPath, run: ReportedRun) -> Table:
    table = Tabulator((str(element.kind), element) for element in path.chain)
    table.text("Item", lambda row: wording.label(row[0]))
    _assets(table, run)
    table.text("Correction", lambda row: _correction(row[1]))
    return table.table(f"Signal path {path.id}, {format_span(path.range)}")


def _assets(table: Tabulator[tuple[str, AnyAsset]], run: ReportedRun) -> None:
    table.text("Name", lambda row: row[1].name)
    table.text("Serial number", lambda row: row[1].serial, keep=True)
    table.text("Last calibrated", lambda row: str(row[1].calibrated or ""))
    table.cells(Column("Calibration due"), lambda row: _due(row[1].calibration_due, run), keep=True)


def _correction(element: Element) -> str:
    def described(curve: Curve) -> str:
        if math.isinf(curve.span.stop):
            return f"{wording.number(curve.values[0])} {element.unit}, constant"
        return (
            f"Table of {len(curve.values)} points, interpolated in {curve.interpolation} frequency"
        )

    if element.table and (element.table.refusal or element.table.from_gain):
        return "Table" if element.table.refusal else "Factor calculated from a table of gains"
    curves = {side: described(curve) for side, curve in element.curves.items()}
    if len(set(element.curves.values())) == 1:
        return curves.popitem()[1]
    return "; ".join(f"{side.capitalize()}: {text}" for side, text in curves.items())


def _paths_used(run: ReportedRun) -> list[SignalPath]:
    used = {name for found in run.result.tests for name in found.paths}
    return [path for path in run.bench.paths if not used or path.id in used]


def _due(day: date | None, run: ReportedRun) -> Cell:
    if day and run.last_day and day < run.last_day:
        return Cell(f"{day} EXPIRED", tone=Verdict.FAIL)
    return Cell(str(day or ""))


def _waivers(combined: Combined) -> Table | None:
    scopes: dict[tuple[str, str], dict[str, None]] = {}
    for run in combined.runs:
        owners: list[tuple[str, Sequence[Waiver]]] = [
            (f"Run {run.position}" if run.position else "All tests", run.plan.waivers),
            *((Entry(run, test, found).name, test.waivers) for test, found in run.tests),
        ]
        for scope, waivers in owners:
            for waiver in waivers:
                scopes.setdefault((waiver.rule, waiver.reason), {})[scope] = None
    rules = catalogue() if scopes else {}
    table = Tabulator(scopes)
    table.text("Clause", lambda row: rules[row[0]].clause if row[0] in rules else "")
    table.text("Requirement", lambda row: rules[row[0]].statement if row[0] in rules else row[0])
    table.text("Waived for", lambda row: "; ".join(scopes[row]))
    table.text("Reason", lambda row: row[1])
    return table.table_if_any("Requirements that the test plan waives")


def _interruptions(runs: Sequence[ReportedRun]) -> Table | None:
    table = Tabulator((run, each) for run in runs for each in run.result.interruptions)
    table.whole("Run", "", lambda row: row[0].position or None)
    table.text("Stopped", lambda row: wording.time(row[1].at))
    table.text("Cause", lambda row: row[1].cause)
    table.text("During", lambda row: _test_of(row[0], row[1].step))
    table.text("Resumed", lambda row: wording.time(row[1].resumed_at or "Not resumed"))
    return table.table_if_any("Interruptions")


def _test_of(run: ReportedRun, step: str) -> str:
    """A step's id means nothing to a customer."""
    named = (Entry(run, *each).subject for each in run.tests if each[0].id in step.split("/")[:2])
    return next(named, "")
