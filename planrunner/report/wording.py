"""How a report writes numbers, times and verdicts."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime

from planrunner.documents.plan import Condition, Eut, Test
from planrunner.report.emissions import worst
from planrunner.report.model import SIMULATED
from planrunner.results.model import Deviation, Final, OpenPoint, Result, TestResult, Verdict
from planrunner.results.verdict import worst_deviation
from planrunner.units import format_count, format_measured, format_unit
from planrunner_hal.terms import Detector, Site

DETECTORS = {
    Detector.PEAK: "PK",
    Detector.QUASI_PEAK: "QP",
    Detector.AVERAGE: "AV",
    Detector.CISPR_AVERAGE: "CAV",
    Detector.RMS: "RMS",
}
SITES = {
    Site.OATS: "Open-area test site",
    Site.SAC: "Semi-anechoic chamber",
    Site.FAR: "Fully anechoic room",
    Site.IN_SITU: "In situ",
    Site.LOOP_SYSTEM: "Loop antenna system",
}
_RULE_ID = re.compile(r" \[[a-z0-9-]+\]$|(?<=The rule) '[a-z0-9-]+'(?= is waived)")


def without_ids(text: str, tests: Iterable[Test]) -> str:
    """A stored message names limits and rules as a plan does. A customer knows neither name."""
    for limit in (limit for test in tests for limit in test.limits):
        if limit.title:
            text = text.replace(f"'{limit.name}'", f"'{limit.title}'")
        else:
            text = text.replace(f"limit '{limit.name}'", limit.called)
    return _RULE_ID.sub("", text)


def detector(final: Final) -> tuple[str, str]:
    """What gave a final's level: its short name, and what that means."""
    if final.probability_limit is not None:
        return "APD", "the level that the envelope exceeds with the limit's probability"
    return DETECTORS[final.detector], final.detector


def number(value: float, decimals: int = 2) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def signed(value: float, decimals: int = 2) -> str:
    return f"{value:+z.{decimals}f}".replace("-", "−")


def margin(db: float) -> str:
    """A margin with its sign, and with more decimals where two would round it to zero."""
    decimals = -math.floor(math.log10(abs(db))) if 0 < abs(db) < 0.01 else 2
    return signed(db, decimals)


frequency = format_measured


def verdict(found: Verdict, simulated: bool) -> str:
    return f"{found.upper()} ({SIMULATED})" if simulated else found.upper()


def outcome(found: Result | TestResult, simulated: bool) -> str:
    """A verdict, which never stands without a word on its restrictions."""
    word, count = verdict(found.verdict, simulated), len(restrictions(found))
    return f"{word}, with {format_count(count, 'restriction')}" if count else word


def restrictions(found: Result | TestResult) -> list[str]:
    """Each once. In a run of several tests, it names those that it concerns."""
    tests = found.tests if isinstance(found, Result) else (found,)
    texts = [(test.id, [each.text for each in test.restrictions]) for test in tests]
    return scoped(texts, "Test {}", ", ")


def scoped(
    tests: Sequence[tuple[str, Iterable[str]]], form: str = "{}", between: str = "; "
) -> list[str]:
    """Each text once, after the names of the tests or runs that have it, unless all do."""
    concerned: dict[str, dict[int, str]] = {}
    for index, (name, own) in enumerate(tests):
        for each in own:
            concerned.setdefault(each, {})[index] = name
    return [
        text if len(names) == len(tests) else f"{form.format(between.join(names.values()))}: {text}"
        for text, names in concerned.items()
    ]


def limit_titles(test: Test) -> dict[str, str]:
    """What a reader is told that each limit is, by its name."""
    return {name: name for name in test.limit_names} | {e.name: e.label for e in test.limits}


def limit_verdicts(test: Test, found: TestResult) -> list[str]:
    """The verdict under each limit, where there are several."""
    labels = limit_titles(test)
    verdicts = found.limit_verdicts if len(found.limit_verdicts) > 1 else {}
    return [f"{labels.get(name, name)}: {each.upper()}" for name, each in verdicts.items()]


def condition(final: Final, eut: Eut | None = None) -> str:
    """With the EUT, it has the supply's frequency too."""
    taken = Condition(mode=final.mode, voltage=final.voltage_v, layout=final.layout)
    return condition_name(taken, eut) if eut else str(taken)


