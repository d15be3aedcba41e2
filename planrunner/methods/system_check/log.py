"""The bench's log of system checks: a CSV file with a row for each line of each check.

The baseline is the mean of the rows that are marked as such, so a person can check it by hand.
"""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from planrunner.labfiles.files import InputFile
from planrunner.labfiles.text import decode
from planrunner.problems import InputError, Position, Problem
from planrunner.results.model import Verdict
from planrunner.text import inert, one_line
from planrunner.units import UnitError, parse_number
from planrunner_hal.terms import Polarisation, Span

Line = tuple[Polarisation, float]  # its frequency, to the kilohertz

_OF_A_LINE = ("polarisation", "frequency_mhz", "level_dbuv_m", "correction_db", "deviation_db")
COLUMNS = (
    *("time", "verdict", "use", "path"),
    *_OF_A_LINE,
    *("from_mhz", "to_mhz", "setup", "source", "run"),
)
_WORDS = {
    "verdict": tuple(Verdict),
    "use": ("baseline", "check"),
    "polarisation": tuple(Polarisation),
    "source": ("instruments", "simulated"),
}
_OF_A_CHECK = tuple(name for name in COLUMNS if name not in _OF_A_LINE)
_RESTORE = "Correct it, or restore the log from the copy in a recent run folder."


@dataclass(frozen=True, kw_only=True)
class Check:
    """One path in one run."""

    time: datetime
    verdict: Verdict
    for_baseline: bool  # there was no whole baseline yet to compare it with
    path: str
    span: Span
    setup: str  # only checks with the same one can be compared
    simulated: bool
    run: str  # its digest
    levels: dict[Line, float] = field(default_factory=dict, compare=False)
    corrections: dict[Line, float] = field(default_factory=dict, compare=False)  # by the tables
    deviations: list[float] = field(default_factory=list, compare=False)

    @property
    def when(self) -> str:
        return f"{self.time:%Y-%m-%d %H:%M}"


def in_log(name: str) -> str:
    return inert(one_line(name))


def comparable(name: str) -> str:
    """Without what an editor may change. A check that went unrecognised could hide a failure."""
    return in_log(unicodedata.normalize("NFKC", name).casefold().lstrip("'"))


def line_at(polarisation: Polarisation, frequency: float) -> Line:
    return polarisation, round(frequency, -3)


@lru_cache(maxsize=2)
def read_log(file: InputFile) -> tuple[Check, ...]:
    """From the oldest to the newest."""
    checks: dict[tuple[str, str, Span], Check] = {}
    parsed = lru_cache(lambda cells: _check(dict(zip(_OF_A_CHECK, cells, strict=True))))
    for number, row in _rows(file):
        try:
            own = parsed(tuple(row[name] for name in _OF_A_CHECK))
            check = checks.setdefault((own.run, own.setup, own.span), own)
            if check != own:
                raise UnitError("this row's time, verdict, use, path or source is not its run's")
            _add_line(check, row)
        except UnitError as error:
            raise InputError(
                Problem(error.message, _RESTORE, Position(file.name, number))
            ) from None
    return tuple(sorted(checks.values(), key=lambda check: check.time))


def _add_line(check: Check, row: Mapping[str, str]) -> None:
    line = line_at(Polarisation(_word(row, "polarisation")), _hertz(row, "frequency_mhz"))
    if line in check.levels:
        raise UnitError("this check has a row for that line already")
    check.levels[line] = _number(row, "level_dbuv_m")
    check.corrections[line] = _number(row, "correction_db")
    if row["deviation_db"]:
        check.deviations.append(_number(row, "deviation_db"))


def with_rows(file: InputFile, rows: Iterable[Mapping[str, str]]) -> bytes:
    """The log with more rows, in its own order of columns and with its own separator."""
    text = _text(file) or ",".join(COLUMNS)
    separator, heading = _heading(file, text)
    added = io.StringIO()
    csv.DictWriter(added, heading, delimiter=separator, lineterminator="\n").writerows(rows)
    return f"{text}\n{added.getvalue()}".encode("utf-8-sig")


def _text(file: InputFile) -> str:
    decoded = decode(file)
    if not decoded.encoding.upper().startswith("UTF") and not file.data.isascii():
        message = "this log is no longer in UTF-8, so the names in it can't be trusted"
        raise InputError(Problem(message, "Save it as CSV in UTF-8.", Position(file.name)))
    return decoded.text.rstrip("\n") if decoded.text.strip() else ""


def _heading(file: InputFile, text: str) -> tuple[str, list[str]]:
    first = text.lstrip().partition("\n")[0]
    separator = max(",;\t", key=first.count)
    heading = [each.strip().lower() for each in next(csv.reader([first], delimiter=separator))]
    if unclear := [name for name in COLUMNS if heading.count(name) != 1]:
        message = f"this is not a log of system checks: it needs one column {unclear[0]!r}"
        fix = "Restore its first line, or name another `log` in the bench."
        raise InputError(Problem(message, fix, Position(file.name, 1)))
    return separator, heading


def _rows(file: InputFile) -> Iterator[tuple[int, dict[str, str]]]:
    if not (text := _text(file)):
        return
    try:
        separator, heading = _heading(file, text)
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        filled = (cells for cells in reader if any(map(str.strip, cells)))
        next(filled)
        for cells in filled:
            _require_width(cells, heading, Position(file.name, reader.line_num))
            yield reader.line_num, dict(zip(heading, map(str.strip, cells), strict=False))
    except csv.Error as error:
        raise InputError(
            Problem(f"this is not CSV: {error}", _RESTORE, Position(file.name))
        ) from None


def _require_width(cells: Sequence[str], heading: Sequence[str], position: Position) -> None:
    if len(cells) <= max(map(heading.index, COLUMNS)) or any(cells[len(heading) :]):
        message = f"this row has {len(cells)} cells, and the heading has {len(heading)}"
        raise InputError(Problem(message, _RESTORE, position))


def _check(row: Mapping[str, str]) -> Check:
    try:
        time = datetime.fromisoformat(row["time"]).astimezone()
    except (ValueError, OverflowError, OSError):
        raise UnitError(f"time: {row['time']!r} is not like 2026-03-04T09:15:00+01:00") from None
    span = Span(_hertz(row, "from_mhz"), _hertz(row, "to_mhz"))
    if span.width <= 0:
        raise UnitError("to_mhz is not above from_mhz")
    return Check(
        time=time,
        verdict=Verdict(_word(row, "verdict")),
        for_baseline=_word(row, "use") == "baseline",
        path=comparable(row["path"]),
        span=span,
        setup=comparable(row["setup"]),
        simulated=_word(row, "source") == "simulated",
        run=row["run"],
    )


def _word(row: Mapping[str, str], name: str) -> str:
    if (word := row[name].lower()) not in _WORDS[name]:
        raise UnitError(f"{name}: {row[name]!r} is not one of: {', '.join(_WORDS[name])}")
    return word


def _hertz(row: Mapping[str, str], name: str) -> float:
    return float(round(_number(row, name) * 1e6))


def _number(row: Mapping[str, str], name: str) -> float:
    try:
        return parse_number(row[name])
    except UnitError as error:
        raise UnitError(f"{name}: {error.message}") from None
