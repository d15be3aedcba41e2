"""The first page: the verdict, what it is about, and the signatures."""

from collections.abc import Iterator, Sequence
from math import ceil

from planrunner.documents.details import Details
from planrunner.report import wording
from planrunner.report.combining.combined import Combined
from planrunner.report.combining.entry import Entry, covering
from planrunner.report.content import circumstances
from planrunner.report.content.finals import SIGN_CONVENTION, margin_cell
from planrunner.report.content.outline import bullets, facts, figure
from planrunner.report.content.results import has_own_traces
from planrunner.report.content.tables import Tabulator
from planrunner.report.emissions import emissions, worst
from planrunner.report.figures.spectra import belongs, spectrum_picture
from planrunner.report.model import Banner, Block, Column, Figure, Paragraph, Signatures, Table
from planrunner.results.model import Final, Verdict
from planrunner.units import format_count, format_span

_EDITION = "CISPR 16-2-3:2006"
_SIMULATION = "Measured on simulated instruments: this says nothing about a real product."
_CLEAN = "No emission came near enough to the limit to need a final measurement."
_ENDINGS = {
    "interrupted": "The run was interrupted and is not complete.",
    "fault": "The run ended on an instrument fault and is not complete.",
    "aborted": "The run was aborted and is not complete.",
}
_SCOPE = (
    "The results relate only to the item tested. "
    "This report is valid only when signed, and may be reproduced only in full."
)
# The signatures belong on the verdict's page. With more lines of text, a spectrum pushes them off.
_MOST_LINES_WITH_SPECTRUM = 11
_CHARACTERS_IN_A_LINE = 90


def front_page(combined: Combined, first_chapter: int) -> tuple[Block, ...]:
    """The tests' chapters are numbered from `first_chapter`."""
    last, details = combined.last, combined.details
    chapters = enumerate(combined.entries, first_chapter)
    texts = [(str(number), wording.restrictions(each.found)) for number, each in chapters]
    restrictions = wording.scoped(texts, "Section {}", ", ")
    headlines = tuple(_headlines(combined, len(restrictions), first_chapter))
    summary, pairs = _summary(combined, first_chapter), list(_facts(combined))
    shown = (*headlines, *restrictions, *(text for _, text in pairs), last.bench.lab.accreditation)
    lines = (line for text in shown for line in text.splitlines())
    height = sum(ceil(len(line) / _CHARACTERS_IN_A_LINE) for line in lines)
    height += len(summary.rows) + 2 * bool(restrictions)
    measured = (each for each in combined.entries if not each.is_empty)
    operators = (name for each in measured for name in circumstances.operators(each))
    names = dict.fromkeys(filter(None, operators)) or {circumstances.operator(last): None}
    author = "Evaluated by" if last.imported else "Tested by"
    signers = (("Reviewed by", details.reviewer), ("Approved by", details.approver))
    blocks = (
        Banner(combined.verdict, last.say(combined.verdict), headlines),
        bullets(restrictions, "Restrictions of this verdict"),
        summary,
        _deciding_spectrum(combined) if height <= _MOST_LINES_WITH_SPECTRUM else None,
        facts(*pairs),
        Paragraph(_SCOPE, small=True),
        Signatures(((author, "; ".join(names)), *signers)),
    )
    return tuple(filter(None, blocks))


def of_issue(details: Details) -> tuple[tuple[str, str], ...]:
    customer = "\n".join(filter(None, (details.customer, details.customer_address.strip())))
    return (
        ("Customer", customer),
        ("Date of issue", str(details.issued or "")),
        ("About this revision", details.revision_note.strip()),
    )


def lead(entries: Sequence[Entry], verdict: Verdict) -> Iterator[str]:
    """The sentence that heads a verdict, if there is one."""
    owners = {id(final): each for each in entries for final in each.found.deciding}
    if final := worst(final for each in entries for final in each.found.deciding):
        yield _worst_margin(final, owners[id(final)], len(entries) > 1)
    elif verdict is Verdict.PASS:
        yield _CLEAN


