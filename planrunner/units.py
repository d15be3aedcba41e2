"""Quantities as text. Inside the program they are SI floats, degrees or dB."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from planrunner_hal.terms import Span

Conversion = Callable[[Decimal], float]
LARGEST = 1e15
DIPOLE_GAIN = 2.15  # of a half-wave dipole, in dBi


class UnitError(ValueError):
    """Text that is not the number or quantity asked for."""

    def __init__(self, message: str, fix: str = "") -> None:
        super().__init__(message)
        self.message, self.mend = message, fix


@dataclass(frozen=True)
class Quantity:
    """A value in the program's own unit for its dimension."""

    value: float
    unit: str

    def __str__(self) -> str:
        if self.unit == "Hz":
            return format_frequency(self.value)
        return f"{self.value:.12g} {self.unit}"


@dataclass(frozen=True)
class Dimension:
    unit: str
    example: str
    others: Mapping[str, Conversion] = field(default_factory=dict)

    @property
    def units(self) -> dict[str, Conversion]:
        return {self.unit: float, **self.others}


def _times(factor: str, divisor: int = 1) -> Conversion:
    # In decimal, so that 35 cm and 0.35 m are the very same float.
    return lambda number: float(number * Decimal(factor) / divisor)


def _plus(decibels: int) -> Conversion:
    return lambda number: float(number + decibels)


def _amplitude(decibels: int) -> Conversion:
    return lambda number: 20 * math.log10(number) + decibels if number > 0 else math.nan


DIMENSIONS = {
    "frequency": Dimension(
        "Hz", "30 MHz", {"kHz": _times("1e3"), "MHz": _times("1e6"), "GHz": _times("1e9")}
    ),
    "length": Dimension(
        "m",
        "3 m",
        {
            "cm": _times("0.01"),
            "mm": _times("1e-3"),
            "in": _times("0.0254"),
            "ft": _times("0.3048"),
        },
    ),
    "time": Dimension(
        "s",
        "15 s",
        {
            "ns": _times("1e-9"),
            "us": _times("1e-6"),
            "ms": _times("1e-3"),
            "min": _times("60"),
            "h": _times("3600"),
        },
    ),
    "angle": Dimension("deg", "15 deg"),
    "voltage": Dimension("V", "230 V", {"kV": _times("1e3")}),
    "resistance": Dimension("ohm", "50 ohm"),
    "speed": Dimension(
        "m/s",
        "0.15 m/s",
        {"cm/s": _times("0.01"), "mm/s": _times("1e-3"), "m/min": _times("1", 60)},
    ),
    "angular-speed": Dimension("deg/s", "12 deg/s", {"rpm": _times("6")}),
    "temperature": Dimension("degC", "23 degC"),
    "pressure": Dimension(
        "kPa",
        "101.3 kPa",
        {
            "hPa": _times("0.1"),
            "mbar": _times("0.1"),
            "Pa": _times("1e-3"),
            "mmHg": _times("0.133322"),
            "inHg": _times("3.38639"),
        },
    ),
    "percentage": Dimension("%", "45 %"),
    "ratio": Dimension("dB", "6 dB"),
    "slope": Dimension("dB/decade", "20 dB/decade"),
    "field-strength": Dimension(
        "dBuV/m", "40 dBuV/m", {"uV/m": _amplitude(0), "mV/m": _amplitude(60)}
    ),
    "magnetic-field": Dimension("dBuA/m", "22 dBuA/m", {"uA/m": _amplitude(0)}),
    "current": Dimension("dBuA", "58 dBuA"),
    "power": Dimension("dBpW", "25 dBpW", {"dBm": _plus(90)}),
    "generator-power": Dimension("dBm", "10 dBm", {"dBpW": _plus(-90)}),
    "input-level": Dimension("dBuV", "90 dBuV"),
    "antenna-factor": Dimension("dB/m", "15.6 dB/m"),
    "magnetic-antenna-factor": Dimension("dBS/m", "-31.5 dBS/m"),
    "antenna-gain": Dimension("dBd", "0 dBd", {"dBi": lambda gain: float(gain) - DIPOLE_GAIN}),
    "probe-factor": Dimension("dBS", "0 dBS"),
    "transfer-impedance": Dimension("dBohm", "0 dBohm"),
    "frequency-drift": Dimension(
        "Hz/s",
        "100 Hz/s",
        {"kHz/s": _times("1e3"), "Hz/min": _times("1", 60), "kHz/min": _times("1e3", 60)},
    ),
    "level-drift": Dimension("dB/s", "0.2 dB/s", {"dB/min": _times("1", 60)}),
}

