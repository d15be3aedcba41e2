"""Each emission's distributions against each pair of limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import astuple, replace

from planrunner.documents.methods import ApdPair, ApdSettings
from planrunner.engine.steps import Evidence
from planrunner.evaluation.amending import Traced, amended, trace, with_terms
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.measure.records import recorded
from planrunner.measure.setup.model import Setup
from planrunner.methods.apd.sampling import (
    Sampled,
    distribution,
    half_steps,
    may_hide_a_carrier,
    terms_at,
    whole_steps,
)
from planrunner.results.model import Chart, Final, Series, Table, Term, TestResult, Verdict
from planrunner.standard.apd import Distribution
from planrunner.units import format_duration, format_frequency

SELECTION = "APD threshold"  # the name of the line that the prescan works to
_MOST_CHARTS = 6


@dataclass(frozen=True)
class _Envelope:
    record: Sampled
    readings: Distribution
    terms: list[Term]

    @property
    def added(self) -> float:
        return sum(term.db for term in self.terms)

    def level(self, pair: ApdPair) -> float:
        return self.readings.level_at(pair.probability) + self.added

    def probability(self, pair: ApdPair) -> float:
        return self.readings.probability_over(pair.level - self.added)

    def fails(self, pair: ApdPair) -> bool:
        """Samples too few to show a pass may still be enough to show that."""
        found = self.probability(pair)
        return found > pair.probability and found >= self.readings.lowest_probability


def judge_distributions(
    peaks: TestResult, setups: Sequence[Setup], settings: ApdSettings, evidence: Evidence
) -> TestResult:
    """Put the APD's rows in place of those that compare a peak with the selection level."""
    findings = Findings(doubts=list(peaks.doubts))
    listed: list[tuple[str, ...]] = []
    charts: list[tuple[float, Chart]] = []
    for peak in trace(peaks, setups, evidence):
        envelopes = _envelopes(peak, evidence) if peak.row.limit_name == SELECTION else []
        if not envelopes:
            findings.finals.append(_without_apd(peak, findings))
            continue
        sound = _is_sound(peak, envelopes, settings, evidence, findings)
        rows = [_row(peak, envelopes, settings, pair, sound, findings) for pair in settings.pairs]
        findings.finals += rows
        listed += (_listed(peak, each, settings) for each in envelopes)
        margin = min(row.margin_db or 0.0 for row in rows)
        charts.append((margin, _chart(peak, envelopes, settings)))
    table = Table(title="APD at each frequency", columns=_columns(settings), rows=tuple(listed))
    worst = sorted(charts, key=lambda each: each[0])[:_MOST_CHARTS]
    return amended(peaks, findings, tables=[table], charts=[chart for _, chart in worst])


def _envelopes(peak: Traced, evidence: Evidence) -> list[_Envelope]:
    records = recorded(evidence, Sampled, peak.setup.key)
    return [
        _Envelope(
            each, distribution(evidence, each), terms_at(peak.setup, each.frequency, each.position)
        )
        for each in sorted(records, key=lambda each: each.frequency)
        if each.emission == peak.row.frequency_hz and each.frequency in peak.setup.span
    ]


def _without_apd(peak: Traced, findings: Findings) -> Final:
    if peak.row.limit_name != SELECTION or peak.row.verdict is Verdict.PASS:
        return peak.row
    reason = "The peak level requires an APD, but none was measured."
    findings.open_point(peak.setup, "no-apd", peak.row.frequency_hz, reason, "Measure it.")
    return replace(peak.row, verdict=Verdict.INCONCLUSIVE)


def _is_sound(
    peak: Traced,
    envelopes: list[_Envelope],
    settings: ApdSettings,
    evidence: Evidence,
    findings: Findings,
) -> bool:
    """Whether distributions under the limits would prove compliance; if not, say why."""
    setup, records = (
        peak.setup,
        {
            round(each.record.frequency): each.record
            for each in envelopes
            if not each.record.of_carrier
        },
    )
    wanted = whole_steps(setup, settings, peak.measured) if peak.measured else []
    if whole := [records[round(each)] for each in wanted if round(each) in records]:
        wanted += half_steps(setup, settings, evidence, whole)
    complete = all(round(each) in records for each in wanted)
    if not complete or min(each.seconds for each in records.values()) < settings.time:
        open_point = (
            "not-measured",
            "The APD was not measured at all its frequencies, or not for its full time.",
            "Measure it.",
        )
    elif (
        peak.measured
        and peak.measured.signal_type == "broadband"
        and len(records) == len(envelopes)
        and may_hide_a_carrier(setup, settings, evidence, peak.measured, whole)
    ):
        reason = "The pulses could hide a carrier that is over the limit, and this was not checked."
        open_point = "no-apd", reason, "Measure it, on a receiver with an average detector."
    elif any(each.record.overloaded for each in envelopes):
        open_point = (
            "overload",
            "The receiver was overloaded during the APD measurement.",
            "Raise `receiver.attenuation`.",
        )
    elif peak.flagged and math.isinf(peak.most):
        reason = (
            "The level changed during the search, so the APD may not have been measured at the "
            "maximum."
        )
        open_point = "unsteady", reason, "State the EUT's `cycle_time`, and run again."
    else:
        return peak.row.verdict is not Verdict.INCONCLUSIVE
    findings.open_point(setup, open_point[0], peak.row.frequency_hz, *open_point[1:])
    return False


