"""From a chain element's numbers to its correction: their role, their unit and their sign."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PurePath
from statistics import fmean
from typing import Any

from planrunner.documents.bench import ElementKind
from planrunner.documents.source import Key, Source
from planrunner.labfiles import declared, labels
from planrunner.labfiles.choice import Ranking
from planrunner.labfiles.columns import Column
from planrunner.labfiles.curve import Curve
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.plausibility import warnings_about
from planrunner.labfiles.roles import FACTORS, Role
from planrunner.labfiles.sparseness import sparse_stretches
from planrunner.labfiles.table import read_table
from planrunner.problems import InputError, Problem, Severity
from planrunner.units import DIPOLE_GAIN, format_frequency, format_span
from planrunner_hal.terms import Polarisation, Span

NOISE = 0.5  # dB of gain that measuring a passive part may show
ANTENNA_FACTORS = Span(-15.0, 120.0)  # dB/m, from an amplified antenna to a small passive loop
ISOTROPIC_FACTOR = -29.79  # dB/m of an antenna with 0 dBi at 1 MHz, into 50 Ω
MOST_GAIN = (15.0, 25.0)  # dBi to 1 GHz and above: more than any passive measuring antenna has
_ALL_BANDS = Span(9e3, 18e9)
_FINE = 1.02  # between frequencies this near, a straight line follows 20 lg f within 0.001 dB

TRANSDUCER_UNITS: dict[str, tuple[str, ...]] = {
    "antenna": ("dB/m", "dBS/m", "dB"),
    "current-probe": ("dBS", "dBohm"),
    "transmitting-antenna": ("dBd", "dBi", "dB/m"),
}
# Many programs head any column "Level" or "Amplitude". The unit then shows whether it is a trace.
_VAGUE = (Role.CORRECTION, Role.UNSTATED, Role.LEVEL)
_ROLES: dict[str, Ranking] = {
    "antenna": ([Role.FACTOR], [Role.MAGNETIC_FACTOR], [Role.GAIN, *_VAGUE]),
    "current-probe": ([*FACTORS, *_VAGUE],),
    "transmitting-antenna": ([Role.GAIN, *_VAGUE], [Role.FACTOR]),
}
_TWO_PORT: Ranking = ([Role.LOSS, Role.GAIN, Role.TRANSMISSION, *_VAGUE],)
_IF_MEANT = "If it is correct, say why with `accept_implausible: REASON`."


@dataclass(frozen=True)
class Entry:
    keys: Mapping[str, Any]
    source: Source
    used: Span | None  # the range of its path

    @property
    def kind(self) -> ElementKind:
        kind: ElementKind = self.keys["kind"]
        return kind

    @property
    def units(self) -> tuple[str, ...]:
        return TRANSDUCER_UNITS.get(self.kind, ("dB",))

    @property
    def roles(self) -> Ranking:
        return _ROLES.get(self.kind, _TWO_PORT)

    def converts(self, column: Column) -> bool:
        """Whether a column is an antenna's gain, from which its factor follows."""
        given = labels.bare_unit(self.keys.get("unit", ""))
        return self.kind == "antenna" and (column.role is Role.GAIN or given in ("dBi", "dBd"))

    def problem(self, message: str, fix: str, *keys: Key) -> Problem:
        return Problem(message, fix, self.source.at(*keys))

    def chosen(self, key: str, polarisation: Polarisation) -> Any:
        value = self.keys.get(key)
        return value[polarisation] if isinstance(value, Mapping) else value


def from_column(
    entry: Entry, column: Column, hints: Hints, warnings: list[Problem]
) -> tuple[Curve, str]:
    table = read_table(column, hints)
    warnings += warnings_about(table, hints)
    interpolation = entry.keys.get("interpolation") or declared.interpolation(column)
    # A log axis has no 0 Hz, and neither has the factor that a gain gives.
    from_zero = interpolation == "linear" and not entry.converts(column)
    points = [point for point in table.points if point.frequency or from_zero]
    frequencies, values, _ = zip(*points, strict=True)
    curve, unit = Curve(frequencies, values, interpolation), table.unit
    if entry.kind == "antenna" and unit in ("dBuV/m", "dBuA/m") and _may_be_a_factor(column):
        unit = labels.FACTOR_UNITS[unit]
    if unit in entry.units or entry.converts(column):
        _refuse_other_roles(entry, column)
        warnings += _placeholder(entry, curve, column)
    if entry.converts(column) and unit in ("dB", "dBi", "dBd"):
        warnings.append(_conversion_notice(entry, curve, column, unit))
        curve, unit = _factor_from_gain(curve, DIPOLE_GAIN if unit == "dBd" else 0.0), "dB/m"
    elif entry.kind == "antenna" and unit in ("dB", "dB/m"):
        warnings += _too_low_for_a_factor(entry, curve, column)
    return correction(entry, curve, unit, column)


