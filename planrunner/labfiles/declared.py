"""What a file declares about one of its columns, set against what the user says."""

import math
import re
from typing import Literal

from planrunner.labfiles import labels, numbers
from planrunner.labfiles.columns import Column
from planrunner.labfiles.fields import Field
from planrunner.labfiles.hints import Hints
from planrunner.labfiles.roles import CORRECTIONS, NOT_DECIBELS, Role
from planrunner.labfiles.rows import Row
from planrunner.problems import Position, Problem
from planrunner_hal.terms import Detector

_ABOVE_ANY_ANALYSER = 1e11  # hertz
_NARROWEST = 100.0  # hertz
_LOOSELY = {  # what else a unit is often written for
    "dB": (*labels.CORRECTION_UNITS, "dBi", "dBd"),
    "dBuV/m": ("dB/m",),  # a factor, headed with the unit that it leads to
    "dBuA/m": ("dBS/m",),
    "dBuV": ("dBuV/m", "dBuA/m", "dBuA"),  # a trace that the analyser has corrected
}
_ONLY_IN = {
    Role.GAIN: ("dB", "dBi", "dBd"),
    Role.LOSS: ("dB",),
    Role.MARGIN: ("dB",),
    Role.FACTOR: ("dB", "dB/m", "dBS/m"),
}
_NOTHING = re.compile(
    r"(?:all )?off|none|not?(?: [a-z]+)?|false|disabled?|inactive|unused|n/?a|aus|keine?r?|[- ]*"
    r"|0[.,]?0*(?: ?db)?"
)
_ON = re.compile(r"on|true|yes|enabled?|active|ein|1(?:[.,]0*)?", re.I)
_SEVENTY_FIVE = re.compile(r"(?<![\d.,])75(?:[.,]0*)?(?![\d.,])|seventy.?five|7[.,]50*e\+?0*1\b")
_OHMS = re.compile(r"(?<![\d.,])(50|75)(?:[.,]0*)?[ -]?(?:ohm|ω|ом)")
_REMARK = re.compile(r"comment|note|remark|title|name|descr|cable|antenna")
# Detectors that we know, but that no limit is stated for. A flag can't make them into another.
_OTHER_DETECTORS = re.compile(r"sampl|smp|norm|rosenfell|neg|min")
_SWEEP_STATE = re.compile(r"hold|write|trace|trc|sweep|video|\bsa\b")
_VOLTAGES = {"dBuV": 0.0, "dBmV": 60.0, "dBV": 120.0}  # what each needs to become dBµV
_POWERS = {"dBm": 90.0, "dBW": 120.0}  # the same, across 1 Ω


def value_unit(column: Column, hints: Hints, problems: list[Problem]) -> str:
    """The unit of the values. If it can't be known, `problems` gains the reason."""
    declared = column.units
    given = None if hints.unit is None else labels.bare_unit(hints.unit)
    if given and column.role in CORRECTIONS and labels.FACTOR_UNITS.get(given) in declared:
        given = labels.FACTOR_UNITS[given]
    choices = "dB, dB/m, dBS/m, dBm, dBuV or dBuV/m"
    leave_out = f"Leave out {hints.spell('unit', hints.unit or '')}, or correct the file."
    if column.role in NOT_DECIBELS:
        message = f"column {column} is a {column.role}, not a value in decibels"
        fix = "Choose another column, or export the magnitude in decibels."
    elif hints.unit is not None and given not in labels.DECIBEL_UNITS:
        message, fix = f"{hints.unit!r} is not a unit in decibels", f"Use one such as {choices}."
    elif given and declared and not any(given in (u, *_LOOSELY.get(u, ())) for u in declared):
        message = f"the file gives its values in {' or '.join(declared)}, not in {given}"
        fix = leave_out
    elif given and given not in (*declared, *_ONLY_IN.get(column.role, [given])):
        message, fix = (
            f"column {column} holds the {column.role}, which is not in {given}",
            leave_out,
        )
        if column.role is Role.GAIN:
            fix += " An antenna's gain is then converted to its factor."
    elif given:
        return given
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
    if headed is Detector.AVERAGE and (column.detector or _may_average_sweeps(column)):
        headed = None
    return headed or labels.detector(column.detector)


def _may_average_sweeps(column: Column) -> bool:
    """Among detectors, "Average" is one too. Anywhere else it may be the mean of several sweeps."""
    heading = labels.fold(column.value.heading.replace("_", " "))
    if re.search(r"\bdet|\bav\b", heading):
        return False
    others = [each.heading for each in column.beside(Role.LEVEL)]
    peak = any(labels.detector(each) in (Detector.PEAK, Detector.QUASI_PEAK) for each in others)
    return bool(_SWEEP_STATE.search(labels.fold(" ".join([heading, *others])))) or not (
        peak or column.is_list
    )


