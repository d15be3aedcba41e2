"""The chapter on one test: what was found, then how."""

from collections.abc import Iterator, Sequence

from planrunner.documents.plan import Test
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.methods.registry import setup_drawing
from planrunner.report import wording
from planrunner.report.content import finals
from planrunner.report.content.front import worst_margin
from planrunner.report.content.outline import Outline, bullets, facts, figure
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import Tabulator, from_text
from planrunner.report.emissions import Emission, deciding, emissions, worst
from planrunner.report.figures.cuts import cuts_picture
from planrunner.report.figures.spectra import chart_picture, spectrum_picture
from planrunner.report.model import Banner, Block, Cell, Column, Facts, Paragraph, Table
from planrunner.results.model import Final, OpenPoint, TestResult
from planrunner.units import format_length, format_span, format_unit

_CUTS_KEY = (
    "The lines are the readings of the search, whose detector may read higher than the final's. "
    "The diamond is the final, and the dashed line its limit. Rings are 10 dB apart."
)
_STANDING = {
    "confirmed": "Confirmed in the standard or an accredited report",
    "secondary": "Taken from a secondary source, not from the standard itself",
    "unconfirmed": "UNCONFIRMED: check them against the standard before relying on this report",
    "stated": "As the lab states them",
}


def describe_test(outline: Outline, run: ReportedRun, test: Test, found: TestResult) -> None:
    simulated = run.result.simulated
    numbered = emissions(found.finals)
    rows = finals.rows_of(numbered)
    headline = (worst_margin(final),) if (final := worst(found.deciding)) else ()
    lines = (*headline, *wording.limit_verdicts(test, found))
    drawing = None if run.imported else setup_drawing(test, run.plan.eut, found)
    outline.chapter(
        test.title or f"Test {test.id}",
        Banner(found.verdict, run.say(found.verdict), lines),
        bullets(wording.restrictions(found), "Restrictions of this verdict"),
        overview(test),
    )
    outline.section("Open points", open_points_table(found.doubts))
    outline.section(
        "Spectra",
        *(figure(each.title, spectrum_picture(each, found, simulated)) for each in found.spectra),
    )
    outline.section(
        "Final results",
        finals.finals_table(rows, simulated),
        bullets(finals.remarks(rows), "Remarks"),
        from_text(found.before_and_after) if found.before_and_after else None,
        finals.terms_table(rows),
    )
    outline.section("Notes", bullets(found.notes))
    outline.section(
        "Set-up and procedure",
        figure("The set-up that the plan calls for. Not to scale", drawing),
        facts(*found.facts),
        *map(from_text, found.tables),
        *(figure(chart.title, chart_picture(chart, simulated)) for chart in found.charts),
    )
    outline.section("Limits", *(block for limit in test.limits for block in _limit(limit, test)))
    outline.section("Maximisation", *_cuts(numbered))
    unit = finals.level_unit(found.finals) or _spectrum_unit(found)
    outline.section("Data reduction", finals.peaks_table(found.peaks, unit))


def overview(test: Test) -> Facts | None:
    # Each method has its own kind of test, and not all have a site or one distance.
    site, distance = getattr(test, "site", None), getattr(test, "distance", None)
    return facts(
        ("Method", f"{wording.label(test.method)}, {format_span(test.range)}"),
        ("Site", site and wording.SITES[site]),
        ("Distance", distance and format_length(distance)),
        ("Limit", "; ".join(limit.label for limit in test.limits)),
    )


def open_points_table(doubts: Sequence[OpenPoint]) -> Table | None:
    table = Tabulator(doubts)
    table.cells(
        Column("Frequency"),
        lambda open_point: Cell(wording.where(open_point), open_point.frequency_hz),
    )
    table.text("Condition", lambda open_point: open_point.condition)
    table.text("Reason", lambda open_point: open_point.reason)
    table.text("What to do", lambda open_point: open_point.advice)
    return table.table_if_any(
        "What this run could not settle", "A test with an open point can't pass."
    )


def _limit(limit: Limit, test: Test) -> Iterator[Block | None]:
    yield facts(
        ("Limit", f"{limit.label} ({limit.name})" if limit.title else limit.label),
        ("Edition", limit.edition),
        ("Source", limit.reference),
        ("Values", _standing(limit)),
        ("Distance conversion", limit.conversion),
        ("Conditions of use", "\n".join(limit.notes)),
    )
    table = Tabulator(
        (line, segment)
        for line in limit.lines
        for segment in line.segments
        if segment.span.overlap(test.range)
    )
    table.text("Range", lambda row: format_span(row[1].span))
    table.text("Detector", lambda row: row[0].weighting)
    table.text("Limit", lambda row: _levels(row[1].start_level, row[1].stop_level, row[0]))
    table.number("Stated at", "m", lambda row: row[1].distance, "{:g}".format)
    table.number("Conversion", "dB", lambda row: row[1].conversion or None, wording.signed)
    note = "The lower limit applies at a transition. A slope is straight against log frequency."
    yield table.table_if_any(limit.label, note)


def _standing(limit: Limit) -> str:
    if limit.own and limit.status != "stated":
        return f"The lab's own. By its account: {_STANDING[limit.status]}"
    return _STANDING[limit.status]


def _levels(start: float, stop: float, line: LimitLine) -> str:
    levels = dict.fromkeys(wording.number(level).removesuffix("0") for level in (start, stop))
    return f"{' to '.join(levels)} {format_unit(line.unit)} {line.power}".rstrip()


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
    return list(filter(None, map(deciding, searches.values())))


def _spectrum_unit(found: TestResult) -> str:
    return format_unit(found.spectra[0].unit) if found.spectra else ""
