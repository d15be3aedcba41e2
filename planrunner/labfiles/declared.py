"""What a file declares about one of its columns, set against what the user says."""

import math
from typing import Literal

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.columns import Column
from planrunner.labfiles.hints import Hints
from planrunner.problems import Position, Problem
from planrunner_hal.terms import Detector

_ABOVE_ANY_ANALYSER = 1e11  # hertz
_LOOSELY = {  # what else a unit is often written for
    "dB": labels.CORRECTION_UNITS,
    "dBuV/m": ("dB/m",),  # a factor, headed with the unit that it leads to
    "dBuA/m": ("dBS/m",),
    "dBuV": ("dBuV/m", "dBuA/m", "dBuA"),  # a trace that the analyser has corrected
}
_NOTHING = ("off", "none", "no", "-", "--", "---", "- - -", "0")


def value_unit(column: Column, hints: Hints, problems: list[Problem]) -> str:
    """The unit of the values. If it can't be known, `problems` gains the reason."""
    declared = column.units
    given = None if hints.unit is None else labels.bare_unit(hints.unit)
    choices = "dB, dB/m, dBS/m, dBm, dBuV or dBuV/m"
    if hints.unit is not None and given not in labels.DECIBEL_UNITS:
        message, fix = f"{hints.unit!r} is not a unit in decibels", f"Use one such as {choices}."
    elif given:
        if not declared or any(given in (unit, *_LOOSELY.get(unit, ())) for unit in declared):
            return given
        message = f"the file gives its values in {' or '.join(declared)}, not in {given}"
        fix = f"Leave out {hints.spell('unit', hints.unit or '')}, or correct the file."
    elif len(declared) != 1:
        message = _silence("the unit of its values", declared)
        fix = f"Give {hints.spell('unit', 'UNIT')}, such as {choices}."
    elif declared[0] not in labels.DECIBEL_UNITS:
        message = f"the values of column {column} are in {declared[0]!r}, which can't be used"
        fix = f"Export them in one of {choices}, or as a Touchstone file."
    else:
        return declared[0]
    problems.append(Problem(message, fix, Position(column.file)))
    return ""


def frequency_unit(
    column: Column, hints: Hints, last: float, first: float, problems: list[Problem]
) -> tuple[str | None, str]:
    """The unit of frequencies that have none of their own, and in words how it is known."""
    own = sorted({unit for row in column.rows if (unit := column.frequency.unit_in(row))})
    headed = labels.frequency_unit(column.frequency.heading)
    declared = [headed] if headed else own or column.preamble.frequency_units
    given = None if hints.frequency_unit is None else labels.bare_unit(hints.frequency_unit)
    choices = "Hz, kHz, MHz or GHz"
    if hints.frequency_unit is not None and given not in labels.HERTZ:
        message, fix = f"{hints.frequency_unit!r} is not a frequency unit", f"Use {choices}."
    elif given and declared and given not in declared:
        message = f"the file gives its frequencies in {' or '.join(declared)}, not in {given}"
        fix = f"Leave out {hints.spell('frequency_unit', given)}, or correct the file."
    elif own:
        return given or headed, f"{' and '.join(own)}, as the rows say"
    elif len(declared) == 1:
        return declared[0], f"{declared[0]}, as the {'heading' if headed else 'preamble'} says"
    elif given:
        return given, f"{given}, as given"
    elif not declared and (deduced := _deduced_unit(column, first, last)):
        return deduced
    else:
        message = _silence(f"the unit of its frequencies, {first:g} to {last:g}", declared)
        fix = f"Give {hints.spell('frequency_unit', 'UNIT')}: {choices}."
    problems.append(Problem(message, fix, Position(column.file)))
    return None, ""


def _deduced_unit(column: Column, first: float, last: float) -> tuple[str, str] | None:
    start, stop = column.preamble.hertz("start"), column.preamble.hertz("stop")
    # A bare "Stop,1000" in the preamble is no more in hertz than the table is.
    if start is not None and stop is not None and stop * 1e6 >= _ABOVE_ANY_ANALYSER:
        for unit, scale in labels.HERTZ.items():
            ends = zip(sorted((first, last)), (start, stop), strict=True)
            if all(math.isclose(end * scale, stated, abs_tol=stop / 100) for end, stated in ends):
                return unit, f"{unit}, to match the start and stop in the preamble"
    if max(first, last) * 1e3 > _ABOVE_ANY_ANALYSER:
        return "Hz", "Hz, since any other unit would put them above 100 GHz"
    return None


def _silence(what: str, mentioned: list[str]) -> str:
    return f"the file doesn't state {what}" + (
        f": it mentions {' and '.join(mentioned)}" if mentioned else ""
    )


def sense(column: Column) -> labels.Sense | None:
    """What a positive value means, by the column's heading or else the titles above it."""
    titled = {labels.sense(title) for title in column.preamble.titles} - {None}
    return labels.sense(column.value.heading) or (titled.pop() if len(titled) == 1 else None)


def interpolation(column: Column) -> Literal["linear", "log"]:
    stated = "".join(column.preamble.setting("interpolation")[:1])
    return "log" if stated.casefold().startswith("log") else "linear"


def detector(column: Column) -> Detector | None:
    headed = labels.detector(column.value.heading)
    # "Average" in a heading may be the averaging of sweeps, so the preamble has the last word.
    return (
        labels.detector(column.detector)
        if column.detector and headed is not Detector.PEAK
        else headed
    )


def bandwidths(column: Column) -> set[float]:
    """The resolution bandwidths that the file states: one for each range of a receiver's scan."""
    # Some analysers write a bare figure in megahertz, which must not pass for a narrow filter.
    return {hertz for hertz in column.preamble.all_hertz("bandwidth") if hertz >= 100}


def impedance(column: Column) -> float:
    """The input impedance, which turns dBm into dBµV."""
    return 75.0 if "75" in "".join(column.preamble.setting("impedance")[:1]) else 50.0


def applied_corrections(column: Column) -> list[str]:
    """What the instrument says that it has already added to its readings."""
    names = column.preamble.setting("transducer")
    applied = [f"transducer {name!r}" for name in names if labels.fold(name) not in _NOTHING]
    offsets = (numbers.rough(cells[0]) for cells in column.preamble.settings("offset"))
    return applied + [f"an offset of {offset:g} dB" for offset in offsets if offset]
