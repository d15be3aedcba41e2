"""Accounting for each peak of a set-up: by a final, by its low level, or with an open point."""

from collections.abc import Sequence
from itertools import chain

from msgspec.structs import replace

from planrunner.engine.steps import Evidence
from planrunner.evaluation.adjacent import from_neighbour
from planrunner.evaluation.ambients import Separation, may_be_marked, separate, unchecked
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.evaluation.masked import settle, usable_run
from planrunner.evaluation.rows import Judged, against_each_line, unlimited_rows
from planrunner.evaluation.thinning import a_few_of_each, without_repeats
from planrunner.labfiles.limit import Limit, LimitLine
from planrunner.measure import records
from planrunner.measure.analysis.intervals import LONGEST_WATCH
from planrunner.measure.records import Decision, Measurement, SuspectList, recorded
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import (
    excess,
    input_limit_at,
    input_limit_over,
    level_and_limit,
    lines_at,
    seen_excess,
    transitions,
)
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.settled import mark_over
from planrunner.measure.stages.final import NEAR_LIMIT
from planrunner.measure.stages.selection import exclusion_reason, why_excluded, worst_excess
from planrunner.results.model import Final, Peak, Verdict
from planrunner.units import format_duration, format_frequency, format_unit
from planrunner_hal.terms import Detector, Polarisation, Span

_DRIFT = 6.0  # bandwidths
_STATE_THE_CYCLE = "State the EUT's 'cycle_time', or keep it in one steady mode, and run again."
_FLAGS = {
    "overload": (
        "the receiver was overloaded at its maximum attenuation",
        "Fit an attenuator or a filter against the strongest signal, and run again.",
    ),
    "unsteady": (
        "the level changed unexpectedly during the search for the maximum",
        _STATE_THE_CYCLE,
    ),
    "moved": (
        "the frequency moved during the search for the maximum",
        "Let the EUT warm up for longer ('warm_up'), and run again.",
    ),
    "lost": (
        "the final measurement was much lower than the level seen in the prescan or the search",
        _STATE_THE_CYCLE,
    ),
    "drifting": (
        "the level was still rising at the end of the observation time",
        "Let the EUT warm up for longer ('warm_up'), or raise 'final.longest_watch'.",
    ),
}
_DROPPED = {
    "cap": "left out by max_frequencies",
    "operator": "dropped by the operator",
    "exclusion": "it was excluded when the run was made",
    "level": "it seemed too far under the limit when the run was made",
    "remeasure": "it was first seen this high while other frequencies were measured again",
}
_MORE_POSITIONS = (
    "List more 'prescan.heights', or measure with motors and the adaptive search, and run again."
)