def _row(
    peak: Traced,
    envelopes: list[_Envelope],
    settings: ApdSettings,
    pair: ApdPair,
    sound: bool,
    findings: Findings,
) -> Final:
    """The worst frequency's row. The two methods ask the same of it in different words."""
    worst = max(envelopes, key=lambda each: (each.fails(pair), each.level(pair)))
    lowest = max(each.readings.lowest_probability for each in envelopes)
    frequency, probability = worst.record.frequency, worst.probability(pair)
    verdict = Verdict.INCONCLUSIVE
    if worst.fails(pair) and (peak.shared or peak.source_unknown):
        reason = "The APD is over the limit, but an ambient may contribute to it."
        findings.open_point(peak.setup, "ambient", frequency, reason, "Measure it in a chamber.")
    elif worst.fails(pair):
        verdict = Verdict.FAIL
    elif lowest > pair.probability:
        reason = (
            f"There are only enough samples for probabilities down to {lowest:.2g}, but a limit "
            f"is stated at {pair.probability:g}."
        )
        advice = "Raise `apd.time`, or use a receiver that takes more samples at once."
        findings.open_point(peak.setup, "too-few-samples", frequency, reason, advice)
    elif sound:
        verdict = Verdict.PASS
    note = f"APD, method 1: the level that is exceeded with probability {pair.probability:g}."
    if settings.measure == "probability":
        note = (
            f"APD, method 2: {pair.level:g} dBµV/m is exceeded with probability "
            f"{probability:.3g}; the limit is {pair.probability:g}."
        )
    row = replace(
        peak.row,
        frequency_hz=frequency,
        reading_dbuv=worst.readings.level_at(pair.probability),
        limit=pair.level,
        limit_name=pair.limit_name,
        verdict=verdict,
        dwell_s=worst.record.seconds,
        probability=probability,
        probability_limit=pair.probability,
        notes=(
            *peak.row.notes,
            note,
            f"There are enough samples for probabilities down to {lowest:.2g}.",
        ),
    )
    if worst.record.of_carrier:
        azimuth, height, polarisation = astuple(worst.record.position)
        row = replace(
            row,
            azimuth_deg=azimuth and round(azimuth % 360, 1),
            height_m=height and round(height, 3),
            polarisation=polarisation,
            cuts=(),
            notes=(*row.notes, "Taken where the average is highest, under the peaks of pulses."),
        )
    return with_terms(row, worst.terms)


def _columns(settings: ApdSettings) -> tuple[str, ...]:
    results = (
        f"Level at {pair.probability:g}, dBµV/m"
        if settings.measure == "level"
        else f"Probability over {pair.level:g} dBµV/m"
        for pair in settings.pairs
    )
    return "Frequency", "Time", "Independent samples", "Lowest probability", *results


def _listed(peak: Traced, envelope: _Envelope, settings: ApdSettings) -> tuple[str, ...]:
    record = envelope.record
    results = (
        f"{envelope.level(pair):.1f}"
        if settings.measure == "level"
        else f"{envelope.probability(pair):.3g}"
        for pair in settings.pairs
    )
    return (
        _named(peak, record.frequency),
        format_duration(record.seconds),
        f"{record.independent:,}".replace(",", " "),
        f"{envelope.readings.lowest_probability:.2g}",
        *results,
    )


def _named(peak: Traced, frequency: float) -> str:
    return ", ".join(filter(None, (format_frequency(frequency), condition_of(peak.setup))))


def _chart(peak: Traced, envelopes: list[_Envelope], settings: ApdSettings) -> Chart:
    """The distribution at the worst frequency, as far down as its samples support."""
    pairs = settings.pairs
    worst = max(envelopes, key=lambda each: max(each.level(pair) - pair.level for pair in pairs))
    readings = worst.readings
    shares = np.geomspace(0.99, min(readings.lowest_probability, 0.9), 150).tolist()
    levels = tuple(round(readings.level_at(each) + worst.added, 2) for each in shares)
    return Chart(
        title=f"APD at {_named(peak, worst.record.frequency)}",
        x_label="Level (dBµV/m)",
        y_label="Probability of exceeding it",
        log_y=True,
        series=(
            Series(
                kind="trace", label="Measured", x=levels, y=tuple(float(f"{s:.3g}") for s in shares)
            ),
            *(
                Series(
                    kind="limit",
                    label=f"{pair.level:g} dBµV/m at {pair.probability:g}",
                    x=(pair.level, pair.level, max(pair.level, *levels) + 3),
                    y=(1.0, pair.probability, pair.probability),
                )
                for pair in pairs
            ),
        ),
    )