def condition_name(taken: Condition, eut: Eut) -> str:
    return ", ".join(filter(None, (taken.mode, supply(taken.voltage, eut), taken.layout)))


def supply(volts: float | None, eut: Eut) -> str:
    """230 V, or 230 V 50 Hz."""
    named = (str(each) for each in eut.supplies if each.voltage == volts)
    return next(named, "" if volts is None else f"{volts:g} V")


def corrected(recorded: str, given: str) -> str:
    """A fact that is given at issue never silently replaces the one that the run recorded."""
    if recorded and given and recorded != given:
        return f"{given} (corrected; the run recorded {recorded})"
    return given or recorded


def runs(positions: Iterable[int]) -> str:
    """run 2, or runs 1, 2 and 4."""
    *others, last = map(str, sorted(set(positions)))
    return f"runs {', '.join(others)} and {last}" if others else f"run {last}"


def period(days: Sequence[date]) -> str:
    """The first and last of some days in order."""
    return " to ".join(dict.fromkeys(map(str, (*days[:1], *days[-1:]))))


def report_number(day: date | None, digest: str) -> str:
    parts = (f"{day:%Y%m%d}" if day else "", digest[:8].upper())
    return "-".join(filter(None, parts)) or "not assigned"


def judged_against(final: Final, titles: Mapping[str, str]) -> str:
    """Which limit line a final is compared with, unless that goes without saying."""
    title = titles.get(final.limit_name) if len(titles) > 1 else ""
    other = final.limit_detector if final.limit_detector != final.detector else ""
    return ", ".join(filter(None, (title, other)))


def reading(final: Final, titles: Mapping[str, str]) -> str:
    """A final on one line: 125 MHz, QP 44.40 dBµV/m, limit 40.00, margin −4.40 dB, 70°."""
    level = f"{detector(final)[0]} {number(final.level)} {format_unit(final.unit)}"
    parts = [frequency(final.frequency_hz), level]
    if final.limit is not None and final.margin_db is not None:
        line = judged_against(final, titles)
        parts.append(f"limit {number(final.limit)}" + (f" ({line})" if line else ""))
        parts.append(f"margin {margin(final.margin_db)} dB")
    position = (
        "" if final.azimuth_deg is None else f"{final.azimuth_deg:.0f}°",
        "" if final.height_m is None else f"{final.height_m:.2f} m",
        final.polarisation,
    )
    return ", ".join(filter(None, (*parts, " ".join(filter(None, position)))))


def time(stamp: str) -> str:
    """An ISO 8601 time, as 2026-03-04 09:15:00 UTC+01:00."""
    try:
        return f"{datetime.fromisoformat(stamp):%Y-%m-%d %H:%M:%S %Z}".strip()
    except ValueError:
        return stamp


def where(point: OpenPoint) -> str:
    ends = filter(None, (point.frequency_hz, point.to_frequency_hz))
    return " to ".join(dict.fromkeys(map(frequency, ends)))


def open_point(point: OpenPoint, test: str = "") -> str:
    place = ", ".join(filter(None, (test, where(point), point.condition)))
    return f"Open point{f' ({place})' if place else ''}: {point.reason} {point.advice}"


def label(keyword: str) -> str:
    """A keyword as a heading: field-strength becomes Field strength."""
    words = keyword.replace("-", " ").replace("_", " ")
    return words.upper() if words in ("eut", "apd") else words[:1].upper() + words[1:]


def deviation(row: Deviation) -> str:
    where = ", ".join(filter(None, (row.polarisation, row.place)))
    return (
        f"largest deviation from {row.reference_name} is {signed(row.deviation_db or 0.0)} dB "
        f"at {frequency(row.frequency_hz)}{where and f' ({where})'}"
    )


def headline(result: Result) -> str:
    """The verdict, with the least margin and where it is."""
    words = outcome(result, result.simulated)
    if row := worst_deviation(row for test in result.tests for row in test.deviations):
        return f"{words}: the {deviation(row)}"
    final = worst(final for test in result.tests for final in test.deciding)
    if final is None or final.margin_db is None:
        return words
    at = frequency(final.frequency_hz)
    return f"{words}: worst margin {margin(final.margin_db)} dB at {at}"
