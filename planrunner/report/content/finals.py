"""The tables of a test's emissions: finals, their terms, and the peaks of the prescan."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from planrunner.documents.plan import Eut
from planrunner.report import wording
from planrunner.report.comparison import Change, Reading
from planrunner.report.content.tables import BLANK, Tabulator, number_cell
from planrunner.report.emissions import Emission, worst
from planrunner.report.model import Cell, Column, Table
from planrunner.results.model import Final, Peak, Verdict
from planrunner.results.verdict import combine
from planrunner.units import format_duration, format_frequency, format_unit
from planrunner_hal.terms import Detector, Polarisation

SIGN_CONVENTION = "Margin = limit − level, so a negative margin is over the limit."
_TERM_HEADINGS = {"antenna": "Antenna factor", "preamplifier": "Preamp."}
_MOST_LINES = 4  # of limits that fit side by side on a page
_MOST_LINES_WITH_READING = 2

Line = tuple[str, Detector | None]  # a limit's name, and the detector that it is stated for


class Row(NamedTuple):
    """One reading. `final` is its worst result, and `finals` has one for each limit line."""

    number: int
    final: Final
    finals: tuple[Final, ...]


def rows_of(emissions: Iterable[Emission]) -> list[Row]:
    readings: dict[tuple[object, ...], tuple[int, list[Final]]] = {}
    for emission in emissions:
        for f in emission.finals:
            where = (wording.condition(f), f.place, f.polarisation, f.azimuth_deg, f.height_m)
            key = (f.frequency_hz, *where, f.detector, round(f.level, 6), f.unit, f.probability)
            readings.setdefault(key, (emission.number, []))[1].append(f)
    rows = (Row(number, worst(all_) or all_[0], tuple(all_)) for number, all_ in readings.values())
    return sorted(rows, key=lambda row: (row.number, wording.condition(row.final), row.final.place))


def level_unit(finals: Iterable[Final | Change]) -> str:
    """The unit that all the finals share, if there is one."""
    units = {format_unit(final.unit) for final in finals}
    return units.pop() if len(units) == 1 else ""


def limit_lines(rows: Iterable[Row], titles: Mapping[str, str]) -> dict[Line, str]:
    """A heading for each line that judges some reading, in the order of the test's limits."""
    lines = dict.fromkeys(_line(f) for row in rows for f in row.finals if f.limit is not None)
    order = list(dict.fromkeys((*titles, *(name for name, _ in lines))))
    used = {final.detector for row in rows for final in row.finals if final.limit is not None}
    plain = len((used | {detector for _, detector in lines}) - {None}) == 1
    return {
        (name, detector): titles.get(name, name)
        + ("" if plain or not detector else f", {wording.DETECTORS[detector]}")
        for name, detector in sorted(lines, key=lambda line: (order.index(line[0]), line[1] or ""))
    }


def key_to(rows: Sequence[Row], lines: Mapping[Line, str]) -> str:
    """What a reader needs to know to read the tables of these rows."""
    short = {wording.DETECTORS[detector]: str(detector) for _, detector in lines if detector}
    short = dict(wording.detector(row.final) for row in rows) | short
    parts = [f"Judged against: {each}." for each in lines.values() if len(lines) == 1]
    parts.append(f"{', '.join(f'{name} is {meaning}' for name, meaning in short.items())}.")
    if any(row.final.manual for row in rows):
        parts.append("A reading by hand can fail, but it can't pass.")
    return " ".join((*parts, SIGN_CONVENTION))


def finals_table(
    rows: Sequence[Row], simulated: bool, *, titles: Mapping[str, str] | None = None
) -> Table | None:
    """All of a test's finals in one table, as a terminal shows them."""
    lines = limit_lines(rows, titles or {})
    table = _identify(rows, None)
    table.text("Pol.", lambda row: _letter(row.final.polarisation))
    _levels(table, rows, with_reading=False)
    _judge(table, rows, lines, list(lines), simulated)
    return table.table_if_any("Final measurements", key_to(rows, lines))


def results_tables(
    caption: str, rows: Sequence[Row], lines: Mapping[Line, str], eut: Eut, simulated: bool
) -> list[Table]:
    """For a page. What the caption says, such as the polarisation, gets no column."""
    tables, wanted = [], list(lines)
    for first in range(0, max(len(wanted), 1), _MOST_LINES):
        part = wanted[first : first + _MOST_LINES]
        judged = [row for row in rows if not first or any(_line(f) in part for f in row.finals)]
        table = _identify(judged, eut, caption)
        if not all(f"{row.final.polarisation} pol" in caption.lower() for row in judged):
            table.text("Pol.", lambda row: _letter(row.final.polarisation))
        _levels(table, judged, with_reading=len(wanted) <= _MOST_LINES_WITH_READING)
        _judge(table, judged, lines, part, simulated)
        tables += [table.table(caption)] if judged else []
    return tables


def terms_table(rows: Sequence[Row], eut: Eut) -> Table | None:
    unit = level_unit(row.final for row in rows)
    table = _identify(rows, eut)
    table.text("Det.", lambda row: wording.detector(row.final)[0])
    table.varying("Signal path", lambda row: row.final.path)
    table.varying("Bandwidth", lambda row: _bandwidth(row.final))
    table.varying("Dwell time", lambda row: _dwell(row.final))
    table.number("Reading", "dBµV", lambda row: row.final.reading_dbuv)
    kinds = dict.fromkeys(term.kind for row in rows for term in row.final.terms)
    for kind in kinds:
        heading = _TERM_HEADINGS.get(kind, wording.label(kind))
        table.number(heading, "dB", partial(_term, kind), wording.signed)
    if not kinds:
        table.number("Correction", "dB", lambda row: row.final.correction_db, wording.signed)
    table.number("Level", unit, lambda row: row.final.level)
    table.number("Limit", unit, lambda row: row.final.limit)
    table.cells(Column("Margin", "dB", "number"), lambda row: margin_cell(row.final))
    note = (
        "The level is the reading plus each correction, with the sign shown. "
        f"{SIGN_CONVENTION} Figures are rounded for print only."
    )
    if any(len(row.finals) > 1 for row in rows):
        note += " Where several limits apply, the lowest is shown."
    return table.table_if_any("From reading to margin", note)


