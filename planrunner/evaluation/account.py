"""How a test was measured, in words and tables for its report."""

from collections.abc import Iterator, Sequence

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.evaluation.findings import Findings, condition_of
from planrunner.measure.records import AmbientBand, LinearityCheck, Rotation, TimingCheck, recorded
from planrunner.measure.setup.limits import budget_of, correction, strictest, u_cispr, u_lab
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.overload import can_overload_unseen, wants_check
from planrunner.measure.stages.linearity import is_linear
from planrunner.results.model import Table
from planrunner.standard import uncertainty
from planrunner.standard.ambients import WANTED_CLEARANCE
from planrunner.units import (
    format_duration,
    format_frequency,
    format_span,
    format_unit,
    format_where,
)
from planrunner_hal.terms import Detector, Span

Fact = tuple[str, str]


def distinct(setups: Sequence[Setup]) -> list[Setup]:
    """One set-up for each place, path and band."""
    return list({setup.site_key: setup for setup in reversed(setups)}.values())[::-1]


def facts(setups: Sequence[Setup], evidence: Evidence, with_search: bool) -> Iterator[Fact]:
    bands = {setup.span: setup for setup in setups}
    for span, setup in bands.items():
        alike = [each for each in setups if each.span == span]
        suffix = f", {format_span(span)}" if len(bands) > 1 else ""
        for label, text in (
            ("Search", _search(setup) if with_search else ""),
            ("Intermittent emissions", _timing(alike, evidence)),
            ("Linearity", _linearity(alike, evidence)),
            ("Decision rule", _decision_rule(setup)),
        ):
            if text:
                yield label + suffix, text


def tables(setups: Sequence[Setup], evidence: Evidence, findings: Findings) -> Iterator[Table]:
    sites = distinct(setups)
    scans = [row for setup in setups for row in _scans(setup, evidence)]
    columns: tuple[str, ...]
    columns = ("Condition", "Range", "Antenna", "Largest azimuth step", "Bandwidth")
    columns += ("Dwell time", "Sweep time", "Sweeps", "Attenuation")
    yield _table("Prescan", columns, scans, annex=True)
    heard = [each for setup in sites for each in _ambients(setup, evidence)]
    if over := {row[0]: excess for row, excess in heard if excess > 0}:
        worst = max(over, key=over.__getitem__)
        others = f" It is the strongest of {len(over)} such ambients." if len(over) > 1 else ""
        findings.notes.append(
            f"With the EUT off, an ambient at {worst} is {_standing(over[worst])}.{others}"
        )
    ambients = [(*row, _standing(excess)) for row, excess in heard]
    columns = ("Frequency", "Bandwidth", "Place", "Peak level", "Limit", "Compared with the limit")
    yield _table("Ambients near or over the limit", columns, ambients)
    columns = ("Frequency", "Condition", "Detector", "EUT on", "EUT off", "EUT alone", "Limit")
    columns += ("Result",)
    yield _table("Measurements at ambient frequencies", columns, findings.masked)
    for setup in {setup.path.id: setup for setup in sites}.values():
        columns = ("Term", "Value, dB", "Distribution", "Standard uncertainty, dB")
        yield _table(
            f"Uncertainty budget, {setup.path.id}", columns, list(_budget(setup)), annex=True
        )


def _table(
    title: str, columns: tuple[str, ...], rows: list[tuple[str, ...]], annex: bool = False
) -> Table:
    """A table without its empty columns."""
    used = [index for index in range(len(columns)) if any(row[index] for row in rows)]
    return Table(
        title=title,
        columns=tuple(columns[index] for index in used),
        rows=tuple(tuple(row[index] for index in used) for row in rows),
        annex=annex,
    )


def _search(setup: Setup) -> str:
    axes = []
    if setup.azimuths:
        axes.append(f"azimuth over {setup.azimuths.width:g}°")
    if heights := setup.heights:
        fixed = f"antenna fixed at {heights.start:g} m"
        axes.append(f"height {heights.start:g} m to {heights.stop:g} m" if heights.width else fixed)
        axes.append(f"{' and '.join(setup.polarisations)} polarisation")
    if not axes:
        return ""
    strategy = setup.job.test.maximisation.strategy
    if setup.by_hand and strategy == "adaptive":
        return f"By hand, with the level shown live: {', '.join(axes)}."
    caveat = (
        " The height is scanned at one azimuth and polarisation. If several sources share a "
        "frequency, this search may miss the strongest."
    )
    scans_height = strategy == "textbook" and bool(heights and heights.width)
    return f"{strategy.capitalize()}: {', '.join(axes)}.{caveat if scans_height else ''}"


