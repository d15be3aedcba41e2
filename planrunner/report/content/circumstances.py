"""When, by whom, in what weather and at what distance a test was made."""

from collections.abc import Iterator
from math import hypot

from planrunner.documents.details import Conditions
from planrunner.documents.plan import FieldStrengthTest
from planrunner.report import wording
from planrunner.report.combining.entry import Entry
from planrunner.report.content.run import ReportedRun
from planrunner.standard.common_setup import centre_distance
from planrunner.units import format_length

NOT_RECORDED = "Not recorded"
_WEATHER = {
    "temperature": ("Temperature", "{:g} °C"),
    "humidity": ("Relative humidity", "{:g} %"),
    "pressure": ("Air pressure", "{:.4g} kPa"),
}


def operator(run: ReportedRun, test: str = "") -> str:
    return wording.corrected(*(each.operator for each in _recorded_and_given(run, test)))


def operators(entry: Entry) -> list[str]:
    """All who measured a test, also before it was remeasured."""
    return [*(then.operator for _, then in _earlier(entry)), operator(entry.run, entry.test.id)]


def _earlier(entry: Entry) -> Iterator[tuple[str, Conditions]]:
    run = entry.run
    for each in run.result.remeasures:
        yield (
            each.started_at[:10],
            run.conditions_in(run.with_defaults(each.details), entry.test.id),
        )


def _weather(run: ReportedRun, test: str = "") -> dict[str, str]:
    """By label. What is not known is empty."""
    then, now = map(_in_words, _recorded_and_given(run, test))
    return {label: wording.corrected(then[label], now[label]) for label in then}


def missing(run: ReportedRun, test: str) -> list[str]:
    """The keys of a details file that every test needs, and this one lacks."""
    both = _recorded_and_given(run, test)
    names = ("operator", "temperature", "humidity")
    return [name for name in names if all(getattr(each, name) in (None, "") for each in both)]


def of_day(run: ReportedRun, test: str = "") -> Iterator[tuple[str, str]]:
    yield "Operator", operator(run, test) or NOT_RECORDED
    for label, text in _weather(run, test).items():
        # The standard asks for the other two (7.2.5.1).
        yield label, text or ("" if label == "Air pressure" else NOT_RECORDED)


def of_test(entry: Entry) -> Iterator[tuple[str, str]]:
    run, test = entry.run, entry.test.id
    yield "Operation of the EUT", "; ".join(entry.condition_names)
    if entry.is_empty:
        return
    if not run.imported:
        yield "Date of test", wording.period(run.days)
    yield from of_day(run, test)
    for day, then in _earlier(entry):
        parts = (day, then.operator, *_in_words(then).values())
        yield "Before it was remeasured", ", ".join(filter(None, parts))


def distance(entry: Entry) -> str:
    """Where it is measured from (7.2.3, 7.3.6.1), and what that gives from the turntable's axis."""
    test, size = entry.test, entry.run.plan.eut.size
    if entry.run.imported or not isinstance(test, FieldStrengthTest):
        return ""
    words = (
        f"{format_length(test.distance)}, from the EUT's boundary to the antenna's reference point"
    )
    if not size:
        return words
    axis = test.distance + hypot(size.width, size.depth) / 2
    if test.setup == "common":
        axis = centre_distance(size.width, size.depth)
    return (
        f"{words}.\nFor an EUT of this size, the antenna is {axis:.2f} m from the turntable's axis."
    )


def _recorded_and_given(run: ReportedRun, test: str) -> tuple[Conditions, Conditions]:
    return run.conditions_in(run.recorded, test), run.conditions_in(run.given, test)


def _in_words(conditions: Conditions) -> dict[str, str]:
    return {
        label: "" if (value := getattr(conditions, name)) is None else form.format(value)
        for name, (label, form) in _WEATHER.items()
    }
