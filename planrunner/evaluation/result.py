"""A test's result, from the records of its vantages."""

from collections.abc import Iterable, Sequence

from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence
from planrunner.evaluation import account
from planrunner.evaluation.findings import Findings
from planrunner.evaluation.sensitivity import check_noise, check_overload
from planrunner.evaluation.spectra import spectra
from planrunner.evaluation.suspects import Suspects
from planrunner.measure.records import Rotation, Shortlist, recorded
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Vantage
from planrunner.results.model import Doubt, TestResult
from planrunner.results.verdict import conclude
from planrunner.units import format_span


def judge_vantages(
    job: Job[Test],
    vantages: Sequence[Vantage],
    evidence: Evidence,
    *,
    facts: Iterable[account.Fact] = (),
    notes: Iterable[str] = (),
) -> TestResult:
    """Judge what `stages.procedure` recorded. A method adds its own facts and notes."""
    findings = Findings(notes=[*notes, *_exclusions(job)])
    for gap in job.test.range.gaps(vantage.span for vantage in vantages):
        reason = f"The bench has no path for {format_span(gap)}."
        findings.doubts.append(Doubt(code="not-measured", reason=reason, advice="Add one."))
    scanned = []
    for vantage in vantages:
        if shortlist := _shortlist(vantage, evidence, findings):
            first = len(findings.finals)
            Suspects(vantage, evidence, findings).account_for(shortlist)
            check_noise(vantage, evidence, shortlist, findings)
            check_overload(vantage, evidence, findings, first)
            scanned.append((vantage, shortlist))
    tables = tuple(table for table in account.tables(vantages, evidence, findings) if table.rows)
    finals = tuple(sorted(findings.finals, key=lambda final: final.frequency_hz))
    return TestResult(
        id=job.test.id,
        method=job.test.method,
        verdict=conclude(finals, findings.doubts),
        finals=finals,
        doubts=tuple(dict.fromkeys(findings.doubts)),
        notes=tuple(dict.fromkeys(findings.notes)),
        facts=(*facts, *account.facts(vantages, evidence)),
        paths=tuple(dict.fromkeys(vantage.path.id for vantage in vantages)),
        peaks=tuple(findings.peaks),
        tables=tables,
        spectra=spectra(scanned, evidence),
    )


def _shortlist(vantage: Vantage, evidence: Evidence, findings: Findings) -> Shortlist | None:
    """The vantage's reduced prescan, if it was measured as the plan now asks."""
    shortlist = next(iter(recorded(evidence, Shortlist, vantage.key)), None)
    asked = (vantage.setup.arrangement, vantage.bandwidth)
    if shortlist is None or (shortlist.arrangement, shortlist.bandwidth) != asked:
        why = "has no finished prescan" if shortlist is None else "was measured in another set-up"
        findings.doubt(vantage, "not-measured", vantage.span, f"this range {why}", "Measure it.")
        return None
    turned = {each.polarisation for each in recorded(evidence, Rotation, vantage.key)}
    if not shortlist.span.covers(vantage.span) or not turned >= set(vantage.polarisations):
        reason = "the prescan covers only a part of this range or its polarisations"
        findings.doubt(vantage, "not-measured", vantage.span, reason, "Measure the rest.")
    return shortlist


def _exclusions(job: Job[Test]) -> list[str]:
    return [
        f"The plan excludes {format_span(each.range)} from the verdict: {each.reason}"
        for each in job.test.reduction.exclude
    ]