def remarks(rows: Iterable[Row]) -> list[str]:
    """Each note on a final, once, after the numbers of the emissions that it concerns."""
    concerned: dict[str, dict[str, None]] = {}
    for row in rows:
        for note in (note for final in row.finals for note in final.notes):
            concerned.setdefault(note, {})[str(row.number)] = None
    return [f"No. {', '.join(numbers)}: {note}" for note, numbers in concerned.items()]


def peaks_table(peaks: Sequence[Peak], unit: str) -> Table | None:
    table = Tabulator(sorted(peaks, key=lambda peak: peak.frequency_hz))
    table.frequency(lambda peak: peak.frequency_hz)
    table.varying("Condition", lambda peak: peak.condition)
    table.text("Pol.", lambda peak: _letter(peak.polarisation))
    table.number("Peak", unit, lambda peak: peak.level)
    table.number("Limit", unit, lambda peak: peak.limit)
    table.number("Possible rise", "dB", lambda peak: peak.worst_loss_db)
    table.text("Decision", lambda peak: "Kept" if peak.kept else "Dropped")
    table.cells(Column("Reason", style="prose"), lambda peak: Cell(peak.reason))
    note = (
        "These are prescan levels, not results. The possible rise is the most that a final "
        "level could be over the peak, at any angle and height."
    )
    return table.table_if_any("Peaks of the prescan, and why each was kept or dropped", note)


def margin_cell(final: Final | Reading | None) -> Cell:
    if final is None:
        return BLANK
    cell = number_cell(final.margin_db, wording.margin)
    is_over = cell.value is not None and (cell.value < 0 or final.verdict is Verdict.FAIL)
    return Cell(cell.text, cell.value, final.verdict if is_over else None)


def _line(final: Final) -> Line:
    return final.limit_name, final.limit_detector


def _identify(rows: Sequence[Row], eut: Eut | None, caption: str = "") -> Tabulator[Row]:
    table = Tabulator(rows)
    table.whole("No.", "", lambda row: row.number)
    table.frequency(lambda row: row.final.frequency_hz)
    table.varying("Condition", lambda row: wording.condition(row.final, eut), known=caption)
    table.varying("Place", lambda row: row.final.place, known=caption)
    if not level_unit(row.final for row in rows):
        table.text("Unit", lambda row: format_unit(row.final.unit))
    return table


def _levels(table: Tabulator[Row], rows: Sequence[Row], with_reading: bool) -> None:
    unit = level_unit(row.final for row in rows)
    table.number("Height", "m", lambda row: row.final.height_m)
    table.whole("Azimuth", "°", lambda row: row.final.azimuth_deg)
    table.number("Peak", unit, lambda row: _peak_beside(row.final))
    table.text("Det.", _detector)
    if with_reading:
        table.number("Reading", "dBµV", lambda row: row.final.reading_dbuv)
        table.number("Corr.", "dB", lambda row: row.final.correction_db, wording.signed)
    table.number("Level", unit, lambda row: row.final.level)
    table.text("Time over limit", lambda row: _probability(row.final))


def _judge(
    table: Tabulator[Row],
    rows: Sequence[Row],
    lines: Mapping[Line, str],
    shown: Sequence[Line],
    simulated: bool,
) -> None:
    def limit(line: Line, row: Row) -> Cell:
        final = _under(line, row)
        return number_cell(final.limit if final else None)

    def margin(line: Line, row: Row) -> Cell:
        return margin_cell(_under(line, row))

    def verdict(row: Row) -> Verdict | None:
        here = (final for final in row.finals if final.limit is None or _line(final) in shown)
        judged = [f.verdict for f in here if f.limit is not None or f.verdict != Verdict.PASS]
        return combine(judged) if judged else None

    for line in shown:
        group = lines[line] if len(lines) > 1 else ""
        unit = level_unit(final for row in rows if (final := _under(line, row)))
        table.cells(Column("Limit", unit, "number", group), partial(limit, line))
        table.cells(Column("Margin", "dB", "number", group), partial(margin, line))
    table.verdict(verdict, simulated)


def _under(line: Line, row: Row) -> Final | None:
    return worst(final for final in row.finals if _line(final) == line)


def _detector(row: Row) -> str:
    return wording.detector(row.final)[0] + (", by hand" if row.final.manual else "")


def _peak_beside(final: Final) -> float | None:
    is_the_level = final.detector == Detector.PEAK and final.probability_limit is None
    return None if is_the_level else final.peak_level


def _probability(final: Final) -> str:
    return "" if final.probability is None else f"p = {final.probability:.3g}"


def _letter(polarisation: Polarisation | None) -> str:
    return polarisation[0].upper() if polarisation else ""


def _bandwidth(final: Final) -> str:
    return format_frequency(final.bandwidth_hz) if final.bandwidth_hz else ""


def _dwell(final: Final) -> str:
    return format_duration(final.dwell_s) if final.dwell_s else ""


def _term(kind: str, row: Row) -> float | None:
    terms = [term.db for term in row.final.terms if term.kind == kind]
    return sum(terms) if terms else None
