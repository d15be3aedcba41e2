"""What the words in a lab file's headings and preamble say."""

import re
from functools import lru_cache
from typing import Literal

from planrunner_hal.terms import Detector, Polarisation

Sense = Literal["loss", "gain"]

HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
CORRECTION_UNITS = ("dB", "dB/m", "dBS/m", "dBS", "dBohm")
LEVEL_UNITS = ("dBm", "dBuV", "dBmV", "dBV", "dBW", "dBuV/m", "dBuA/m", "dBuA", "dBpW", "dBpT")
DECIBEL_UNITS = (*CORRECTION_UNITS, *LEVEL_UNITS, "dBi", "dBd")
# An antenna table for an analyser names the unit that its corrected readings will have.
FACTOR_UNITS = {"dBuV/m": "dB/m", "dBuA/m": "dBS/m", "dBuA": "dBS", "dBuV": "dB"}
ANGLES = ("°", "deg", "degree", "degrees", "grad", "rad", "radian", "radians")
LINEAR_UNIT = rf"[munμ]?[vwa](?:/m)?|1/m|%|ohms?|[mnμ]?s|volts?|watts?|{'|'.join(ANGLES)}"
BANDWIDTH_WORD = r"rbw|res(?:olution|\.)? ?(?:bw|bandwidth)|(?:if|meas\.?)? ?(?:bw|bandwidth)"
DISTANCE_WORD = r"(?:\w+\.? )?(?:distance|dist\.?|\w*abstand|расстояние)"

# The micro sign, and what is left of it after a trip through the wrong code page.
_MICRO = r"(?:u|мк|micro|[^\x00-\x7fа-я]{1,3}|\?)"
_OHM, _INVERSE = r"(?:ohm|ω|ом)", r"\^?(?:-1|⁻¹)"
_PER_METRE = rf"(?:\)?\s*(?:/|_?per_?|_)\s*(?:meter|metre|m|м)|[ ·*]?[mм]{_INVERSE})"
_TAILS = {  # what follows "dB", the longer spellings first
    "dBuV/m": rf"{_MICRO}[vв]{_PER_METRE}",
    "dBuA/m": rf"{_MICRO}[aа]{_PER_METRE}",
    "dBS/m": rf"[ _]?(?:s|см|siemens){_PER_METRE}| ?1?/ ?\(?{_OHM}[ ·*./-]?[mм]"
    rf"| ?{_OHM}{_INVERSE}{_PER_METRE}|a/\(?v[ ·*]?m|{_MICRO}?a/m\)?/{_MICRO}?v",
    "dB/m": rf"1?{_PER_METRE}",
    "dBuV": rf"{_MICRO}[vв]",
    "dBuA": rf"{_MICRO}[aа]",
    "dBmV": "mv|мв",
    "dBpW": "pw|пвт",
    "dBpT": "pt",
    "dBohm": "ohms?|ω|ом",
    "dBm": "mw?|м|мвт",
    "dBV": "(?<![ (])v",  # "dB (V)" is vertical
    "dBW": "w",
    "dBS": "s|см",
    "dBi": "i|и",
    "dBd": "d",
}
_DECIBEL = re.compile(r"(?<![^\W\d_])(?:db|дб)")
_TAIL_PATTERNS = {
    unit: re.compile(rf"(?:\s?\()?(?:{tail})(?![^\W_]|\)?/)|\s(?=[^a-z]|u)(?:{tail})(?![\w/])")
    for unit, tail in _TAILS.items()
}
_OTHER_TAIL = re.compile(r"(?:[^\W_]|/)[\w/]*| ?\([munpμ]?[tavw]/(?!h)[^)]*\)| (?:per|/) ?100 ?\w*")
_REFERENCE = re.compile(r"^ ?\(?re\.? ?1? ?")  # as in "dB re 1 µV/m"
_BRACKETS = str.maketrans("[]{}", "()()")
_NOT_DECIBELS = re.compile(
    rf"[(\[]\s*({LINEAR_UNIT}|u|c?m)\s*[)\]]"
    r"|(?<![a-z])(real|imag|(?:re|im)(?=:)|(?<=s\d\d[ _])(?:re|im)|lin(?:ear)? ?mag"
    r"|(?:power|amplitude) ?ratio|v?swr)"
    r"(?![a-z])|(?<![a-z\d])(?<!\d )(deg(?:rees?)?|radians?)(?![a-z]| ?c\b)"
)
_HERTZ = re.compile(r"(?:(?<![^\W\d_])|(?<=freq)|(?<=ency))([kmg]?hz|[кмг]?гц)(?![^\W\d_])")
_PREFIXES = {"k": "kHz", "к": "kHz", "m": "MHz", "м": "MHz", "g": "GHz", "г": "GHz"}
_FREQUENCY_WORD = r"f|fr[eé][qck]\w*|frq|частота|stimulus"
_TRACE = re.compile(r"(?<![a-z])(?:trace|trc)[ _]?(\d\d?|[a-f])(?![a-z\d])")
_SENSES: dict[Sense, str] = {
    "loss": r"loss|attenuation|d(?:ä|ae)mpfung|correction|transducer|потер|затухан|ослаблен",
    "gain": r"gain|(?<![a-z])s(?:21|12)(?!\d)|transmission(?! loss)|verst(?:ä|ae)rkung|усилен",
}
_POLARISATIONS = {
    Polarisation.HORIZONTAL: r"h|hor|horiz|horizontal|hpol|гор\w*",
    Polarisation.VERTICAL: r"v|ver|vert|verti[ck]al|vpol|верт\w*",
}
_DETECTORS = {  # "quasi-peak" holds "peak", so the order matters
    Detector.QUASI_PEAK: r"quasi|\bq-?p[kd]?\b|\bqpeak|квазипик",
    Detector.CISPR_AVERAGE: r"(?:cispr|emi)[ -]?av|\b(?:c-?av(?:g|erage)?|eavg?)\b",
    Detector.RMS: r"\brms\b",
    Detector.AVERAGE: r"\bav(?:g|er|erage)?\b|средн",
    Detector.PEAK: r"(?<!min )(?<!neg )(?<!negative )(?<!min)(?<!neg)(?<!-)(?:peak|pk\b)"
    r"|\bpos(?:itive)?\b|пик",
}


