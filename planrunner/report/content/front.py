"""The first page: the verdict, what it is about, and the signatures."""

from collections.abc import Iterator

from planrunner.documents.plan import Test
from planrunner.report import wording
from planrunner.report.content.finals import SIGN_CONVENTION, margin_cell
from planrunner.report.content.outline import bullets, facts, figure
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator
from planrunner.report.emissions import emissions, worst
from planrunner.report.figures.spectra import belongs, spectrum_picture
from planrunner.report.model import Banner, Block, Column, Figure, Paragraph, Signatures, Table
from planrunner.results.model import Final, TestResult, Verdict
from planrunner.units import format_count, format_span

STANDARD = "CISPR 16-2-3:2006, radiated disturbance measurements"
_SIMULATION = "Measured on simulated instruments: this says nothing about a real product."
_ENDINGS = {
    "interrupted": "The run was interrupted and is not complete.",
    "fault": "The run ended on an instrument fault and is not complete.",
    "aborted": "The run was aborted and is not complete.",
}
_SCOPE = (
    "The results relate only to the item tested. "
    "This report is valid only when signed, and may be reproduced only in full."
)


def front_page(run: ReportedRun) -> tuple[Block, ...]:
    result, details, eut = run.result, run.plan.report, run.plan.eut
    serial = eut.serial and f"serial number {eut.serial}"
    author = "Evaluated by" if run.imported else "Tested by"
    headlines = tuple(_headlines(run))
    restrictions = wording.restrictions(result)
    # The signatures belong on the verdict's page.
    has_room = len(headlines) + len(run.tests) + 2 * len(restrictions) <= 5
    blocks = (
        Banner(result.verdict, run.say(result.verdict), headlines),
        bullets(restrictions, "Restrictions of this verdict"),
        _summary(run),
        _deciding_spectrum(run) if has_room else None,
        facts(
            ("Equipment under test", ", ".join(filter(None, (eut.name, serial)))),
            ("Customer", details.customer),
            ("Method", None if run.imported else STANDARD),
            ("Test facility", run.bench.name),
            ("Date of evaluation" if run.imported else "Date of test", _dates(run)),
            ("Run digest", run.digest),
        ),
        Signatures(((author, details.operator), ("Reviewed by", ""), ("Approved by", ""))),
        Paragraph(_SCOPE, small=True),
    )
    return tuple(filter(None, blocks))


def worst_margin(final: Final) -> str:
    """A sentence on the final that decides a test or a run."""
    assert final.margin_db is not None
    detector = str(final.detector) if final.probability_limit is None else final.limit_name
    if final.limit_detector not in (None, final.detector):
        detector += f" against the {final.limit_detector} limit"
    details = (detector, final.polarisation, wording.condition(final), final.place)
    sentence = (
        f"Worst margin {wording.margin(final.margin_db)} dB at "
        f"{wording.frequency(final.frequency_hz)} ({', '.join(filter(None, details))})"
    )
    if final.verdict == Verdict.INCONCLUSIVE:
        return f"{sentence}, a reading that could not be judged."
    if final.verdict == Verdict.FAIL and final.margin_db >= 0:
        return f"{sentence}, which fails under the decision rule."
    return f"{sentence}."


def _headlines(run: ReportedRun) -> Iterator[str]:
    tests = [found for _, found in run.tests]
    final = worst(run.finals)
    if count := len(wording.restrictions(run.result)):
        yield f"This verdict holds only with the {format_count(count, 'restriction')} below."
    yield worst_margin(final) if final else "No final measurement was judged against a limit."
    if failures := sum(_failures(found) for found in tests):
        yield f"{format_count(failures, 'emission')} {'fails' if failures == 1 else 'fail'}."
    if doubts := [open_point for found in tests for open_point in found.doubts]:
        place = wording.where(doubts[0])
        others = f" See Open points for {len(doubts) - 1} more." if len(doubts) > 1 else ""
        yield f"Not settled{place and f' at {place}'}: {doubts[0].reason.rstrip('.')}.{others}"
    if run.result.status != "complete":
        yield _ENDINGS[run.result.status]
    if reservations := _reservations(run):
        yield f"This report records {reservations}."
    if run.result.rejudges:
        yield "These are an earlier run's readings, judged again. Nothing was measured again."
    for each in run.result.remeasures:
        listed = ", ".join(map(wording.frequency, each.frequencies_hz))
        after = f", after this modification: {each.modification}" if each.modification else ""
        yield f"The run {each.of[:12]} was measured again at {listed}{after}".rstrip(".") + "."
    if run.imported:
        yield "These are imported traces. Judging them is not a compliance test."
    if run.result.simulated:
        yield _SIMULATION


def _reservations(run: ReportedRun) -> str:
    tests = run.plan.tests
    unconfirmed = {each.name for t in tests for each in t.limits if each.status == "unconfirmed"}
    amounts = {
        "waiver": len(run.plan.waivers) + sum(len(test.waivers) for test in tests),
        "unconfirmed limit": len(unconfirmed),
        "interruption": len(run.result.interruptions),
        "warning": len(run.result.warnings),
    }
    return ", ".join(format_count(amount, noun) for noun, amount in amounts.items() if amount)


def _failures(found: TestResult) -> int:
    numbered = emissions(found.deciding)
    return sum(any(final.verdict == Verdict.FAIL for final in each.finals) for each in numbered)


def _summary(run: ReportedRun) -> Table:
    def frequency(row: tuple[Test, TestResult]) -> str:
        final = worst(row[1].deciding)
        return wording.frequency(final.frequency_hz) if final else ""

    def limits(row: tuple[Test, TestResult]) -> str:
        return "; ".join(wording.limit_verdicts(*row) or (each.label for each in row[0].limits))

    table = Tabulator(run.tests)
    table.text("Test", lambda row: row[0].title or row[0].id)
    table.text("Range", lambda row: format_span(row[0].range))
    table.text("Limit", limits)
    table.cells(Column("Worst margin", "dB", "number"), lambda r: margin_cell(worst(r[1].deciding)))
    table.text("At", frequency)
    table.verdict(lambda row: row[1].verdict, run.result.simulated)
    return table.table(note=SIGN_CONVENTION)


def _deciding_spectrum(run: ReportedRun) -> Figure | None:
    """The spectrum that holds the worst final."""
    final = worst(run.finals)
    for test, found in run.tests:
        for spectrum in found.spectra:
            if final and final in found.finals and belongs(final, spectrum):
                picture = spectrum_picture(spectrum, found, run.result.simulated, height=150)
                return figure(
                    f"Spectrum with the worst margin ({test.id}, {spectrum.title})", picture
                )
    return None


def _dates(run: ReportedRun) -> str:
    days = (stamp[:10] for stamp in (run.result.started_at, run.result.finished_at) if stamp)
    return " to ".join(dict.fromkeys(days))
