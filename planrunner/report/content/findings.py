"""The chapter on one test: what was found, then how."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from planrunner.documents.plan import Test
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.methods.registry import setup_drawing
from planrunner.report import wording
from planrunner.report.combining.entry import Entry
from planrunner.report.content import circumstances
from planrunner.report.content.front import lead
from planrunner.report.content.outline import Outline, bullets, facts, figure
from planrunner.report.content.results import describe_results, key_to_tables
from planrunner.report.content.tables import Tabulator, from_text
from planrunner.report.figures.spectra import chart_picture
from planrunner.report.model import Banner, Block, Cell, Column, Facts, Table
from planrunner.results.model import OpenPoint
from planrunner.units import format_length, format_span, format_unit

_STANDING = {
    "confirmed": "Confirmed in the standard or in an accredited report",
    "secondary": "Taken from a secondary source, not from the standard itself",
    "unconfirmed": "UNCONFIRMED: check them against the standard before relying on this report",
    "stated": "As the lab states them",
}
_BRACKETS = re.compile(r"(.*?) \(([^()]+)\)(.*)", re.DOTALL)


def describe_test(outline: Outline, entry: Entry) -> None:
    run, test, found = entry.run, entry.test, entry.found
    lines = (*lead([entry], found.verdict), *wording.limit_verdicts(test, found))
    outline.chapter(
        entry.name,
        Banner(found.verdict, run.say(found.verdict), lines),
        bullets(wording.restrictions(found), "Restrictions of this verdict"),
        facts(*_overview(test, circumstances.distance(entry)), *circumstances.of_test(entry)),
        key_to_tables(entry),
    )
    outline.section("Open points", open_points_table(found.doubts, with_advice=False))
    if entry.is_empty:
        return
    describe_results(outline, entry)
    outline.section(
        "Further findings",
        bullets(_joined(found.notes)),
        *(from_text(table) for table in found.tables if not table.annex),
        *(figure(each.title, chart_picture(each, run.result.simulated)) for each in found.charts),
    )
    drawing = None if run.imported else setup_drawing(test, run.plan.eut, found)
    outline.section(
        "Set-up and procedure",
        figure("The set-up that the test plan asks for. Not to scale", drawing),
        facts(*_once(found.facts)),
    )
    outline.section("Limits", *(block for limit in test.limits for block in _limit(limit, test)))


def overview(test: Test) -> Facts | None:
    return facts(*_overview(test, ""))


def _overview(test: Test, distance_in_words: str) -> tuple[tuple[str, str | None], ...]:
    # Each method has its own kind of test, and not all have a site or one distance.
    site, distance = getattr(test, "site", None), getattr(test, "distance", None)
    return (
        ("Measurement", f"{wording.label(test.method)}, {format_span(test.range)}"),
        ("Limit", "; ".join(wording.limit_titles(test).values())),
        ("Site", site and wording.SITES[site]),
        ("Distance", distance_in_words or (distance and format_length(distance))),
    )


def open_points_table(doubts: Sequence[OpenPoint], *, with_advice: bool = True) -> Table | None:
    table = by_text(doubts, lambda point: (point.reason, point.advice * with_advice))
    table.text("Reason", lambda points: points[0].reason)
    table.text("What to do", lambda points: points[0].advice * with_advice)
    return table.table_if_any(
        "What the measurement could not decide", "A test with an open point can't pass."
    )


def by_text(
    doubts: Iterable[OpenPoint], text: Callable[[OpenPoint], object]
) -> Tabulator[list[OpenPoint]]:
    """Starts a table with one row for all the open points that say the same."""
    groups: dict[object, list[OpenPoint]] = {}
    for point in doubts:
        groups.setdefault(text(point), []).append(point)

    def listed(texts: Iterable[str]) -> str:
        return "; ".join(dict.fromkeys(filter(None, texts)))

    table = Tabulator(groups.values())
    table.cells(
        Column("Frequency", style="prose"),
        lambda points: Cell(listed(map(wording.where, points)), points[0].frequency_hz),
    )
    table.text("Condition", lambda points: listed(point.condition for point in points))
    return table


def _joined(notes: Iterable[str]) -> list[str]:
    """Notes that differ only in their first brackets, which name a condition, become one."""
    groups: dict[tuple[str, str], dict[str, None]] = {}
    for note in notes:
        before, inside, after = (
            found.groups() if (found := _BRACKETS.match(note)) else (note, "", "")
        )
        groups.setdefault((before, after), {})[inside] = None
    return [
        f"{before} ({'; '.join(inside)}){after}" if any(inside) else before
        for (before, after), inside in groups.items()
    ]


def _once(pairs: Sequence[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """A fact that is the same for every band loses its band."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for label, text in pairs:
        groups.setdefault(label.partition(", ")[0], []).append((label, text))
    most = max(map(len, groups.values()), default=0)
    for label, group in groups.items():
        same = len(group) == most > 1 and len({text for _, text in group}) == 1
        yield from [(label, group[0][1])] if same else group


def _limit(limit: Limit, test: Test) -> Iterator[Block | None]:
    table = Tabulator(
        (line, segment)
        for line in limit.lines
        for segment in line.segments
        if segment.span.overlap(test.range)
    )
    table.text("Range", lambda row: format_span(row[1].span))
    table.text("Detector", lambda row: row[0].weighting)
    table.text("Limit", lambda row: _levels(row[1].start_level, row[1].stop_level, row[0]))
    table.number("At a distance of", "m", lambda row: row[1].distance, "{:g}".format)
    table.number("Conversion", "dB", lambda row: row[1].conversion or None, wording.signed)
    segments = [segment for line in limit.lines for segment in line.segments]
    notes = (
        "The lower limit applies where two ranges meet." * (len(segments) > len(limit.lines)),
        "A sloping limit is a straight line against log frequency."
        * any(each.start_level != each.stop_level for each in segments),
    )
    caption = f"{limit.label} ({limit.edition})" if limit.edition else limit.label
    yield table.table_if_any(caption, " ".join(filter(None, notes)))
    # Where the library read its values is in `planrunner limits`. It is no part of a lab's report.
    yield facts(
        ("Source", limit.reference if limit.own else ""),
        ("Values", _standing(limit)),
        ("Distance conversion", limit.conversion),
        ("Conditions of use", "\n".join(limit.notes)),
    )


def _standing(limit: Limit) -> str:
    if limit.own and limit.status != "stated":
        return f"The lab's own. Its file says: {_STANDING[limit.status]}"
    return "" if limit.status == "confirmed" else _STANDING[limit.status]


def _levels(start: float, stop: float, line: LimitLine) -> str:
    levels = dict.fromkeys(wording.number(level).removesuffix("0") for level in (start, stop))
    return f"{' to '.join(levels)} {format_unit(line.unit)} {line.power}".rstrip()
