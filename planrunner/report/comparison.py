"""Two runs side by side, emission by emission. These structures are `compare`'s JSON."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator

from msgspec import Struct

from planrunner.report import wording
from planrunner.report.emissions import deciding, emissions, resolution
from planrunner.results.model import Final, Result, Series, TestResult, Verdict
from planrunner_hal.terms import Detector

_NEAR = 0.01  # of a frequency: wider than a stretch of a thinned trace


class Reading(Struct, frozen=True, kw_only=True):
    frequency_hz: float
    level: float
    limit: float | None
    margin_db: float | None
    verdict: Verdict


class Change(Struct, frozen=True, kw_only=True):
    """One emission with one detector in one condition. A run with no final for it has None."""

    test: str
    emission: int
    frequency_hz: float
    detector: Detector
    condition: str
    place: str
    unit: str
    a: Reading | None
    b: Reading | None
    change_db: float | None  # B − A
    prescan_level: float | None  # the peak that the run with no final saw there


class Outcome(Struct, frozen=True, kw_only=True):
    plan: str
    bench: str
    started_at: str
    verdict: Verdict
    simulated: bool


class Comparison(Struct, frozen=True, kw_only=True):
    a: Outcome
    b: Outcome
    cautions: tuple[str, ...]  # why a change may not be the EUT's
    emissions: tuple[Change, ...]


def compare(a: Result, b: Result) -> Comparison:
    return Comparison(
        a=_outcome(a),
        b=_outcome(b),
        cautions=tuple(_cautions(a, b)),
        emissions=tuple(change for pair in paired_tests(a, b) for change in _changes(*pair)),
    )


def paired_tests(a: Result, b: Result) -> list[tuple[TestResult, TestResult]]:
    """Tests by id, or the only test of each. An empty one stands in for a test that a run lacks."""
    if len(a.tests) == len(b.tests) == 1:
        return [(a.tests[0], b.tests[0])]
    in_a, in_b = ({test.id: test for test in run.tests} for run in (a, b))
    empty = {
        name: TestResult(id=name, method=test.method, verdict=Verdict.INCONCLUSIVE)
        for name, test in (in_a | in_b).items()
    }
    return [(in_a.get(name, test), in_b.get(name, test)) for name, test in empty.items()]


def _outcome(result: Result) -> Outcome:
    return Outcome(
        plan=result.plan,
        bench=result.bench,
        started_at=result.started_at,
        verdict=result.verdict,
        simulated=result.simulated,
    )


def _cautions(a: Result, b: Result) -> Iterator[str]:
    if a.simulated != b.simulated:
        yield f"Only run {'A' if a.simulated else 'B'} is simulated."
    if a.fingerprint != b.fingerprint:
        yield "The plans differ. planrunner diff shows how."
    if a.bench != b.bench:
        yield f"The benches differ: {a.bench} and {b.bench}."
    for name, result in (("A", a), ("B", b)):
        if result.status != "complete":
            yield f"Run {name} is not complete."


def _changes(a: TestResult, b: TestResult) -> Iterator[Change]:
    for emission in emissions((*a.finals, *b.finals)):
        alike: dict[tuple[str, ...], list[Final]] = {}
        for final in emission.finals:
            key = (wording.condition(final), final.place, final.detector, final.unit)
            alike.setdefault(key, []).append(final)
        for _, finals in sorted(alike.items()):
            before = deciding([final for final in finals if final in a.finals])
            after = deciding([final for final in finals if final in b.finals])
            either = before or finals[0]
            yield Change(
                test=a.id,
                emission=emission.number,
                frequency_hz=either.frequency_hz,
                detector=either.detector,
                condition=wording.condition(either),
                place=either.place,
                unit=either.unit,
                a=_reading(before) if before else None,
                b=_reading(after) if after else None,
                change_db=after.level - before.level if before and after else None,
                prescan_level=None if before and after else _prescan(b if before else a, either),
            )


def _reading(final: Final) -> Reading:
    return Reading(
        frequency_hz=final.frequency_hz,
        level=final.level,
        limit=final.limit,
        margin_db=final.margin_db,
        verdict=final.verdict,
    )


def _prescan(test: TestResult, final: Final) -> float | None:
    """The highest level that a test's traces show at another run's final."""
    spectra = (spectrum for spectrum in test.spectra if spectrum.unit == final.unit)
    traces = (series for each in spectra for series in each.series if series.kind == "trace")
    return max((level for trace in traces for level in _levels_at(trace, final)), default=None)


def _levels_at(trace: Series, final: Final) -> Iterable[float]:
    # Thinning keeps one point of each stretch, so the neighbour on either side may stand for it.
    hertz, width = final.frequency_hz, resolution(final)
    first, last = (bisect_left(trace.x, edge) for edge in (hertz - width, hertz + width))
    around = slice(max(first - 1, 0), last + 1)
    points = zip(trace.x[around], trace.y[around], strict=True)
    return (y for x, y in points if y is not None and abs(x - hertz) <= width + _NEAR * hertz)
