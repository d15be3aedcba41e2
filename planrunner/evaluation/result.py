"""A test's result, from the records of its set-ups."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple

from planrunner.documents.plan import Test
from planrunner.engine.steps import Evidence
from planrunner.evaluation import account, masked
from planrunner.evaluation.findings import Findings
from planrunner.evaluation.sensitivity import check_noise, check_overload, note_clean_range
from planrunner.evaluation.spectra import spectra
from planrunner.evaluation.suspects import Suspects
from planrunner.measure.records import Rotation, SuspectList, recorded
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup
from planrunner.results.model import OpenPoint, Restriction, TestResult
from planrunner.results.verdict import conclude
from planrunner.units import format_span

_SAME_HEIGHT = 0.05  # metres


def evaluate_setups(
    job: Job[Test],
    setups: Sequence[Setup],
    evidence: Evidence,
    *,
    facts: Iterable[account.Fact] = (),
    notes: Iterable[str] = (),
    restrictions: Iterable[Restriction] = (),
    describe_search: bool = True,
) -> TestResult:
    """Judge what `stages.procedure` recorded. A method adds what only it knows."""
    findings = Findings(notes=[*notes, *_powers(job.test)])
    for gap in job.test.range.gaps(setup.span for setup in setups):
        reason = f"The bench has no path for {format_span(gap)}."
        findings.doubts.append(OpenPoint(code="not-measured", reason=reason, advice="Add one."))
    scanned = []
    for setup in setups:
        if suspect_list := _suspect_list(setup, evidence, findings):
            first = len(findings.finals)
            Suspects(setup, evidence, findings).account_for(suspect_list)
            check_noise(setup, evidence, suspect_list, findings)
            note_clean_range(setup, evidence, suspect_list, findings)
            check_overload(setup, evidence, findings, first)
            scanned.append((setup, suspect_list))
    masked.sum_up(job, evidence, findings)
    tables = tuple(table for table in account.tables(setups, evidence, findings) if table.rows)
    finals = tuple(sorted(findings.finals, key=lambda final: final.frequency_hz))
    heights = [end for setup, _ in scanned if setup.heights for end in astuple(setup.heights)]
    return TestResult(
        id=job.test.id,
        method=job.test.method,
        verdict=conclude(finals, findings.doubts),
        restrictions=tuple(dict.fromkeys((*restrictions, *findings.restrictions))),
        finals=finals,
        doubts=tuple(dict.fromkeys(findings.doubts)),
        notes=tuple(dict.fromkeys(findings.notes)),
        facts=(*facts, *account.facts(setups, evidence, describe_search)),
        paths=tuple(dict.fromkeys(setup.path.id for setup in setups)),
        heights_m=(min(heights), max(heights)) if heights else None,
        peaks=tuple(findings.peaks),
        tables=tables,
        spectra=spectra(setups, {setup.key: each for setup, each in scanned}, evidence),
    )


def _suspect_list(setup: Setup, evidence: Evidence, findings: Findings) -> SuspectList | None:
    """The set-up's reduced prescan, if it was measured as the plan now asks."""
    suspect_list = next(iter(recorded(evidence, SuspectList, setup.key)), None)
    asked = (setup.state.arrangement, setup.bandwidth)
    rotations = recorded(evidence, Rotation, setup.key)
    if suspect_list is None or (suspect_list.arrangement, suspect_list.bandwidth) != asked:
        if suspect_list:
            why = "was measured in another set-up"
        elif len(rotations) < len(setup.rows):
            why = "has no finished prescan"
        else:
            why = "was prescanned, but the run stopped before its suspect list was settled"
        findings.open_point(setup, "not-measured", setup.span, f"this range {why}", "Measure it.")
        return None
    turned = {each.polarisation for each in rotations}
    if not suspect_list.span.covers(setup.span) or not turned >= set(setup.polarisations):
        reason = "the prescan covers only a part of this range or its polarisations"
        findings.open_point(setup, "not-measured", setup.span, reason, "Measure the rest.")
    elif _lacks_heights(setup, rotations):
        reason = "the run didn't cover the heights that the plan or its limit asks for"
        findings.open_point(setup, "not-measured", setup.span, reason, "Measure it again.")
    return suspect_list


def _lacks_heights(setup: Setup, rotations: Sequence[Rotation]) -> bool:
    """With no ground plane, nothing bounds what a height that was left out would have read."""
    if setup.sources or not (setup.heights and setup.heights.width):
        return False
    turned = [each.height or 0.0 for each in rotations]
    asked = [row.height or 0.0 for row in setup.rows]
    return min(turned) > min(asked) + _SAME_HEIGHT or max(turned) < max(asked) - _SAME_HEIGHT


def _powers(test: Test) -> Iterator[str]:
    for limit in test.limits:
        if kinds := dict.fromkeys(line.power for line in limit.lines if line.power):
            yield f"The levels in dBpW of the {limit.called} are {' and '.join(kinds)}."
