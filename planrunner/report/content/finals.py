"""The tables of a test's emissions: finals, their terms, and the peaks of the prescan."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from planrunner.report import wording
from planrunner.report.comparison import Change, Reading
from planrunner.report.content.tables import BLANK, Tabulator, number_cell
from planrunner.report.emissions import Emission, worst
from planrunner.report.model import Cell, Column, Table
from planrunner.results.model import Final, Peak, Verdict
from planrunner.units import format_duration, format_frequency, format_unit
from planrunner_hal.terms import Detector, Polarisation

SIGN_CONVENTION = "Margin = limit − level, so a negative margin is over the limit."
_TERM_HEADINGS = {"antenna": "Antenna factor", "preamplifier": "Preamp."}


class Row(NamedTuple):
    number: int
    final: Final


def rows_of(emissions: Iterable[Emission]) -> list[Row]:
    rows = (Row(emission.number, final) for emission in emissions for final in emission.finals)
    return sorted(rows, key=lambda row: (row.number, wording.condition(row.final), row.final.place))


def level_unit(finals: Iterable[Final | Change]) -> str:
    """The unit that all the finals share, if there is one."""
    units = {format_unit(final.unit) for final in finals}
    return units.pop() if len(units) == 1 else ""


def finals_table(rows: Sequence[Row], simulated: bool) -> Table | None:
    unit = level_unit(row.final for row in rows)
    table = _identify(rows)
    table.text("Pol.", lambda row: _letter(row.final.polarisation))
    table.number("Height", "m", lambda row: row.final.height_m)
    table.whole("Azimuth", "°", lambda row: row.final.azimuth_deg)
    table.number("Peak", unit, lambda row: _peak_beside(row.final))
    table.text("Det.", lambda row: wording.detector(row.final)[0])
    table.number("Level", unit, lambda row: row.final.level)
    table.varying("Judged against", lambda row: _limit_line(row.final))
    _judge(table, unit)
    table.text("Over it", lambda row: _probability(row.final))
    table.verdict(lambda row: row.final.verdict if _is_judged(row.final) else None, simulated)
    detectors = dict(wording.detector(row.final) for row in rows)
    key = ", ".join(f"{short} is {meaning}" for short, meaning in detectors.items())
    return table.table_if_any("Final measurements", f"{key}. {SIGN_CONVENTION}")


def terms_table(all_rows: Sequence[Row]) -> Table | None:
    rows = _one_for_each_reading(all_rows)
    unit = level_unit(row.final for row in rows)
    table = _identify(rows)
    table.text("Det.", lambda row: wording.detector(row.final)[0])
    table.varying("Signal path", lambda row: row.final.path)
    table.varying("Bandwidth", lambda row: _bandwidth(row.final))
    table.varying("Dwell", lambda row: _dwell(row.final))
    table.number("Reading", "dBµV", lambda row: row.final.reading_dbuv)
    kinds = dict.fromkeys(term.kind for row in rows for term in row.final.terms)
    for kind in kinds:
        heading = _TERM_HEADINGS.get(kind, wording.label(kind))
        table.number(heading, "dB", partial(_term, kind), wording.signed)
    if not kinds:
        table.number("Correction", "dB", lambda row: row.final.correction_db, wording.signed)
    table.number("Level", unit, lambda row: row.final.level)
    _judge(table, unit)
    note = (
        "Level = reading + the terms, each with the sign shown: factors and losses add, a gain "
        f"subtracts. {SIGN_CONVENTION} Figures are rounded for print only."
    )
    if len(rows) < len(all_rows):
        note += " A reading that several limits apply to is shown with the strictest."
    return table.table_if_any("From reading to margin", note)


def remarks(rows: Iterable[Row]) -> list[str]:
    """Each note on a final, once, after the numbers of the emissions that it concerns."""
    concerned: dict[str, dict[str, None]] = {}
    for number, final in rows:
        for note in final.notes:
            concerned.setdefault(note, {})[str(number)] = None
    return [f"No. {', '.join(numbers)}: {note}" for note, numbers in concerned.items()]


def peaks_table(peaks: Sequence[Peak], unit: str) -> Table | None:
    table = Tabulator(sorted(peaks, key=lambda peak: peak.frequency_hz))
    table.frequency(lambda peak: peak.frequency_hz)
    table.varying("Condition", lambda peak: peak.condition)
    table.text("Pol.", lambda peak: _letter(peak.polarisation))
    table.number("Peak", unit, lambda peak: peak.level)
    table.number("Limit", unit, lambda peak: peak.limit)
    table.number("Allowance", "dB", lambda peak: peak.worst_loss_db)
    table.text("Decision", lambda peak: "Kept" if peak.kept else "Dropped")
    table.cells(Column("Reason", style="prose"), lambda peak: Cell(peak.reason))
    note = "The allowance is how far the prescan's positions could have read under the maximum."
    return table.table_if_any("Peaks of the prescan, and why each was kept or dropped", note)


def margin_cell(final: Final | Reading | None) -> Cell:
    if final is None:
        return BLANK
    cell = number_cell(final.margin_db, wording.margin)
    is_over = cell.value is not None and cell.value < 0
    return Cell(cell.text, cell.value, final.verdict if is_over else None)


def _one_for_each_reading(rows: Iterable[Row]) -> list[Row]:
    readings: dict[tuple[int, object], list[Final]] = {}
    for number, final in rows:
        taken = (wording.condition(final), final.place, final.polarisation, final.detector)
        readings.setdefault((number, (*taken, final.reading_dbuv, final.terms)), []).append(final)
    return [Row(number, worst(finals) or finals[0]) for (number, _), finals in readings.items()]


def _peak_beside(final: Final) -> float | None:
    is_the_level = final.detector == Detector.PEAK and final.probability_limit is None
    return None if is_the_level else final.peak_level


def _identify(rows: Sequence[Row]) -> Tabulator[Row]:
    table = Tabulator(rows)
    table.whole("No.", "", lambda row: row.number)
    table.frequency(lambda row: row.final.frequency_hz)
    table.varying("Condition", lambda row: wording.condition(row.final))
    table.varying("Place", lambda row: row.final.place)
    if not level_unit(row.final for row in rows):
        table.text("Unit", lambda row: format_unit(row.final.unit))
    return table


def _judge(table: Tabulator[Row], unit: str) -> None:
    table.number("Limit", unit, lambda row: row.final.limit)
    table.cells(Column("Margin", "dB", "number"), lambda row: margin_cell(row.final))


def _is_judged(final: Final) -> bool:
    return final.limit is not None or final.verdict != Verdict.PASS


def _limit_line(final: Final) -> str:
    if final.limit_detector in (None, final.detector):
        return final.limit_name
    return f"{final.limit_name} ({wording.DETECTORS[final.limit_detector]})"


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
