"""A limit as it is stated, for all its sites and distances: in the library, a file or a plan."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path, PureWindowsPath

from planrunner.documents.convert import Section, span_between
from planrunner.documents.document import Document
from planrunner.documents.methods import ApdPair
from planrunner.labfiles.files import Files, InputFile
from planrunner.labfiles.limit import (
    UNNAMED,
    Averaging,
    Cylinder,
    Limit,
    Segment,
    Status,
    TopFrequency,
)
from planrunner.problems import InputError, Position, Problem, Severity, did_you_mean
from planrunner.units import Quantity, UnitError
from planrunner_hal.terms import Detector, Site, Span

LIBRARY = Path(__file__).parent / "library"
GIGAHERTZ = 1e9
_DOCUMENTS = (".yaml", ".yml", ".json")
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".lim", ".xlsx")
_DBM = re.compile("dbm|дбм", re.IGNORECASE)
_LEVELS = (-200.0, 300.0)


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """One segment, with all that its line says about it."""

    segment: Segment
    detector: Detector
    unit: str
    sites: tuple[Site, ...] = ()  # none stands for all
    status: Status = "stated"
    edition: str = ""
    reference: str = ""
    note: str = ""
    largest_eut: Cylinder | None = None
    methods: tuple[str, ...] = ()  # none stands for all
    averaging: Averaging = "cispr"
    eirp: bool = False
    height_scan: Span | None = None


@dataclass(frozen=True, kw_only=True)
class ApdLimit:
    """What a limit asks of the method `apd`, beside its lines."""

    pairs: tuple[ApdPair, ...]
    time: float = 0.0  # at least
    reference: str = ""


@dataclass(frozen=True, kw_only=True)
class LimitTable:
    stretches: tuple[Stretch, ...]
    name: str = UNNAMED
    title: str = ""
    loop_diameter: float | None = None
    top_frequency: tuple[TopFrequency, ...] = ()
    further_top_frequency: tuple[TopFrequency, ...] = ()
    apd: ApdLimit | None = None
    own: bool = True  # the lab's, and not the library's
    warnings: tuple[Problem, ...] = ()


@cache
def library_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in LIBRARY.glob("*.yaml")))


def poses_as_the_librarys(limit: Limit) -> bool:
    """Whether a lab's own limit has the name, or the title, of one in the library."""
    called = {_bare(limit.name), _bare(limit.title)}
    return limit.own and not called.isdisjoint(map(_bare, library_names()))


def names_a_file(name: str) -> bool:
    return name.casefold().endswith((*_DOCUMENTS, *_TABLES))


def from_library(name: str, files: Files, position: Position | None = None) -> LimitTable:
    names = library_names()
    # Only spaces and joints may differ: a name that is one letter out is another limit.
    known = next((each for each in names if _bare(each) == _bare(name)), None)
    if known is None:
        fix = f"{did_you_mean(name, names)} `planrunner limits` lists them."
        if name[:1].isdigit():
            fix = f"A level needs a range, like [{{from: 30 MHz, to: 1 GHz, level: {name}}}]."
        raise InputError(Problem(f"the library has no limit {name!r}", fix, position))
    return replace(read_limit(files.open(LIBRARY / f"{known}.yaml", f"limit-{known}")), own=False)


def read_limit(file: InputFile) -> LimitTable:
    # A stored run's copy may have another name, but the route to it is the same.
    name = PureWindowsPath(file.route[-1] if len(file.route) > 1 else file.name)
    if name.suffix.casefold() in _TABLES:
        return _from_points(file, name.stem)
    return _read_once(file, file.name)


def _from_points(file: InputFile, name: str) -> LimitTable:
    from planrunner.labfiles.limit_points import read_lines  # most plans need no table reader

    lines, warnings = read_lines(file)
    try:
        stretches = tuple(
            Stretch(
                segment=segment,
                detector=line.detector or _usual_detector(segment.span.stop),
                unit=line.unit,
            )
            for line in lines
            for segment in line.segments
        )
    except UnitError as error:
        fix = "Give its column a heading like 'Average limit (dBuV/m)'."
        raise InputError(Problem(error.message, fix, Position(file.name))) from None
    return LimitTable(stretches=stretches, name=name, warnings=warnings)


