"""The closing chapters: equipment, deviations, and the record of the run."""

import math
from collections.abc import Sequence
from datetime import date
from typing import TypeVar

from planrunner.documents.bench import Asset, Element, SignalPath
from planrunner.labfiles.curve import Curve
from planrunner.report import wording
from planrunner.report.content import citations
from planrunner.report.content.outline import Outline, bullets, facts
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.subject import NOT_RECORDED
from planrunner.report.content.tables import Tabulator
from planrunner.report.model import Cell, Column, Facts, Paragraph, Table
from planrunner.results.model import Answer, Interruption, Verdict
from planrunner.units import format_span

AnyAsset = TypeVar("AnyAsset", bound=Asset)
_DIGEST = (
    "The digest identifies the run's stored inputs, journal and traces. The command "
    "“planrunner verify” checks a run folder against it, and works out every level and the "
    "verdict again from the raw readings. It shows that the data are those behind this report; "
    "it is not a signature."
)


def describe_equipment(outline: Outline, run: ReportedRun) -> None:
    chains = (_chain(path, run) for path in _paths_used(run))
    outline.chapter("Test equipment", _site(run), _instruments(run), *chains)


def describe_deviations(outline: Outline, run: ReportedRun) -> None:
    blocks = (
        _waivers(run) or Paragraph("The plan waives no rule of the standard."),
        _interruptions(run.result.interruptions) or Paragraph("No interruption was recorded."),
        bullets(run.result.warnings, "Warnings"),
    )
    outline.chapter("Deviations and warnings", *blocks)


def describe_record(outline: Outline, run: ReportedRun) -> None:
    result = run.result
    record = facts(
        ("Plan", run.plan.name),
        ("Parameters", "\n".join(f"{each.name} = {each.value}" for each in run.plan.parameters)),
        ("Plan fingerprint", result.fingerprint),
        ("Run digest", run.digest),
        ("Readings taken from run", result.rejudges),
        ("Status of the run", wording.label(result.status)),
        ("Software", run.software),
        ("Evaluation rules", f"Version {run.result.rules}"),
        ("Simulation seed", None if result.seed is None else str(result.seed)),
    )
    explanation = Paragraph(_DIGEST, small=True) if run.digest else None
    outline.chapter("Record of the run", record, explanation, _answers(result.answers))


def _site(run: ReportedRun) -> Facts | None:
    site = run.bench.site
    return facts(
        ("Facility", run.bench.name),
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
    table.text("Role", lambda row: wording.label(row[0]))
    _assets(table, run)
    table.text("Identity it gave", lambda row: identities[row[0]])
    return table.table_if_any("Instruments")


def _chain(path: SignalPath, run: ReportedRun) -> Table:
    table = Tabulator((str(element.kind), element) for element in path.chain)
    table.text("Element", lambda row: wording.label(row[0]))
    _assets(table, run)
    table.text("Correction", lambda row: _correction(row[1]))
    return table.table(f"Signal path {path.id}, {format_span(path.range)}")


def _assets(table: Tabulator[tuple[str, AnyAsset]], run: ReportedRun) -> None:
    table.text("Name", lambda row: row[1].name)
    table.text("Serial number", lambda row: row[1].serial, keep=True)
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


def _waivers(run: ReportedRun) -> Table | None:
    scopes = [("All tests", run.plan.waivers), *((t.id, t.waivers) for t in run.plan.tests)]
    table = Tabulator((scope, waiver) for scope, waivers in scopes for waiver in waivers)
    table.text("Rule", lambda row: row[1].rule)
    table.text("Waived for", lambda row: row[0])
    table.text("Reason", lambda row: row[1].reason)
    return table.table_if_any("Rules of the standard that the plan waives")


def _interruptions(breaks: Sequence[Interruption]) -> Table | None:
    table = Tabulator(breaks)
    table.text("Stopped", lambda each: wording.time(each.at))
    table.text("Cause", lambda each: each.cause)
    table.text("During", lambda each: each.step)
    table.text("Resumed", lambda each: wording.time(each.resumed_at or "Not resumed"))
    return table.table_if_any("Interruptions")


def _answers(answers: Sequence[Answer]) -> Table | None:
    table = Tabulator(answers)
    table.text("Test", lambda each: each.test)
    table.text("Question or instruction", lambda each: each.question)
    table.text("Answer", lambda each: each.answer, keep=True)
    return table.table_if_any("The operator's answers")
