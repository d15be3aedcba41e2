"""How a test was measured, in words and tables for its report."""

from collections.abc import Iterator, Sequence

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.measure.records import LinearityCheck, Mask, Rotation, TimingCheck, recorded
from planrunner.measure.setup.limits import budget_of, correction, strictest, u_cispr, u_lab
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.overload import can_overload_unseen, wants_check
from planrunner.measure.stages.linearity import is_linear
from planrunner.results.model import Table
from planrunner.standard import uncertainty
from planrunner.standard.ambients import WANTED_CLEARANCE
from planrunner.units import format_duration, format_frequency, format_span, format_unit
from planrunner_hal.terms import Detector

Fact = tuple[str, str]


def distinct(vantages: Sequence[Vantage]) -> list[Vantage]:
    """One vantage for each place, path and band."""
    return list({vantage.site_key: vantage for vantage in reversed(vantages)}.values())[::-1]


def facts(vantages: Sequence[Vantage], evidence: Evidence) -> Iterator[Fact]:
    bands = {vantage.span: vantage for vantage in vantages}
    for span, vantage in bands.items():
        alike = [each for each in vantages if each.span == span]
        suffix = f", {format_span(span)}" if len(bands) > 1 else ""
        for label, text in (
            ("Search", _search(vantage)),
            ("Intermittent emissions", _timing(alike, evidence)),
            ("Linearity", _linearity(alike, evidence)),
            ("Decision rule", _decision_rule(vantage)),
        ):
            if text:
                yield label + suffix, text


def tables(vantages: Sequence[Vantage], evidence: Evidence, findings: Findings) -> Iterator[Table]:
    sites = distinct(vantages)
    scans = [row for vantage in vantages for row in _scans(vantage, evidence)]
    columns: tuple[str, ...]
    columns = ("Condition", "Range", "Antenna", "Widest step", "Bandwidth", "Dwell", "Sweep")
    columns += ("Sweeps", "Attenuation")
    yield _table("Prescan", columns, scans)
    ambients = [row for vantage in sites for row in _ambients(vantage, evidence, findings)]
    columns = ("Frequency", "Occupies", "Place", "Peak level", "Limit", "Standing")
    yield _table("Ambients near or over the limit", columns, ambients)
    columns = ("Frequency", "Condition", "Detector", "Total", "EUT off", "EUT", "Limit", "Outcome")
    yield _table("Measurements under ambients", columns, findings.masked)
    for vantage in {vantage.path.id: vantage for vantage in sites}.values():
        columns = ("Term", "Value, dB", "Distribution", "Standard uncertainty, dB")
        yield _table(f"Uncertainty budget, {vantage.path.id}", columns, list(_budget(vantage)))


def _table(title: str, columns: tuple[str, ...], rows: list[tuple[str, ...]]) -> Table:
    """A table without its empty columns."""
    used = [index for index in range(len(columns)) if any(row[index] for row in rows)]
    return Table(
        title=title,
        columns=tuple(columns[index] for index in used),
        rows=tuple(tuple(row[index] for index in used) for row in rows),
    )


def _search(vantage: Vantage) -> str:
    axes = []
    if vantage.azimuths:
        axes.append(f"azimuth over {vantage.azimuths.width:g}°")
    if heights := vantage.heights:
        fixed = f"antenna fixed at {heights.start:g} m"
        axes.append(f"height {heights.start:g} m to {heights.stop:g} m" if heights.width else fixed)
        axes.append(f"{' and '.join(vantage.polarisations)} polarisation")
    if not axes:
        return ""
    strategy = vantage.job.test.maximisation.strategy
    caveat = (
        " It scans the height at one angle and polarisation, so of several sources on one "
        "frequency it can settle on one that is not the strongest."
    )
    scans_height = strategy == "textbook" and bool(heights and heights.width)
    return f"{strategy.capitalize()}: {', '.join(axes)}.{caveat if scans_height else ''}"


def _timing(vantages: Sequence[Vantage], evidence: Evidence) -> str:
    """What the run could have caught, which is all that a pass says about rare emissions."""
    checks = [each for v in vantages for each in recorded(evidence, TimingCheck, v.key)]
    turns = [each for v in vantages for each in recorded(evidence, Rotation, v.key)]
    if not checks or not turns:
        return ""
    vantage = vantages[0]
    passing = vantage.azimuth_step / vantage.job.abilities.turntable.speed
    everywhere = min(turn.hold or max(passing, turn.sweep_time) for turn in turns)
    revisit = 1.5 * max(turn.sweep_time for turn in turns)
    found = "found none"
    if seen := sorted({float(f"{each:.4g}") for check in checks for each in check.intermittent}):
        ends = " to ".join(map(format_frequency, (seen[0], seen[-1])))
        listed = ", ".join(map(format_frequency, seen))
        found = f"found unsteady signals {f'from {ends}' if len(seen) > 6 else f'at {listed}'}"
    return (
        f"Max hold against min hold {found}. The longest interval that this run was sure to catch "
        f"is {format_duration(min(turn.dwell for turn in turns))} for pulses of any length. For "
        f"bursts of {format_duration(revisit)} or more it is {format_duration(everywhere)} at "
        f"every prescan position, and {format_duration(min(each.seconds for each in checks))} at "
        "one. Rarer or shorter ones were caught only if a sweep met them."
    )