def _may_be_a_factor(column: Column) -> bool:
    return labels.is_wordless(column.value.heading) and not column.preamble.is_of_a_sweep


def _refuse_other_roles(entry: Entry, column: Column) -> None:
    role = column.role
    swept = column.preamble.is_of_a_sweep or labels.detector(column.value.heading)
    if (
        entry.kind == "antenna"
        and role in _VAGUE
        and swept
        and set(column.units).isdisjoint(entry.units)
    ):
        role = Role.LEVEL
    elif any(role in rank for rank in entry.roles):
        return
    if not ("column" in entry.keys and entry.keys.get("accept_implausible")):
        message = f"column {column} holds the {role}, which is not this {entry.kind}'s correction"
        fix = (
            "Check the `kind`, the `file` and the `column`. If the heading is wrong, correct it, "
            f"or give `column: {column.number}` with `accept_implausible: REASON`."
        )
        raise InputError(entry.problem(message, fix, "file"))


def _placeholder(entry: Entry, curve: Curve, column: Column) -> list[Problem]:
    """Zero is a true value for a 1 Ω probe and for a dipole, and may be one for a short cable."""
    usual = entry.kind in ("current-probe", "transmitting-antenna")
    if usual or entry.keys.get("accept_implausible") or any(v for _, v in _in_use(entry, curve)):
        return []
    message = f"{_place(column)} is all zero over the path's range, like a placeholder"
    problem = entry.problem(message, f"Name another `column` or `file`. {_IF_MEANT}", "file")
    if entry.kind == "antenna":
        raise InputError(problem)
    return [replace(problem, severity=Severity.WARNING)]


def _too_low_for_a_factor(entry: Entry, curve: Curve, column: Column) -> list[Problem]:
    """Where no word or unit in the file names a factor, only the values can show that it is one."""
    named = column.role is not Role.UNSTATED or column.units not in ([], ["dB"])
    if named or entry.keys.get("accept_implausible"):
        return []
    for hertz, factor in _in_use(entry, curve):
        gain = 20 * math.log10(max(hertz, 1.0) / 1e6) - factor + ISOTROPIC_FACTOR
        if gain > MOST_GAIN[hertz > 1e9]:
            message = (
                f"{_place(column)} may not be an antenna factor: {factor:g} dB/m at "
                f"{format_frequency(hertz)} would need a gain of {gain:.0f} dBi"
            )
            fix = "Head the column 'Gain (dBi)' or 'AF (dB/m)', whichever it is."
            return [replace(entry.problem(message, fix, "file"), severity=Severity.WARNING)]
    return []


def _place(column: Column) -> str:
    return f"column {column} of {PurePath(column.file).name}"


def _conversion_notice(entry: Entry, gain: Curve, column: Column, unit: str) -> Problem:
    basis = "taken as dBi" if unit == "dB" else f"in {unit}"
    message = (
        f"{_place(column)} is the antenna's gain, {basis}. It is converted to the factor "
        f"20 lg(f/MHz) − G/dBi − {-ISOTROPIC_FACTOR} dB/m"
    )
    # The factor's own points are too many to show this.
    if gaps := sparse_stretches(gain, entry.used or gain.span, resonant=True):
        message += f". The table has too few points from {format_span(gaps[0])}"
    fix = (
        "That formula is valid in the far field, with the mismatch included. A calibrated factor "
        "is better."
    )
    return replace(entry.problem(message, fix, "file"), severity=Severity.WARNING)


def _factor_from_gain(gain: Curve, to_isotropic: float) -> Curve:
    """It is the gain that runs straight between the table's points, so the factor needs more."""
    known = list(zip(gain.frequencies, gain.values, strict=True))
    points = known[:1]
    for (low, first), (high, second) in pairwise(known):
        count = math.ceil(math.log(high / low, _FINE))
        for step in range(1, count):
            hertz = low * (high / low) ** (step / count)
            along = step / count if gain.interpolation == "log" else (hertz - low) / (high - low)
            points.append((hertz, first + along * (second - first)))
        points.append((high, second))
    factors = (20 * math.log10(f / 1e6) - g - to_isotropic + ISOTROPIC_FACTOR for f, g in points)
    return Curve(tuple(f for f, _ in points), tuple(factors), gain.interpolation)