def _worst_margin(final: Final, entry: Entry, name_run: bool) -> str:
    assert final.margin_db is not None
    limit = entry.limit_titles.get(final.limit_name, final.limit_name)
    detector = str(final.detector) if final.probability_limit is None else limit
    if final.limit_detector not in (None, final.detector):
        detector += f" against the {final.limit_detector} limit"
    run = f"run {entry.run.position}" if name_run and entry.run.position else ""
    condition = wording.condition(final, entry.run.plan.eut)
    details = (detector, final.polarisation, condition, final.place, run)
    sentence = (
        f"Worst margin {wording.margin(final.margin_db)} dB at "
        f"{wording.frequency(final.frequency_hz)} ({', '.join(filter(None, details))})"
    )
    if final.manual:
        return f"{sentence}, read by hand at one position."
    if final.verdict == Verdict.INCONCLUSIVE:
        return f"{sentence}, a reading that could not be judged."
    if final.verdict == Verdict.FAIL and final.margin_db >= 0:
        return f"{sentence}, which fails under the decision rule."
    return f"{sentence}."


def _facts(combined: Combined) -> Iterator[tuple[str, str]]:
    last, details, eut = combined.last, combined.details, combined.eut
    customer, *issue = of_issue(details)
    identity = (eut.name, eut.model and f"model {eut.model}")
    serial = combined.serial and f"serial number {combined.serial}"
    yield "Equipment under test", ", ".join(filter(None, (*identity, serial)))
    yield customer
    yield "Test method", _method(details.method, last.imported)
    yield "Test facility", "; ".join(dict.fromkeys(run.bench.name for run in combined.runs))
    yield "Date of receipt", str(details.received or "")
    yield "Date of evaluation" if last.imported else "Date of test", wording.period(combined.days)
    yield from issue
    yield "Run digest", "" if combined.several else last.digest


def _method(cited: str, imported: bool) -> str:
    if imported:
        return cited
    if not cited:
        return f"{_EDITION}, radiated disturbance measurements"
    return f"{cited.strip()}\nThe software checked the test against the rules of {_EDITION} only."


def _headlines(combined: Combined, restrictions: int, first_chapter: int) -> Iterator[str]:
    entries, last = combined.entries, combined.last
    if restrictions:
        these = "restriction" if restrictions == 1 else f"{restrictions} restrictions"
        yield f"This verdict holds only with the {these} below."
    yield from lead(entries, combined.verdict)
    if failures := len(emissions(final for each in entries for final in each.failures)):
        yield f"{format_count(failures, 'emission')} {'fails' if failures == 1 else 'fail'}."
    chapters = enumerate(entries, first_chapter)
    if doubts := [(number, point) for number, each in chapters for point in each.found.doubts]:
        number, first = doubts[0]
        place = f" in section {number}" if len(entries) > 1 else ""
        place += f" at {wording.where(first)}" if first.frequency_hz else ""
        others = f" See “Open points” for {len(doubts) - 1} more." if len(doubts) > 1 else ""
        yield f"Open point{place}: {first.reason.rstrip('.')}.{others}"
    yield from _of_several(combined) if combined.several else _of_one(combined)
    if reservations := _reservations(combined):
        yield f"This report records {reservations}."
    if last.imported:
        yield "These are imported traces. Judging them is not a compliance test."
    if last.result.simulated:
        yield _SIMULATION


def _of_one(combined: Combined) -> Iterator[str]:
    result = combined.last.result
    if result.status != "complete":
        yield _ENDINGS[result.status]
    if result.rejudges:
        yield "These are an earlier run's readings, evaluated again. Nothing was measured again."
    for each in result.remeasures:
        listed = ", ".join(map(wording.frequency, each.frequencies_hz))
        after = f", after this modification: {each.modification}" if each.modification else ""
        yield f"The run {each.of[:12]} was measured again at {listed}{after}".rstrip(".") + "."


