"""Each final's level against distance: the knee of 7.5.4.3, and whose emission it is."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from planrunner.engine.steps import Context, Evidence
from planrunner.evaluation.amending import SOURCE_UNKNOWN, Traced, amended, trace
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Measurement,
    Observation,
    Position,
    ReceiverSettings,
    recorded,
)
from planrunner.measure.search.scans import trace_pattern
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.kinds import signal_for
from planrunner.methods.in_situ.evaluation import NO_FALL
from planrunner.results.model import Chart, Final, Series, Table, TestResult, Verdict
from planrunner.standard import in_situ
from planrunner.standard.microwave import MICROWAVE
from planrunner.units import format_frequency

_MOST_CHARTS = 4


class AtDistance(Observation, frozen=True, kw_only=True, tag="distance"):
    """A final's highest peak reading over a height scan, at one of its point's distances."""

    frequency: float
    distance: float
    reading: float


def read_at_distance(setup: Setup, context: Context) -> None:
    """Read, from this set-up, the finals that were measured farther out."""
    for frequency, measured in {e.frequency: e for e in context.inputs.all(Measurement)}.items():
        context.item(f"{frequency:.3f}", AtDistance, partial(_read, setup, context, measured))


def judge_distances(result: TestResult, setups: Sequence[Setup], evidence: Evidence) -> TestResult:
    findings = Findings(doubts=[each for each in result.doubts if each.code != SOURCE_UNKNOWN])
    levels: dict[tuple[float, str], dict[float, float]] = {}
    for each in sorted(trace(result, setups, evidence), key=lambda t: t.row.margin_db or 0.0):
        records = recorded(evidence, AtDistance, each.setup.key)
        found = {r.distance: r.reading for r in records if r.frequency == each.row.frequency_hz}
        findings.finals.append(_judged(each, found, findings))
        if len(found) > 1:
            levels[each.row.frequency_hz, condition_of(each.setup)] = dict(sorted(found.items()))
    return amended(result, findings, tables=[_table(levels)], charts=_charts(levels))


def _read(setup: Setup, context: Context, measured: Measurement) -> AtDistance:
    activity = f"reading {format_frequency(measured.frequency)}"
    station = Station(context, setup, measured.front_end, activity)
    settings = ReceiverSettings(
        frequency=measured.frequency,
        span=setup.around(measured.wandered, 1.0),
        bandwidth=setup.bandwidth,
        signal_type="steady",
        hold=measured.interval,
        sweeps=measured.signal_type == "wandering",
    )
    position = Position(None, None, measured.position.polarisation)
    return AtDistance(
        setup=measured.setup,
        frequency=measured.frequency,
        distance=setup.arrangement.distance,
        reading=trace_pattern(signal_for(station, settings), "height", position).level,
    )


def _judged(each: Traced, levels: dict[float, float], findings: Findings) -> Final:
    row, setup = each.row, each.setup
    substituted = any(term.kind == "generator" for term in row.terms)
    over = row.limit is not None and each.least > row.limit
    if each.source_unknown and over and substituted and in_situ.comes_from_the_eut(levels):
        note = "The level falls with distance, so the emission comes from the EUT."
        row = replace(row, verdict=Verdict.FAIL, notes=(*row.notes, note))
    elif each.source_unknown:
        findings.open_point(setup, SOURCE_UNKNOWN, row.frequency_hz, *NO_FALL)
    in_reach = row.verdict is not Verdict.PASS or (row.margin_db or 0.0) < setup.margin
    if MICROWAVE.covers(setup.span) and in_reach and not _shows_far_field(levels, setup):
        reason = (
            f"The level was not seen to fall by 20 dB a decade, within {in_situ.CORRIDOR:g} dB, "
            "over the outer half of the distance. So the far field is not shown (7.5.4.3)."
        )
        findings.open_point(
            setup, "near-field", row.frequency_hz, reason, "Measure at a longer distance."
        )
        row = replace(row, verdict=Verdict.INCONCLUSIVE)
    return row


def _shows_far_field(levels: dict[float, float], setup: Setup) -> bool:
    return setup.arrangement.distance in levels and in_situ.knee(levels) is not None


def _table(levels: dict[tuple[float, str], dict[float, float]]) -> Table:
    return Table(
        title="Peak readings against distance",
        columns=("Frequency", "Place", "Readings, dBµV", "Fall, dB/decade", "Far field begins at"),
        rows=tuple(
            (
                format_frequency(frequency),
                place,
                "; ".join(f"{level:.1f} at {distance:g} m" for distance, level in found.items()),
                f"{in_situ.fall(found):.1f}",
                f"{knee:g} m or nearer" if (knee := in_situ.knee(found)) else "not shown",
            )
            for (frequency, place), found in sorted(levels.items())
        ),
    )


def _charts(levels: dict[tuple[float, str], dict[float, float]]) -> Iterator[Chart]:
    """Figure 17, for the emissions above 1 GHz that come nearest to the limit."""
    above = [each for each in levels.items() if each[0][0] > MICROWAVE.start]
    for (frequency, place), found in above[:_MOST_CHARTS]:
        ends = (min(found), max(found))
        edges = _corridor(found, ends)
        yield Chart(
            title=f"Reading against distance: {format_frequency(frequency)}, {place}",
            x_label="Distance (m)",
            y_label="Peak reading (dBµV)",
            log_x=True,
            series=(
                Series(kind="points", label="Measured", x=tuple(found), y=tuple(found.values())),
                Series(
                    kind="limit",
                    label=f"20 dB a decade, {in_situ.CORRIDOR:g} dB wide",
                    x=(*ends, ends[1], *ends),
                    y=(*edges[0], None, *edges[1]),
                ),
            ),
        )


def _corridor(levels: dict[float, float], ends: tuple[float, float]) -> list[list[float]]:
    """Its upper and lower edge at two distances, centred on the levels beyond the knee."""
    start = in_situ.knee(levels) or max(levels)
    at_1m = [level + 20 * math.log10(each) for each, level in levels.items() if each >= start]
    middle = (min(at_1m) + max(at_1m)) / 2
    return [
        [middle + side * in_situ.CORRIDOR / 2 - 20 * math.log10(end) for end in ends]
        for side in (1, -1)
    ]