class Suspects:
    def __init__(self, setup: Setup, evidence: Evidence, findings: Findings) -> None:
        self._setup, self._evidence, self._findings = setup, evidence, findings
        self._ambient_bands = recorded(evidence, records.AmbientBand, setup.site_key)
        self._measured: dict[int, list[Measurement]] = {}
        for each in recorded(evidence, Measurement, setup.key):
            self._measured.setdefault(each.number, []).append(each)
        self._checks = {e.number: e for e in recorded(evidence, records.AmbientCheck, setup.key)}
        targets = recorded(evidence, records.Target, setup.key)
        self._absent = {each.number for each in targets if each.settings.signal_type == "absent"}
        self._parts_of_others = {each.number for each in targets if each.settings.part_of_another}
        self._cleared = {e.number: e.worst for e in recorded(evidence, records.Cleared, setup.key)}
        self._undecided: list[tuple[Judged, records.AmbientBand | None]] = []
        self._unsearched: list[records.Peak] = []  # ambients too strong to search under
        self._rows: list[Final] = []

    def account_for(self, suspect_list: SuspectList) -> None:
        setup = self._setup
        for number, decision in enumerate(suspect_list.decisions):
            if number in self._cleared and decision.peak.signal_type != "masked":
                decision = _as_cleared(setup, decision, self._cleared[number])
            peak = decision.peak
            if peak.frequency not in setup.span and not peak.span.overlap(setup.span):
                continue
            self._findings.peaks.append(_peak(setup, decision))
            measured = self._attempts(number)
            harmless = all(excess(setup, each) <= 0 for each in measured)
            if (
                number in self._absent
                and harmless
                and (to := self._drifted_to(number, suspect_list))
            ):
                self._findings.notes.append(
                    f"A prescan peak at {format_frequency(peak.frequency)} was not found again. "
                    f"It is treated as the emission at {format_frequency(to)}, whose frequency "
                    "drifts."
                )
            elif measured:
                self._judge(decision, measured)
            elif number in self._parts_of_others:
                continue
            elif not why_excluded(setup, peak) and not self._is_an_ambient(number, peak):
                self._unmeasured(decision, absent=number in self._absent)
            for under in filter(None, map(self._attempts, suspect_list.numbers_under(number))):
                self._judge(decision, under)
        for judged, ambient_band in self._undecided:
            self._last_resort(judged, ambient_band)
        for peak in self._unsearched:
            derived = [self._derive(*each, peak.span) for each in lines_at(setup, peak.frequency)]
            if not (derived and all(derived)):
                self._findings.unsettled.append(peak.span)
        rows = without_repeats(self._rows, setup.bandwidth)
        self._findings.finals += a_few_of_each(
            setup, suspect_list, self._measured, rows, self._findings
        )

    def _is_an_ambient(self, number: int, peak: records.Peak) -> bool:
        """Whether a peak that has no final is an ambient's, and needs none."""
        if peak.signal_type != "masked" and not (
            number in self._absent and mark_over(self._setup, peak.span)
        ):
            return False
        return worst_excess(self._setup, peak) > 0 and self._settle(peak.span)

    def _attempts(self, number: int) -> list[Measurement]:
        """A suspect's finals, but for any that the plan's range or exclusions leave out."""
        return [
            each
            for each in self._measured.get(number, ())
            if each.frequency in self._setup.span
            and (
                each.under
                or not exclusion_reason(self._setup, Span(each.frequency, each.frequency))
            )
        ]

    def _unmeasured(self, decision: Decision, *, absent: bool) -> None:
        peak = decision.peak
        over = worst_excess(self._setup, peak)
        if over > 0 and peak.signal_type == "masked" and decision.kept:
            self._unsearched.append(peak)
        elif absent and peak.sweeps <= 1 and seen_excess(self._setup, peak) <= 0:
            self._findings.notes.append(
                f"One sweep saw a spike under the limit at {format_frequency(peak.frequency)}. It "
                "did not repeat, and is treated as an isolated click (6.4.1)."
            )
        elif over > 0 and absent:
            reason = (
                "the prescan saw an emission that could be over the limit, and it did not repeat "
                f"within {format_duration(LONGEST_WATCH)}"
            )
            self._open_point("not-seen-again", peak.frequency, reason, _STATE_THE_CYCLE)
        elif over > 0:
            cut = decision.dropped_by == "cap"
            why = "" if decision.kept else f" ({_DROPPED[decision.dropped_by]})"
            reason = (
                f"a peak that could be up to {over:.1f} dB over the limit has no final "
                f"measurement{why}"
            )
            advice = "Raise 'reduction.max_frequencies', and run again." if cut else "Measure it."
            self._open_point("no-final", peak.frequency, reason, advice)

    def _drifted_to(self, number: int, suspect_list: SuspectList) -> float | None:
        """A final or a line close by that is at least as strong, under a limit no more lenient."""
        setup, peak = self._setup, suspect_list.decisions[number].peak
        polarisation = peak.position.polarisation
        finals = chain.from_iterable(each for n, each in self._measured.items() if n != number)
        others = (e.peak for n, e in enumerate(suspect_list.decisions) if n not in self._absent)
        candidates = [
            *((each.frequency, each.readings[Detector.PEAK], each.position) for each in finals),
            *(
                (e.frequency, e.reading, e.position)
                for e in others
                if e.signal_type == "steady" and not e.is_shoulder
            ),
        ]
        own = input_limit_over(setup, peak.span, polarisation)
        for frequency, reading, position in candidates:
            if (
                frequency in setup.around(peak.span, _DRIFT)
                and position.polarisation is polarisation
                and reading >= peak.reading - 1
                and input_limit_at(setup, frequency, polarisation) <= own + 0.5
            ):
                return frequency
        return None

    def _judge(self, decision: Decision, attempts: Sequence[Measurement]) -> None:
        """The highest attempt gives the level, and the last says whether it can be trusted."""
        setup, last = self._setup, attempts[-1]
        measured = max(attempts, key=lambda each: excess(setup, each))
        ambient_band = measured.ambient_band(self._ambient_bands)
        check = self._checks.get(last.number)
        elsewhere = check and abs(check.frequency - measured.frequency) > setup.bandwidth
        confirmed = measured.flag and excess(setup, last) > 0
        if check and (ambient_band or elsewhere or confirmed):
            measured = last  # the one that was read again with the EUT off
        span, rows = _masked_span(setup, measured, ambient_band), []
        for judged in against_each_line(setup, measured):
            separation = (
                separate(judged, check, ambient_band) if check else unchecked(judged, ambient_band)
            )
            if separation.verdict is Verdict.INCONCLUSIVE and not separation.row:
                self._undecided.append((judged, ambient_band))
                continue
            self._tabulate(judged, separation)
            rows += [separation.row] if separation.row else []
        open_point = self._reservation(decision, last, rows)
        shared = ambient_band or may_be_marked(setup, measured)
        if open_point and shared and open_point[0] != "overload" and self._settle(span):
            rows = [row for row in rows if row.verdict is Verdict.FAIL]
        elif open_point and not (rows and all(row.verdict is Verdict.FAIL for row in rows)):
            self._open_point(open_point[0], measured.frequency, *open_point[1:])
            rows = [
                r if r.verdict is Verdict.FAIL else replace(r, verdict=Verdict.INCONCLUSIVE)
                for r in rows
            ]
        self._rows += rows + (unlimited_rows(setup, measured, rows) if rows else [])

    def _reservation(
        self, decision: Decision, last: Measurement, rows: list[Final]
    ) -> tuple[str, str, str] | None:
        """Why rows that are under the limit don't prove compliance."""
        setup = self._setup
        near = excess(setup, last) >= -NEAR_LIMIT
        unbounded = last.flag in ("overload", "drifting")
        if last.flag and (unbounded or near or worst_excess(setup, decision.peak) > 0):
            return last.flag, *_FLAGS[last.flag]
        for row in rows:
            if row.verdict is Verdict.INCONCLUSIVE and row.detector is not row.limit_detector:
                reason = f"the {row.detector} level is over the {row.limit_detector} limit"
                return "detector", reason, f"Measure it with the {_wanted(row)} detector."
            if row.verdict is Verdict.INCONCLUSIVE:
                reason = "the level is over the limit, but it may be noise or an ambient"
                return "source-unknown", reason, "Read this frequency again with the EUT off."
        if _crosses_a_new_step(setup, decision.peak, last):
            reason = (
                "the emission was measured at one frequency, but extends into a range with a "
                "lower limit"
            )
            return "no-final", reason, "Run the test again with this limit."
        shares = [-(row.margin_db or 0.0) for row in rows if last.signal_type == "masked"]
        most = max(shares, default=excess(setup, last)) + last.unexplored
        if most > TOLERANCE and last.unexplored:
            reason = (
                f"at a height or angle that was not measured, the level could be up to {most:.1f} "
                "dB over the limit"
            )
            return "unexplored", reason, _MORE_POSITIONS
        wanted = setup.job.test.final.dwell_near_limit
        if near and last.seconds < wanted:
            reason = (
                "the level is near the limit, and was observed for only "
                f"{format_duration(last.seconds)}"
            )
            return "dwell", reason, f"Measure it for {format_duration(wanted)}."
        return None

    def _settle(self, span: Span) -> bool:
        return settle(self._setup, span, self._evidence, self._findings)

    def _last_resort(self, judged: Judged, ambient_band: records.AmbientBand | None) -> None:
        span = _masked_span(judged.setup, judged.measured, ambient_band)
        separation = self._derive(judged.limit, judged.line, span) if ambient_band else None
        if not separation:
            if self._settle(span):
                return
            separation = Separation(
                Verdict.INCONCLUSIVE, "the EUT's emission can't be separated from the ambient"
            )
            self._findings.unsettled.append(span)
        self._tabulate(judged, separation)

    def _derive(self, limit: Limit, line: LimitLine, span: Span) -> Separation | None:
        """Add the row that follows from a neighbour's, if the shielded run gives one."""
        shielded = usable_run(self._setup.job, self._evidence)
        found = shielded and from_neighbour(self._setup, limit, line, span, shielded, self._rows)
        if not (found and found.row):
            return None
        self._rows.append(found.row)
        level = f"The level at {format_frequency(found.row.frequency_hz)}"
        self._findings.notes.append(f"{level} was not measured, but {found.basis}.")
        return found

    def _tabulate(self, judged: Judged, separation: Separation) -> None:
        if not separation.basis:
            return
        total, check = judged.plain_row(), self._checks.get(judged.measured.number)
        ambient = check.readings.get(total.detector) if check else None
        self._findings.masked.append(
            (
                format_frequency(total.frequency_hz),
                condition_of(self._setup),
                total.detector,
                f"{total.level:.1f}",
                "" if ambient is None else f"{ambient + total.correction_db:.1f}",
                f"{separation.row.level:.1f}" if separation.row else "",
                f"{total.limit:.1f} {format_unit(total.unit)}",
                f"{separation.verdict}: {separation.basis}",
            )
        )

    def _open_point(self, code: str, frequency: float, reason: str, advice: str) -> None:
        self._findings.open_point(self._setup, code, frequency, reason, advice)