def _linearity(vantages: Sequence[Vantage], evidence: Evidence) -> str:
    checks = [each for v in vantages for each in recorded(evidence, LinearityCheck, v.key)]
    vantage = vantages[0]
    if checks:
        check = max(checks, key=lambda each: (not is_linear(each), abs(each.drop - each.added)))
        where = "ahead of the preamplifier" if check.external else "in the receiver"
        return (
            f"With {check.added:g} dB added {where}, the strongest reading, at "
            f"{format_frequency(check.frequency)}, fell by {check.drop:.1f} dB: "
            f"{'linear' if is_linear(check) else 'not linear'} (B.3), with "
            f"{check.allowance:.1f} dB allowed for noise."
        )
    if wants_check(vantage):
        return "Not checked: the run ended before that."
    if can_overload_unseen(vantage):
        return "Not checked, as the plan asks, though nothing else would reveal an overload."
    return "The receiver's overload indication was read with every measurement."


def _decision_rule(vantage: Vantage) -> str:
    lab, cispr = u_lab(vantage), u_cispr(vantage)
    simple = "A level passes if it does not exceed the limit"
    if lab is None:
        return f"{simple}. The bench gives no uncertainty budget, so CISPR 16-4-2 is not applied."
    if cispr is None:
        return f"{simple}. U_lab is {lab:.2f} dB; with no U_cispr, CISPR 16-4-2 is not applied."
    figures = f"CISPR 16-4-2, with U_lab {lab:.2f} dB and U_cispr {cispr:g} dB"
    if extra := uncertainty.penalty(lab, cispr):
        return f"{figures}: {extra:.2f} dB is added to each level. {simple} then."
    return f"{figures}: nothing is added. {simple}."


def _scans(vantage: Vantage, evidence: Evidence) -> Iterator[tuple[str, ...]]:
    for turn in recorded(evidence, Rotation, vantage.key):
        gain = ", preamplifier on" if turn.front_end.preamplifier else ""
        yield (
            condition_of(vantage),
            format_span(turn.span),
            "" if turn.height is None else f"{turn.polarisation}, {turn.height:g} m",
            f"{_widest_step(evidence, turn):.0f}°" if vantage.azimuths else "",
            format_frequency(vantage.bandwidth),
            format_duration(turn.dwell),
            format_duration(turn.sweep_time),
            str(turn.sweeps),
            f"{turn.front_end.attenuation:g} dB{gain}",
        )


def _widest_step(evidence: Evidence, turn: Rotation) -> float:
    """The largest angle between two looks, by the turntable's own readings."""
    return float(np.diff(evidence.load(turn.traces)["azimuths"].mean(axis=1)).max(initial=0.0))


def _ambients(
    vantage: Vantage, evidence: Evidence, findings: Findings
) -> Iterator[tuple[str, ...]]:
    unit = format_unit(vantage.path.unit)
    for mask in recorded(evidence, Mask, vantage.site_key):
        here = np.array([mask.frequency])
        added = float(correction(vantage, here, mask.polarisation)[0])
        level, limit = mask.readings[Detector.PEAK] + added, float(strictest(vantage, here)[0])
        frequency = format_frequency(float(f"{mask.frequency:.5g}"))
        if mask.frequency not in vantage.span or level < limit - WANTED_CLEARANCE:
            continue
        standing = f"{abs(level - limit):.1f} dB {'over' if level > limit else 'under'} the limit"
        if level > limit:
            findings.notes.append(f"With the EUT off, an ambient at {frequency} is {standing}.")
        width = "a carrier" if mask.carrier else format_frequency(float(f"{mask.span.width:.2g}"))
        yield (
            frequency,
            width,
            vantage.place,
            f"{level:.1f} {unit}",
            f"{limit:.1f} {unit}",
            standing,
        )


def _budget(vantage: Vantage) -> Iterator[tuple[str, ...]]:
    expanded = u_lab(vantage)
    if expanded is None:
        return
    for term in budget_of(vantage).budget:
        shape = f"normal, k = {term.k:g}" if term.distribution == "normal" else term.distribution
        each = uncertainty.standard_uncertainty(term.value, term.distribution, term.k)
        yield term.name, f"{term.value:g}", shape, f"{each:.3f}"
    yield "Combined", "", "", f"{expanded / uncertainty.COVERAGE_FACTOR:.3f}"
    yield f"Expanded, k = {uncertainty.COVERAGE_FACTOR:g}", "", "", f"{expanded:.3f}"
