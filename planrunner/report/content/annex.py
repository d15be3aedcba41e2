"""The annex: how each result came about. A report is complete without it."""

from collections.abc import Iterator, Sequence

from planrunner.report import wording
from planrunner.report.combining.combined import Combined
from planrunner.report.combining.entry import Entry
from planrunner.report.content import finals
from planrunner.report.content.findings import by_text
from planrunner.report.content.outline import Outline, facts, figure
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator, from_text
from planrunner.report.emissions import Emission, deciding, emissions
from planrunner.report.figures.cuts import cuts_picture
from planrunner.report.model import Block, Paragraph, Table
from planrunner.results.model import Final, TestResult
from planrunner.units import format_unit

_PURPOSE = "This annex shows how the results were obtained. It adds no result, and changes none."
_CUTS_KEY = (
    "The lines are the readings of the search, whose detector may read higher than that of the "
    "final measurement. The diamond is the final level, and the dashed line is its limit. "
    "The rings are 10 dB apart."
)


def describe_annex(outline: Outline, combined: Combined) -> None:
    outline.annex("Annex: measurement details", Paragraph(_PURPOSE))
    for entry in combined.entries:
        outline.section(entry.name, *_of_test(entry))
    for run in combined.runs:
        title = "Plan parameters and the operator's answers"
        outline.section(f"{title} (run {run.position})" if run.position else title, *_of_run(run))
    if outline.sections[-1].level == 1:  # it has nothing to show
        outline.sections.pop()


def _of_test(entry: Entry) -> Iterator[Block | None]:
    found = entry.found
    advice = by_text((point for point in found.doubts if point.advice), lambda p: p.advice)
    advice.text("What to do", lambda points: points[0].advice)
    yield advice.table_if_any("How to settle the open points")
    numbered = emissions(found.finals)
    yield finals.terms_table(finals.rows_of(numbered), entry.run.plan.eut)
    yield from (from_text(table) for table in found.tables if table.annex)
    yield finals.peaks_table(found.peaks, finals.level_unit(found.finals) or _spectrum_unit(found))
    yield from _cuts(numbered)


def _of_run(run: ReportedRun) -> Iterator[Block | None]:
    yield facts(*((each.name, each.value) for each in run.plan.parameters))
    yield _answers(run)


def _answers(run: ReportedRun) -> Table | None:
    table = Tabulator(run.result.answers)
    table.text("Test", lambda each: each.test)
    table.text("Question or instruction", lambda each: each.question)
    table.text("Answer", lambda each: each.answer, keep=True)
    return table.table_if_any("The operator's answers")


def _cuts(numbered: Sequence[Emission]) -> Iterator[Block | None]:
    pictures = [cuts_picture(each.number, final) for each in numbered for final in _searches(each)]
    if pictures:
        yield figure("Level against turntable azimuth and antenna height", *pictures)
        yield Paragraph(_CUTS_KEY, small=True)


def _searches(emission: Emission) -> list[Final]:
    """One final for each search: its detectors and limits share the same plots."""
    searches: dict[tuple[str, str], list[Final]] = {}
    for final in emission.finals:
        if final.cuts:
            searches.setdefault((wording.condition(final), final.place), []).append(final)
    return list(filter(None, (deciding(searches[key]) for key in sorted(searches))))


def _spectrum_unit(found: TestResult) -> str:
    return format_unit(found.spectra[0].unit) if found.spectra else ""