# Other spellings of the words in a unit, after _fold has lowered their case.
_WORDS = {
    word: unit
    for unit, words in {
        "hz": "гц hertz",
        "khz": "кгц",
        "mhz": "мгц",
        "ghz": "ггц",
        "m": "м metre metres meter meters",
        "cm": "см",
        "mm": "мм",
        "s": "с сек sec secs second seconds",
        "ms": "мс msec",
        "us": "мкс usec",
        "min": "мин mins minute minutes",
        "h": "ч hr hour hours",
        "deg": "° o град degree degrees",
        "degc": "°c °с oc c",
        "v": "в vac vdc volt volts",
        "ohm": "ω ом ohms",
        "%": "%rh",
        "kpa": "кпа",
        "hpa": "гпа",
        "mmhg": "ммрт.ст. ммрт.ст",
        "db": "дб",
        "dbm": "дбм",
        "dbuv": "дбмкв",
        "dbua": "дбмка",
        "dbpw": "дбпвт",
        "dbohm": "dbω",
        "uv": "мкв",
        "decade": "dec",
    }.items()
    for word in words.split()
}
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,3}(?:[ '’][0-9]{3})+(?![0-9])[0-9.,]*|[0-9.,]*[0-9]\.?)(?:[eE][+-]?[0-9]+)?"
)
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_MILLIHERTZ = re.compile(r"mH[zZ]|мГц")
_MINUS_SIGNS = str.maketrans("−–‑", "---")


def parse_number(text: str) -> float:
    """A number with no unit. A decimal comma is read where it can't be a thousands mark."""
    number, rest = _split(text, "a number", "Write it in digits.")
    if rest:
        raise UnitError(f"{text!r} is not a plain number", "Write only the number.")
    return _finite(float(number), text)


def parse_quantity(text: str, dimension: str) -> float:
    """A number and its unit, in the program's own unit for that dimension."""
    return parse_any(text, [dimension]).value


def parse_any(text: str, dimensions: Sequence[str]) -> Quantity:
    """A quantity that may be of several dimensions. Its unit tells which."""
    wanted = [DIMENSIONS[name] for name in dimensions]
    units = ", ".join(unit for dimension in wanted for unit in dimension.units)
    fix = f"Write it like '{wanted[0].example}'. Units here: {units}."
    number, unit = _split(text, "a number with a unit", fix)
    if not unit:
        raise UnitError(f"{text!r} has no unit", fix)
    if unit.startswith(":"):
        raise UnitError(f"{text!r} has a colon, which could be read in several ways", fix)
    if _MILLIHERTZ.match(unit):
        raise UnitError(f"{text!r} is in millihertz", "For megahertz write MHz, with a capital M.")
    folded = _fold(unit)
    for dimension in wanted:
        for name, convert in dimension.units.items():
            if name.casefold() == folded:
                return Quantity(_finite(convert(number), text), dimension.unit)
    raise UnitError(f"{unit!r} is not a unit of {dimensions[0].replace('-', ' ')}", fix)


def _split(text: str, expected: str, fix: str) -> tuple[Decimal, str]:
    """The number that a text starts with, and the rest."""
    clean = " ".join(text.translate(_MINUS_SIGNS).split())
    found = _NUMBER.match(clean) if len(clean) < 100 else None
    if not found:
        raise UnitError(f"{text[:100]!r} is not {expected}", fix)
    digits, _, exponent = re.sub("[ '’]", "", found[0]).lower().partition("e")
    if _THOUSANDS.fullmatch(digits):
        whole, fraction = digits.replace(",", ""), digits.replace(",", ".")
        raise UnitError(
            f"the comma in {text!r} could be a decimal comma or a thousands separator",
            f"Write {whole} or {fraction}, whichever is meant.",
        )
    if digits.count(",") + digits.count(".") > 1:
        raise UnitError(
            f"{text!r} has more than one comma or point",
            "Write one number, with a decimal point and no thousands separators.",
        )
    if abs(int(exponent or 0)) > 99:
        raise UnitError(f"{text!r} is out of range", "Check the exponent.")
    return Decimal(f"{digits.replace(',', '.')}e{exponent or 0}"), clean[found.end() :].strip()


def _fold(unit: str) -> str:
    """One spelling for all of a unit's: dB(µV/m), dBμV/m and дБмкВ/м give dbuv/m."""
    plain = unicodedata.normalize("NFKC", unit).casefold().replace("μ", "u")
    words = re.sub(r"[ ()]", "", plain).replace("1/m", "/m").split("/")
    return "/".join(_WORDS.get(word, word) for word in words)


def _finite(value: float, text: str) -> float:
    if not abs(value) <= LARGEST:
        raise UnitError(f"{text!r} is out of range", "Check the number and its unit.")
    return value + 0.0  # never -0.0


def format_unit(name: str) -> str:
    """A level's unit as it is printed: dBµV/m for dBuV/m."""
    return name.replace("dBu", "dBµ")


def format_frequency(hertz: float) -> str:
    """A frequency in its natural unit, to the hertz: 125 MHz, 9 kHz."""
    for scale, unit, decimals in ((1e9, "GHz", 9), (1e6, "MHz", 6), (1e3, "kHz", 3)):
        if abs(hertz) >= scale:
            return f"{hertz / scale:.{decimals}f}".rstrip("0").rstrip(".") + f" {unit}"
    return f"{hertz:g} Hz"


def format_measured(hertz: float) -> str:
    """A measured frequency, to no more places than a measurement supports."""
    return format_frequency(round(hertz, -3 if hertz >= 30e6 else -1))


def format_span(span: Span) -> str:
    """A range of frequencies: 30 MHz to 1 GHz."""
    return f"{format_frequency(span.start)} to {format_frequency(span.stop)}"


def format_where(span: Span) -> str:
    """A place in the spectrum: from 30 MHz to 1 GHz, or at 2.49 GHz if both ends read the same."""
    start, stop = format_frequency(span.start), format_frequency(span.stop)
    return f"at {start}" if start == stop else f"from {start} to {stop}"


def format_length(metres: float) -> str:
    """A length as the standard writes it: 35 cm, 1.5 m."""
    return f"{metres * 100:.4g} cm" if 0 < abs(metres) < 1 else f"{metres:.6g} m"


def format_quantity(value: float, dimension: str) -> str:
    """A value of one of DIMENSIONS, with no digit lost."""
    return str(Quantity(value, DIMENSIONS[dimension].unit))


def format_duration(seconds: float) -> str:
    """A time as a person would say it: 60 µs, 15 s, 28 min 22 s, 2 h 05 min."""
    if 0 < seconds < 0.9995e-3:
        return f"{seconds * 1e6:.3g} µs"
    if 0 < seconds < 0.9995:
        return f"{seconds * 1e3:.3g} ms"
    if seconds < 99.5:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest:02d} s"
    return f"{minutes // 60} h {minutes % 60:02d} min"


def format_count(count: int, noun: str) -> str:
    """A number of things: 1 test, 2 tests."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