def fold(text: str) -> str:
    """Text without the letter case and spacing that mean nothing."""
    return " ".join(text.casefold().split())


def frequency_unit(text: str) -> str | None:
    """The frequency unit that a label names. That of a figure (30 MHz, dBm/Hz) doesn't count."""
    label = fold(text)
    for found in _HERTZ.finditer(label):
        if not re.search(r"\d ?$|db\w*/$", label[: found.start()]):
            return _PREFIXES.get(found[1][:-2], "Hz")
    return None


def value_unit(text: str) -> str | None:
    """The unit that a label names: one of DECIBEL_UNITS, or any other as it is written."""
    label = fold(text)
    if starts := [found.end() for found in _DECIBEL.finditer(label)]:
        tail = _REFERENCE.sub("(", label[starts[-1] :].translate(_BRACKETS))
        known = (unit for unit, pattern in _TAIL_PATTERNS.items() if pattern.match(tail))
        other = _OTHER_TAIL.match(tail)
        return next(known, "dB" + (other[0] if other else ""))
    linear = _NOT_DECIBELS.search(label)
    return (linear[1] or linear[2] or linear[3]) if linear else None


@lru_cache(maxsize=1024)
def bare_unit(text: str) -> str | None:
    """The unit, if the text is a frequency or decibel unit and nothing more."""
    label = fold(text).strip("()[] ")
    if _HERTZ.fullmatch(label):
        return frequency_unit(label)
    if _DECIBEL.match(label) and len(label) < 20:
        unit = value_unit(label)
        return unit if unit != "dB" or len(label) == 2 else None
    return None


def names_frequency(heading: str) -> bool:
    """Whether this could head a column of frequencies, as "Start Frequency" could not."""
    plain = re.fullmatch(rf"(?:data )?(?:{_FREQUENCY_WORD})\W*\d?", fold(heading))
    width = re.match(rf"(?:{BANDWIDTH_WORD}|vbw|step|span)\b", fold(heading.replace("_", " ")))
    return bool(plain or (frequency_unit(heading) and not value_unit(heading) and not width))


def mentions_frequency(text: str) -> bool:
    return _has_word(_FREQUENCY_WORD, text)


def is_wordless(heading: str) -> bool:
    """Whether a heading is at most a unit and a polarisation."""
    rest = re.sub(
        "|".join(rf"\b(?:{each})\b" for each in _POLARISATIONS.values()), "", fold(heading)
    )
    return not rest.strip(" ,") or any(map(bare_unit, (heading, rest.strip(" ,"))))


def trace(text: str) -> str | None:
    """The number or letter of the trace that a label names."""
    found = _TRACE.search(fold(text))
    return found[1].upper() if found else None


def sense(text: str) -> Sense | None:
    """What a positive number means under this label."""
    found = [name for name, words in _SENSES.items() if re.search(words, fold(text))]
    return found[0] if len(found) == 1 else None


def polarisation(text: str) -> Polarisation | None:
    found = [name for name, words in _POLARISATIONS.items() if _has_word(words, text)]
    return found[0] if len(found) == 1 else None


def detector(text: str) -> Detector | None:
    label = fold(text).replace("_", " ")
    return next((name for name, words in _DETECTORS.items() if re.search(words, label)), None)


def _has_word(words: str, text: str) -> bool:
    return bool(re.search(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_]|/m\b)", fold(text)))