def _as_cleared(setup: Setup, decision: Decision, worst: dict[Polarisation, float]) -> Decision:
    """The search's bound in place of the prescan's. It has allowed for the signal's gaps."""
    peak = replace(decision.peak, worst=worst, signal_type="steady")
    reason = (
        f"the search showed that it is at least {-seen_excess(setup, peak):.1f} dB under the limit"
    )
    return replace(decision, peak=peak, kept=False, reason=reason, dropped_by="level")


def _crosses_a_new_step(setup: Setup, peak: records.Peak, measured: Measurement) -> bool:
    """A run cuts broadband emissions at its limit's steps. Another limit may have others."""
    if peak.signal_type == "masked" or not any(
        peak.span.start < step < peak.span.stop for step in transitions(setup)
    ):
        return False
    here, polarisation = (
        Span(measured.frequency, measured.frequency),
        measured.position.polarisation,
    )
    span = peak.span.overlap(setup.span) or here
    stricter = input_limit_over(setup, here, polarisation) - input_limit_over(
        setup, span, polarisation
    )
    return peak.span.width > 4 * setup.bandwidth and excess(setup, measured) + stricter > 0


def _wanted(row: Final) -> str:
    return "CISPR-average" if row.limit_detector is Detector.AVERAGE else str(row.limit_detector)


def _masked_span(setup: Setup, measured: Measurement, band: records.AmbientBand | None) -> Span:
    return band.span if band else setup.around(Span(measured.frequency, measured.frequency), 0.5)


def _peak(setup: Setup, decision: Decision) -> Peak:
    peak, polarisation = decision.peak, decision.peak.position.polarisation
    level, limit = level_and_limit(setup, peak)
    return Peak(
        frequency_hz=round(peak.frequency),
        level=round(level, 2),
        limit=None if limit is None else round(limit, 2),
        worst_loss_db=round(max(peak.worst.values()) - peak.reading, 2),
        kept=decision.kept,
        reason=decision.reason,
        condition=condition_of(setup),
        polarisation=polarisation if setup.heights else None,
    )
