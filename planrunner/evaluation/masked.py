"""The ranges that ambients mask: what settles each, and one open point for all the rest."""

from collections.abc import Iterable

from planrunner.documents.plan import MarkedAmbient, Test
from planrunner.engine.steps import Evidence
from planrunner.evaluation.findings import Findings
from planrunner.measure.records import AmbientScan
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.settled import mark_over, settled_by
from planrunner.measure.setup.shielded import CLEARANCE, ShieldedRun, shielded_run
from planrunner.results.model import OpenPoint, Restriction, TestResult
from planrunner.units import format_span
from planrunner_hal.terms import Span

_ADVICE = "Measure when the ambient is absent, at a shorter distance, or in a chamber."
_WAYS_OUT = {
    "shielded_run": "name a shielded-room run as 'ambient.shielded_run'",
    "narrowband": "set 'ambient.narrowband' if the EUT's emissions are known to be narrowband",
    "marked": "mark the signal under 'ambient.marked', which restricts the verdict",
}


def usable_run(job: Job[Test], evidence: Evidence) -> ShieldedRun | None:
    """The shielded run. A simulated one says nothing about a real product."""
    run = shielded_run(job.plan, job.test)
    real = not any(scan.simulated for scan in evidence.all(AmbientScan))
    return None if run and run.result.simulated and real else run


def settle(setup: Setup, span: Span, evidence: Evidence, findings: Findings) -> bool:
    """Account for a masked range by the shielded run or a mark, if either holds."""
    basis = settled_by(setup, span)
    if isinstance(basis, TestResult) and not usable_run(setup.job, evidence):
        basis = mark_over(setup, span)
    if isinstance(basis, MarkedAmbient):
        findings.marked.append(span)
    elif basis:
        findings.cleared.append(span)
        findings.restrictions += [
            Restriction(each.code, f"In the shielded-room run: {each.text}")
            for each in basis.restrictions
            if each.code in ("waiver", "converted-distance")
        ]
    return basis is not None


def sum_up(job: Job[Test], evidence: Evidence, findings: Findings) -> None:
    """List the masked ranges once, whatever the number of conditions and limit lines."""
    if run := usable_run(job, evidence):
        findings.notes.append(f"The shielded-room run is {run}.")
    elif job.test.ambient.shielded_run:
        findings.notes.append(
            "The shielded-room run is not used. It must be an unaltered run of the same EUT, and "
            "on real instruments if this run is."
        )
    if findings.cleared:
        findings.notes.append(
            f"The shielded-room run found nothing within {CLEARANCE:g} dB of the limit in the "
            f"ranges that ambients hide on this site (annex A): {_listed(findings.cleared)}."
        )
    if findings.marked:
        findings.notes.append(
            f"Not evaluated, because the plan marks ambients there: {_listed(findings.marked)}."
        )
    if spans := _joined(findings.unsettled):
        ways = (words for key, words in _WAYS_OUT.items() if not getattr(job.test.ambient, key))
        middle = (spans[0].start + spans[0].stop) / 2
        findings.doubts.append(
            OpenPoint(
                code="ambient",
                reason=(
                    f"Ambient signals or noise are over the limit from {_listed(spans)}. They may "
                    "hide an emission of the EUT that is over the limit."
                ),
                advice=" ".join([_ADVICE, *(f"Or {each}." for each in ways)]),
                frequency_hz=round(middle) if len(spans) == 1 else None,
                ranges_hz=tuple((round(each.start), round(each.stop)) for each in spans),
            )
        )


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and span.start <= joined[-1].stop:
            last = joined.pop()
            span = Span(last.start, max(last.stop, span.stop))
        joined.append(span)
    return joined


def _listed(spans: Iterable[Span]) -> str:
    ends = ((float(f"{each.start:.5g}"), float(f"{each.stop:.5g}")) for each in _joined(spans))
    return "; ".join(format_span(Span(*each)) for each in ends)
