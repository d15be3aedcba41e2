"""What a column's numbers are, by its heading and its unit."""

import re
from collections.abc import Sequence
from enum import StrEnum

from planrunner.labfiles import labels


class Role(StrEnum):
    FREQUENCY = "frequency"
    LEVEL = "level"
    FACTOR = "antenna factor"
    MAGNETIC_FACTOR = "magnetic antenna factor"
    GAIN = "gain"
    TRANSMISSION = "transmission"
    LOSS = "loss"
    CORRECTION = "correction"
    UNSTATED = "not stated"
    LIMIT = "limit"
    MARGIN = "margin"
    UNCERTAINTY = "uncertainty"
    REFLECTION = "reflection"
    PHASE = "phase"
    NUMBER = "row or trace number"
    BANDWIDTH = "bandwidth"
    OTHER = "another quantity"
    UNUSED = "unused trace"


FACTORS = (Role.FACTOR, Role.MAGNETIC_FACTOR)
CORRECTIONS = (*FACTORS, Role.GAIN, Role.TRANSMISSION, Role.LOSS, Role.CORRECTION)
VALUES = (Role.LEVEL, *CORRECTIONS, Role.UNSTATED)  # the other roles only accompany these
NOT_DECIBELS = (Role.PHASE, Role.NUMBER, Role.BANDWIDTH)

# In each table the first match holds.
_COMPANIONS = {
    Role.UNUSED: r"blank",
    Role.MARGIN: r"margin|delta|δ|\bdiff(?:erence)?\b(?!.*mode)|^over\b|(?:over|to) limit"
    r"|reserve|запас",
    Role.LIMIT: r"limit(?!er)|\blim\b|grenzwert|предел|норма",
    Role.UNCERTAINTY: r"uncert|toleran|unsicher|погрешн|неопредел",
    Role.REFLECTION: r"return ?loss|^rl\W+db|^reflection|rückfluss|(?<![a-z])s(\d)\1(?!\d)"
    r"|^(?:(?:in|out)put |cable )?(?:mis-?match|fehlanpass)(?!.*(?:corr|korr))",
    Role.OTHER: r"noise fig|^nf\W*(?:db\W*)?$|front.to.back|^f/b\b|cross.?pol"
    r"|\bo?p1db|\b[io]?ip3\b|^rf att\W*(?:db\W*)?$",
}
_UNLESS_IN_DECIBELS = {
    Role.PHASE: r"phase|(?<![a-z])(?:ang|arg|phi|φ)(?=\b(?![ =']*\d)|s\d\d)|фаза",
    Role.REFLECTION: r"swr|ксв",
    Role.BANDWIDTH: rf"^(?:{labels.BANDWIDTH_WORD})\b",
    Role.NUMBER: r"^(?:no|nr|n|#|№|index|point)\.?$",
    Role.OTHER: r"height|azimuth|angle|distance|abstand|wavelength|wellenl|beamwidth|delay"
    r"|turntable|^(?:meas\w*\.? |dwell |sweep )?time|^temp|^step\b|^span\b",
}
_COUNTER = re.compile(
    r"(?:sig|signal|mrk|mkr|marker|trc|trace|entry|id|row|item|range|scan|peak(?= ?[n#]))"
    r"\.? ?(?:no|nr|num|number|#)?\.?"
)
_CORRECTION_WORDS = {
    Role.MAGNETIC_FACTOR: r"(?:magnet\w*|\bh[ -]field)(?: field)?(?: ant\w*\.?)?"
    r"[ -]?(?:fa[ck]tor|af\b|[(\[]|db|$)|(?:af|fa[ck]tor)\W+magnet"
    r"|(?<![a-z])(?:maf|afm)(?![a-z]|-\d)",
    Role.FACTOR: r"(?<![a-z])(?:afe?|acf)(?![a-z]|-\d)|\bant\w*\W*(?:correction )?fa[ck]tor"
    r"|wandlungsma|коэф\w*\.? калибр|антенн\w* фактор",
    Role.TRANSMISSION: r"(?<![a-z])s\d\d(?!\d)|transmission(?! loss)",
    Role.GAIN: r"gain|^g[ai]?\W+db|gewinn|verst(?:ä|ae)rkung|усилен"
    r"|ganancia|ganho|guadagno|增益|利得|ゲイン|이득",
    Role.LOSS: r"loss|^il\W+db|attenuation|d(?:ä|ae)mpfung|потер|затухан|ослаблен",
    Role.CORRECTION: r"correction|\bcorr\b(?!\.? ?(?:amp|lev|read))|amp ?cor|transd|fa[ck]tor"
    r"|offset|korrektur|поправ",
}
_LEVEL_WORD = re.compile(
    r"level|\bamp|reading|result|emission|strength|magnitude|trace|hold|write|pegel|уровень"
)
# A title says less than a heading: "High gain horn" and "With antenna factor" name no column.
_TITLES = {
    Role.MAGNETIC_FACTOR: r"magnetic (?:field )?antenna factor",
    Role.FACTOR: r"(?!.*(?:with|incl|appl|corrected|magnetic)).*antenn\w* ?fa[ck]tor",
    Role.GAIN: r"(?:antenna |reali[sz]ed |isotropic )*gain\b(?! horn)(?!.*factor)",
    Role.LOSS: r"(?:cable |insertion )*loss\b(?!.*factor)",
}
_BY_UNIT = {"dB/m": Role.FACTOR, "dBS/m": Role.MAGNETIC_FACTOR, "dBi": Role.GAIN, "dBd": Role.GAIN}
_BY_UNIT |= dict.fromkeys(("dBS", "dBohm"), Role.CORRECTION)  # a current probe's