def _of_several(combined: Combined) -> Iterator[str]:
    earlier = format_count(len(combined.superseded), "earlier result")
    also = f", and also lists {earlier}" if combined.superseded else ""
    yield f"This report combines {len(combined.runs)} runs{also}."
    for run in combined.runs:
        if run.result.rejudges:
            yield f"Run {run.position} only evaluates an earlier run's readings again."
        if again := [hertz for each in run.result.remeasures for hertz in each.frequencies_hz]:
            listed = ", ".join(dict.fromkeys(map(wording.frequency, again)))
            yield f"Run {run.position} has an earlier run's readings, remeasured at {listed}."
    passes = [each for each in combined.entries if each.found.verdict is Verdict.PASS]
    for entry in combined.entries:
        if entry.found.verdict is Verdict.FAIL and (repeats := covering(entry, passes)):
            yield (
                f"The failure in run {entry.run.position} stands in spite of the pass in "
                f"{wording.runs(each.run.position for each in repeats)}, because no new "
                "modification of the EUT is recorded."
            )


def _reservations(combined: Combined) -> str:
    tests, runs = [each.test for each in combined.entries], combined.runs
    waivers = {each for run in runs for each in run.plan.waivers}
    waivers |= {each for test in tests for each in test.waivers}
    unconfirmed = {each.name for t in tests for each in t.limits if each.status == "unconfirmed"}
    amounts = {
        "waiver": len(waivers),
        "unconfirmed limit": len(unconfirmed),
        "interruption": sum(len(run.result.interruptions) for run in runs),
        "warning": len({warning for run in runs for warning in run.result.warnings}),
    }
    return ", ".join(format_count(amount, noun) for noun, amount in amounts.items() if amount)


def _summary(combined: Combined, first_chapter: int) -> Table:
    """A row for each limit and test, those of one limit together."""

    def deciding(row: tuple[str, Entry]) -> Final | None:
        only = len(row[1].limit_titles) == 1
        return worst(final for final in row[1].found.deciding if only or final.limit_name == row[0])

    def frequency(row: tuple[str, Entry]) -> str:
        return wording.frequency(final.frequency_hz) if (final := deciding(row)) else ""

    entries = combined.entries
    names = dict.fromkeys(name for each in entries for name in each.limit_titles)
    table = Tabulator((name, e) for name in names for e in entries if name in e.limit_titles)
    table.text("Standard", lambda row: row[1].limit_titles[row[0]])
    table.text("Range", lambda row: format_span(row[1].test.range))
    table.text("Test", lambda row: row[1].test.title)
    if len({tuple(each.condition_names) for each in entries}) > 1:
        table.text("Operation", lambda row: "; ".join(row[1].condition_names))
    table.whole("Run", "", lambda row: None if row[1].is_empty else row[1].run.position or None)
    table.cells(Column("Worst margin", "dB", "number"), lambda row: margin_cell(deciding(row)))
    table.text("At", frequency)
    table.whole("Section", "", lambda row: first_chapter + entries.index(row[1]))
    table.verdict(lambda row: row[1].verdict_under(row[0]), combined.last.result.simulated)
    return table.table(note=SIGN_CONVENTION)


def _deciding_spectrum(combined: Combined) -> Figure | None:
    """The spectrum that holds the worst final."""
    final = worst(final for each in combined.entries for final in each.found.deciding)
    for entry in combined.entries:
        found, simulated = entry.found, entry.run.result.simulated
        for spectrum in found.spectra:
            if final and final in found.finals and belongs(final, spectrum):
                condition = wording.condition(final) if has_own_traces(found) else ""
                picture = spectrum_picture(spectrum, found, simulated, 130, condition=condition)
                caption = ": ".join(filter(None, ("The worst margin", spectrum.title.lower())))
                return figure(caption, picture)
    return None
