"""The results as one flat table: a row for each final, and for each open point."""

from collections.abc import Iterator, Mapping

from planrunner.report import wording
from planrunner.report.combining.combined import Combined
from planrunner.report.content.finals import rows_of
from planrunner.report.content.run import ReportedRun
from planrunner.report.content.tables import number_cell
from planrunner.report.emissions import emissions
from planrunner.report.model import Cell, Column, Table
from planrunner.results.model import Final, TestResult

Record = Mapping[str, str | float | None]

# Spreadsheets and scripts depend on these names and their order: only add, at the end.
_TERMS = ("antenna", "current-probe", "cable", "attenuator", "filter", "preamplifier")
_COLUMNS = (
    *("test", "emission", "frequency_hz", "detector", "mode", "voltage_v", "layout", "place"),
    *("polarisation", "height_m", "azimuth_deg", "bandwidth_hz", "dwell_s", "path"),
    "reading_dbuv",
    *(f"{kind.replace('-', '_')}_db" for kind in _TERMS),
    *("other_db", "correction_db", "level", "peak_level", "unit"),
    *("limit_name", "limit_detector", "limit", "margin_db"),
    *("verdict", "test_verdict", "run_verdict", "notes", "report", "eut"),
    *("probability", "probability_limit", "restrictions", "run_digest", "superseded"),
)


def records(combined: Combined) -> Table:
    shared = {
        "run_verdict": combined.last.say(combined.verdict),
        "report": combined.number,
        "eut": combined.eut.name,
    }
    entries = [(each, "") for each in combined.entries]
    entries += [(each.entry, each.why) for each in combined.superseded]
    rows = (
        {
            **record,
            "test": entry.found.id,
            "test_verdict": entry.run.say(entry.found.verdict),
            "restrictions": " ".join(wording.restrictions(entry.found)),
            "run_digest": entry.run.digest,
            "superseded": why,
            **shared,
        }
        for entry, why in entries
        for record in list(_of_test(entry.run, entry.found)) or [{}]
    )
    cells = tuple(tuple(_cell(row.get(name)) for name in _COLUMNS) for row in rows)
    return Table("", tuple(map(Column, _COLUMNS)), cells)


def _cell(value: str | float | None) -> Cell:
    return Cell(value) if isinstance(value, str) else number_cell(value)


def _of_test(run: ReportedRun, found: TestResult) -> Iterator[Record]:
    for row in rows_of(emissions(found.finals)):
        yield from (_of_final(run, final) | {"emission": row.number} for final in row.finals)
    for final in found.earlier_failures:
        yield _of_final(run, final) | {"notes": "An earlier failure, which still counts."}
    for open_point in found.doubts:
        notes = " ".join(filter(None, (open_point.reason, open_point.advice)))
        yield {"frequency_hz": open_point.frequency_hz, "notes": notes}


def _of_final(run: ReportedRun, final: Final) -> dict[str, str | float | None]:
    terms: dict[str, float] = {}
    for term in final.terms:
        name = f"{term.kind.replace('-', '_')}_db" if term.kind in _TERMS else "other_db"
        terms[name] = terms.get(name, 0.0) + term.db
    fields = {name: getattr(final, name, None) for name in _COLUMNS}
    verdict, notes = run.say(final.verdict), " ".join(final.notes)
    return {**fields, **terms, "verdict": verdict, "notes": notes}