def role_of(heading: str, own_unit: str | None, common_unit: str | None) -> Role:
    """`own_unit` is in the column's heading or cells; `common_unit` is above the whole table."""
    label, unit = _words(heading), own_unit or common_unit or ""
    in_decibels = (own_unit or "").startswith("dB")
    companion = _first(_COMPANIONS, label)
    if found := companion or (None if in_decibels else _first(_UNLESS_IN_DECIBELS, label)):
        return found
    if unit in labels.ANGLES:
        return Role.PHASE
    worded = _first(_CORRECTION_WORDS, label)
    measured = bool(_LEVEL_WORD.search(label) or labels.detector(label))
    if own_unit in labels.LEVEL_UNITS:
        # A factor is often headed with the unit that it leads to.
        factor = worded in (*FACTORS, Role.CORRECTION) and own_unit.endswith("/m")
        plain = worded is Role.MAGNETIC_FACTOR and not re.search("fa[ck]tor|af", label)
        if measured or plain or not factor:
            return Role.LEVEL
    if unit in ("dB/m", "dBuV/m") and worded is Role.MAGNETIC_FACTOR:
        return worded
    if unit == "dB/m" and worded is Role.LOSS:  # a cable's, for each metre of it
        return worded
    if unit == "dBuA/m" and worded in FACTORS:
        return Role.MAGNETIC_FACTOR
    if found := _BY_UNIT.get(unit) or worded:
        return found
    level = (measured or not label) if unit in labels.LEVEL_UNITS else (measured and not unit)
    return Role.LEVEL if level else Role.UNSTATED


def by_titles(titles: Sequence[str]) -> Role | None:
    found = {role for role, words in _TITLES.items() for t in titles if re.match(words, _words(t))}
    return found.pop() if len(found) == 1 else None


def factor_letter(heading: str) -> str:
    """The h of "AFH" or "AF (H)", or the v of "AF_V". An h is for the H-field, or horizontal."""
    found = re.search(r"(?<![a-z])(?:af\W{0,2}([hv])|([hv])\W?af)(?![a-z])", _words(heading))
    return found[1] or found[2] if found else ""


def may_count(heading: str) -> bool:
    """Whether a column of whole numbers under this heading would number the rows or traces."""
    return bool(_COUNTER.fullmatch(_words(heading)))


def _words(heading: str) -> str:
    return labels.fold(heading.replace("_", " "))


def _first(patterns: dict[Role, str], label: str) -> Role | None:
    return next((role for role, words in patterns.items() if re.search(words, label)), None)