def correction(entry: Entry, curve: Curve, unit: str, column: Column | None) -> tuple[Curve, str]:
    """The curve as a factor, a loss or a gain, whichever its kind stands for, and its unit."""
    key = "file" if column else "value"
    if unit not in entry.units:
        message = f"this {entry.kind}'s {key} is in {unit}, not in {' or '.join(entry.units[:2])}"
        fix = "Check the `kind`" + (", the `column` and the `unit`." if column else " and unit.")
        if column and labels.FACTOR_UNITS.get(unit) in entry.units[:2] and unit.endswith("/m"):
            fix += f" If these are factors, give `unit: {labels.FACTOR_UNITS[unit]}`."
        raise InputError(entry.problem(message, fix, key))
    if unit == "dBohm":  # a transfer impedance is the inverse of a probe's factor
        return _negated(curve), "dBS"
    if unit == "dBi":
        return replace(curve, values=tuple(each - DIPOLE_GAIN for each in curve.values)), "dBd"
    if entry.kind == "transmitting-antenna" and unit == "dB/m":
        if not column:
            used = entry.used or _ALL_BANDS
            curve = replace(curve, frequencies=(used.start, used.stop))
        # Factor and gain add up to the same figure, so one formula leads both ways.
        return _factor_from_gain(_above_zero(curve), DIPOLE_GAIN), "dBd"
    if entry.kind in TRANSDUCER_UNITS:
        unit = "dB/m" if unit == "dB" else unit
    elif column and _sense(entry, curve, column) != _own_sense(entry):
        curve = _negated(curve)
    if not entry.keys.get("accept_implausible") and (
        open_point := _implausibility(entry, curve, unit)
    ):
        fix = _IF_MEANT
        if column and entry.kind not in TRANSDUCER_UNITS:
            fix = f"If the sign is the cause, give `positive_is: loss` or `gain`. {fix}"
        raise InputError(entry.problem(open_point, fix, key))
    return curve, unit


def _above_zero(curve: Curve) -> Curve:
    first = int(curve.frequencies[0] == 0)
    return replace(curve, frequencies=curve.frequencies[first:], values=curve.values[first:])


def _own_sense(entry: Entry) -> labels.Sense:
    return "gain" if entry.kind == "preamplifier" else "loss"


def _sense(entry: Entry, curve: Curve, column: Column) -> labels.Sense:
    """What a positive value in the file means."""
    stated: labels.Sense | None = entry.keys.get("positive_is") or declared.sense(column)
    if stated:
        return stated
    if fmean(value for _, value in _in_use(entry, curve)) < 0:
        other = "loss" if _own_sense(entry) == "gain" else "gain"
        raise InputError(
            entry.problem(
                f"{column.file} has negative values, and doesn't say what their sign means",
                f"If they are this {entry.kind}'s {_own_sense(entry)} with a minus sign, "
                f"give `positive_is: {other}`.",
                "file",
            )
        )
    return _own_sense(entry)


def _implausibility(entry: Entry, curve: Curve, unit: str) -> str:
    points = _in_use(entry, curve)
    frequency, least = min(points, key=lambda point: point[1])
    where = f" at {format_frequency(frequency)}" if "file" in entry.keys else ""
    if entry.kind == "preamplifier":
        return f"this preamplifier has a loss of {-least:.3g} dB{where}" if least < 0 else ""
    if entry.kind not in TRANSDUCER_UNITS:
        allowed = NOISE if "file" in entry.keys else 0
        return f"this {entry.kind} has a gain of {-least:.3g} dB{where}" if least < -allowed else ""
    odd = [value for _, value in points if unit == "dB/m" and value not in ANTENNA_FACTORS]
    return f"{odd[0]:.4g} dB/m is not a likely antenna factor" if odd else ""


def _in_use(entry: Entry, curve: Curve) -> list[tuple[float, float]]:
    """The points that bear on the path's range: a sweep often runs far beyond a part's band."""
    points = list(zip(curve.frequencies, curve.values, strict=True))
    used = entry.used or curve.span
    pairs = (
        pair for pair in pairwise(points) if pair[0][0] < used.stop and used.start < pair[1][0]
    )
    return sorted({point for pair in pairs for point in pair}) or points


def _negated(curve: Curve) -> Curve:
    return replace(curve, values=tuple(0.0 - value for value in curve.values))