def names_a_detector(column: Column) -> bool:
    """Whether the file settles the detector, rather than being silent or giving a code."""
    return bool(detector(column) or _OTHER_DETECTORS.search(labels.fold(column.detector)))


def bandwidths(column: Column) -> set[float]:
    """The resolution bandwidths that the file states: one for each range of a receiver's scan."""
    in_rows = {
        _bandwidth_in(row, each) for each in column.beside(Role.BANDWIDTH) for row in column.rows
    }
    # Some analysers write a bare figure in megahertz, which must not pass for a narrow filter.
    stated = in_rows or column.preamble.all_hertz("bandwidth")
    return {hertz for hertz in stated if hertz >= _NARROWEST}


def _bandwidth_in(row: Row, field: Field) -> float:
    cell, unit = row.cell(field.index), field.unit_in(row) or labels.frequency_unit(field.heading)
    scale = labels.HERTZ.get(unit or "", 1.0)
    if scale == 1 and numbers.is_ambiguous(cell):  # no filter is set to a thousandth of a hertz
        cell = cell[:-4] + cell[-3:]
    return (numbers.rough(cell) or 0.0) * scale


def impedance(column: Column) -> float:
    """The input impedance, which turns dBm into dBµV."""
    stated = [labels.fold(cells[0]) for cells in column.preamble.settings("impedance")]
    if any(map(_SEVENTY_FIVE.search, stated)):
        return 75.0
    # Under any other key, the unit shows what the figure is.
    lines = map(labels.fold, [column.value.heading, *column.preamble.lines])
    ohms = {each for line in lines if not _REMARK.search(line) for each in _OHMS.findall(line)}
    return 75.0 if ohms == {"75"} and not any(each.startswith("50") for each in stated) else 50.0


def to_microvolts(column: Column, unit: str) -> float | None:
    """The decibels that turn a level at a receiver's input into dBµV. None for other units."""
    if unit in _POWERS:
        return _POWERS[unit] + 10 * math.log10(impedance(column))
    return _VOLTAGES.get(unit)


def applied_corrections(column: Column) -> list[str]:
    """What the instrument says that it has already added to its readings."""
    settings = column.preamble.settings
    names = (name for cells in settings("transducer") for name in cells)
    applied = [f"transducer {name!r}" for name in names if _is_something(name)]
    states = (cells[0] for cells in settings("correction"))
    applied += [f"an amplitude correction ({state!r})" for state in states if _is_something(state)]
    if any(_ON.fullmatch(cells[0]) for cells in settings("field strength")):
        applied.append("a conversion to field strength")
    # An analyser keeps this offset while its trace math is off.
    math_is_on = _is_something(_of_its_trace(column, "math") or "on")
    if math_is_on and (offset := numbers.rough(_of_its_trace(column, "math offset"))):
        applied.append(f"a trace math offset of {offset:g} dB")
    for cells in settings("offset"):
        in_hertz = any(labels.frequency_unit(cell.lstrip("+-0123456789., ")) for cell in cells[:2])
        if (offset := numbers.rough(cells[0])) and not in_hertz:
            applied.append(f"an offset of {offset:g} dB")
    # Where a table has the field strength too, its corrections lead from the readings to that.
    units = {unit for each in column.beside(Role.LEVEL) for unit in each.own_units(column.rows)}
    if not units & {"dBuV/m", "dBuA/m"}:
        used = (each for each in column.beside(*CORRECTIONS) if any(each.figures(column.rows)))
        applied += [f"the correction in column {each.heading!r}" for each in used]
    return list(dict.fromkeys(applied))


def named_antenna(column: Column) -> str:
    """An analyser may name the antenna whose factor it added. A person names the one in use."""
    name = "".join(column.preamble.setting("antenna")[:1])
    return name if _is_something(name) and not column.preamble.setting("field strength") else ""


def _of_its_trace(column: Column, name: str) -> str:
    """A setting that has one value, or one for each of the traces that stand side by side."""
    cells = [each for each in column.preamble.setting(name) if not labels.bare_unit(each)]
    traces = [each.index for each in column.fields if each.role is not Role.FREQUENCY]
    place = traces.index(column.value.index) if len(cells) == len(traces) else 0
    return "".join(cells[place : place + 1])


def _is_something(value: str) -> bool:
    return not (_NOTHING.fullmatch(labels.fold(value).strip("<>()")) or labels.bare_unit(value))