def _timing(setups: Sequence[Setup], evidence: Evidence) -> str:
    """What the run could have caught, which is all that a pass says about rare emissions."""
    checks = [each for v in setups for each in recorded(evidence, TimingCheck, v.key)]
    turns = [each for v in setups for each in recorded(evidence, Rotation, v.key)]
    if not checks or not turns:
        return ""
    step, stated = setups[0].azimuth_step, setups[0].job.abilities.turntable.speed
    everywhere = min(t.hold or max(step / (t.speed or stated), t.sweep_time) for t in turns)
    revisit = 1.5 * max(turn.sweep_time for turn in turns)
    found = "no varying signal"
    if seen := sorted({float(f"{each:.4g}") for check in checks for each in check.intermittent}):
        listed = f"at {', '.join(map(format_frequency, seen))}"
        where = format_where(Span(seen[0], seen[-1])) if len(seen) > 6 else listed
        found = f"varying signals {where}"
    # No burst can be longer than the time in which it repeats.
    periods = {"every position": everywhere, "one position": min(each.seconds for each in checks)}
    certain = ", and ".join(
        f"at {where} if it repeats at least every {format_duration(period)}"
        for where, period in periods.items()
        if period > revisit
    )
    bursts = f"A burst of {format_duration(revisit)} or longer was certain to be seen {certain}. "
    return (
        f"Comparing max hold with min hold showed {found}. {bursts if certain else ''}Short pulses "
        "were certain to be seen only if they repeat within the prescan's dwell time of "
        f"{format_duration(min(turn.dwell for turn in turns))}. Rarer emissions may have been "
        "missed."
    )


def _linearity(setups: Sequence[Setup], evidence: Evidence) -> str:
    checks = [each for v in setups for each in recorded(evidence, LinearityCheck, v.key)]
    setup = setups[0]
    if checks:
        check = max(checks, key=lambda each: (not is_linear(each), abs(each.drop - each.added)))
        where = "ahead of the preamplifier" if check.external else "in the receiver"
        return (
            f"With {check.added:g} dB added {where}, the strongest reading, at "
            f"{format_frequency(check.frequency)}, fell by {check.drop:.1f} dB: "
            f"{'linear' if is_linear(check) else 'not linear'} (B.3), with "
            f"{check.allowance:.1f} dB allowed for noise."
        )
    if wants_check(setup):
        return "Not checked: the run ended before this step."
    if can_overload_unseen(setup):
        return (
            "Not checked, because the plan turns this check off. An overload would not have been "
            "noticed."
        )
    return "The receiver's overload indication was read with every measurement."


def _decision_rule(setup: Setup) -> str:
    lab, cispr = u_lab(setup), u_cispr(setup)
    simple = "A level passes if it does not exceed the limit"
    if lab is None:
        return f"{simple}. The bench gives no uncertainty budget, so CISPR 16-4-2 is not applied."
    if cispr is None:
        return f"{simple}. U_lab is {lab:.2f} dB; with no U_cispr, CISPR 16-4-2 is not applied."
    figures = f"CISPR 16-4-2, with U_lab {lab:.2f} dB and U_cispr {cispr:g} dB"
    if extra := uncertainty.penalty(lab, cispr):
        return f"{figures}: {extra:.2f} dB is first added to each level. {simple}."
    return f"{figures}: nothing is added. {simple}."


def _scans(setup: Setup, evidence: Evidence) -> Iterator[tuple[str, ...]]:
    for turn in recorded(evidence, Rotation, setup.key):
        gain = ", preamplifier on" if turn.front_end.preamplifier else ""
        yield (
            condition_of(setup),
            format_span(turn.span),
            "" if turn.height is None else f"{turn.polarisation}, {turn.height:g} m",
            f"{_widest_step(evidence, turn):.0f}°" if setup.azimuths else "",
            format_frequency(setup.bandwidth),
            format_duration(turn.dwell),
            format_duration(turn.sweep_time),
            str(turn.sweeps),
            f"{turn.front_end.attenuation:g} dB{gain}",
        )


def _widest_step(evidence: Evidence, turn: Rotation) -> float:
    """The largest angle between two readings, by the turntable's own readings."""
    return float(np.diff(evidence.load(turn.traces)["azimuths"].mean(axis=1)).max(initial=0.0))


def _standing(excess: float) -> str:
    return f"{abs(excess):.1f} dB {'over' if excess > 0 else 'under'} the limit"


def _ambients(setup: Setup, evidence: Evidence) -> Iterator[tuple[tuple[str, ...], float]]:
    """The cells of each, and how far it is over the limit."""
    unit = format_unit(setup.path.unit)
    for ambient_band in recorded(evidence, AmbientBand, setup.site_key):
        here = np.array([ambient_band.frequency])
        added = float(correction(setup, here, ambient_band.polarisation)[0])
        level, limit = (
            ambient_band.readings[Detector.PEAK] + added,
            float(strictest(setup, here)[0]),
        )
        frequency = format_frequency(float(f"{ambient_band.frequency:.5g}"))
        if ambient_band.frequency not in setup.span or level < limit - WANTED_CLEARANCE:
            continue
        width = (
            "a carrier"
            if ambient_band.carrier
            else format_frequency(float(f"{ambient_band.span.width:.2g}"))
        )
        levels = f"{level:.1f} {unit}", f"{limit:.1f} {unit}"
        yield (frequency, width, setup.place, *levels), level - limit


def _budget(setup: Setup) -> Iterator[tuple[str, ...]]:
    expanded = u_lab(setup)
    if expanded is None:
        return
    for term in budget_of(setup).budget:
        shape = f"normal, k = {term.k:g}" if term.distribution == "normal" else term.distribution
        each = uncertainty.standard_uncertainty(term.value, term.distribution, term.k)
        yield term.name, f"{term.value:g}", shape, f"{each:.3f}"
    yield "Combined", "", "", f"{expanded / uncertainty.COVERAGE_FACTOR:.3f}"
    yield f"Expanded, k = {uncertainty.COVERAGE_FACTOR:g}", "", "", f"{expanded:.3f}"