@lru_cache(maxsize=64)
def _read_once(file: InputFile, name: str) -> LimitTable:
    """Files are equal by content, so an edited limit is read again. Warnings hold the name."""
    document = Document.read(file, "limit", Files())
    return document.finish(table_of(document, document.root, document.root.get("lines", [])))


def table_of(document: Document, heading: Section, lines: list[Section]) -> LimitTable | None:
    """The table that some lines make, or None if one of them is bad."""
    stretches = [
        _stretch(document, segment, line, heading)
        for line in lines
        for segment in line.get("segments", [])
    ]
    if not (stretches and all(stretches) and document.is_sound(heading)):
        return None
    return document.build(LimitTable, heading, stretches=tuple(stretches))


def _stretch(
    document: Document, segment: Section, line: Section, heading: Section
) -> Stretch | None:
    if not document.is_sound(segment):
        return None
    try:
        span = span_between(segment["from"], segment["to"])
        first, last = _ends(segment["level"])
        detector = segment.get("detector") or line.get("detector") or _usual_detector(span.stop)
    except UnitError as error:
        document.error(f"segment: {error.message}", error.mend, segment.source.at())
        return None
    distance = None if first.unit == "dBpW" else line.get("distance")  # a power has no distance
    power = segment.get("power") or line.get("power")
    _check_meaning(document, segment, first.unit, Detector(detector), power)
    averaging = segment.get("averaging") or line.get("averaging")
    return document.build(
        Stretch,
        line,
        segment=Segment(
            span=span, start_level=first.value, stop_level=last.value, distance=distance
        ),
        detector=Detector(detector),
        unit=first.unit,
        averaging=averaging if averaging and detector == Detector.AVERAGE else "cispr",
        eirp=power == "eirp" and first.unit == "dBpW",
        edition=line.get("edition", heading.get("edition", "")),
    )


def _check_meaning(
    document: Document, segment: Section, unit: str, detector: Detector, power: str | None
) -> None:
    def warn(key: str, message: str, fix: str) -> None:
        document.problems.append(Problem(message, fix, segment.source.at(key), Severity.WARNING))

    written = document.node(segment, "level")
    texts = [str(node.value) for node in (*written.items, *written.entries.values())]
    in_dbm = any(_DBM.search(text) for text in texts or [str(written.value)])
    if in_dbm and not power:
        fix = "Add 'power: erp' or 'power: eirp'. An EIRP is 2.15 dB more than the ERP."
        warn(
            "level",
            "this limit doesn't say whether it is an ERP or an EIRP, so it is taken as ERP",
            fix,
        )
    if power and unit != "dBpW":
        warn("power", f"`power` has no effect on a level in {unit}", "Remove it.")
    if "averaging" in segment and detector is not Detector.AVERAGE:
        warn("averaging", f"`averaging` has no effect on a {detector} limit", "Remove it.")


def _ends(level: Quantity | list[Quantity] | Section) -> tuple[Quantity, Quantity]:
    if isinstance(level, Quantity):
        first = last = level
    else:
        first, last = level if isinstance(level, list) else (level["from"], level["to"])
    if first.unit != last.unit:
        raise UnitError(f"it slopes from {first.unit} to {last.unit}", "Use one unit at both ends.")
    for end in (first, last):
        if not _LEVELS[0] <= end.value <= _LEVELS[1]:
            raise UnitError(f"{end} is not a plausible limit", "Check the number and its unit.")
    return first, last


def _usual_detector(stop: float) -> Detector:
    if stop > GIGAHERTZ:
        fix = "Add 'detector: average' or 'detector: peak'."
        raise UnitError("above 1 GHz a limit must name its detector", fix)
    return Detector.QUASI_PEAK


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
