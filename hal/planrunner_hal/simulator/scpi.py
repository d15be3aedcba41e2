"""SCPI's grammar: headers in long and short form, compound lines, and typed parameters."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

ERRORS = {
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -131: "Invalid suffix",
    -141: "Invalid character data",
    -221: "Settings conflict",
    -222: "Data out of range",
    -230: "Data corrupt or stale",
}
PREFIXES = {"": 1.0, "G": 1e9, "K": 1e3, "M": 1e-3, "U": 1e-6, "N": 1e-9}


class ScpiError(Exception):
    def __init__(self, code: int) -> None:
        super().__init__(ERRORS[code])
        self.code = code


def units(line: str) -> Iterator[tuple[str, str]]:
    """Each command of a line, as its header from the root and its parameters.

    After a semicolon, a header with no leading colon continues from the branch before it.
    """
    branch = ":"
    for unit in re.findall(r"""(?:"[^"]*"|'[^']*'|[^;])+""", line):
        if not (words := unit.split(maxsplit=1)):
            continue
        header = words[0].upper()
        if not header.startswith("*"):
            header = header if header.startswith(":") else branch + header
            branch = header[: header.rindex(":") + 1]
        yield header, words[1].strip() if len(words) > 1 else ""


def short_form(mnemonic: str) -> str:
    return re.sub("[a-z]", "", mnemonic)


@cache
def header_pattern(spelling: str) -> re.Pattern[str]:
    """What matches a header as manuals print it, such as `[:SENSe]:SCAN#:BANDwidth|BWIDth`.

    Each `#` is a numeric suffix, and becomes a group.
    """

    def translate(token: re.Match[str]) -> str:
        if token[0] in "[]#*?":
            return {"[": "(?:", "]": ")?", "#": r"(\d{0,4})", "*": r"\*", "?": r"\?"}[token[0]]
        forms = (form for word in token[0].split("|") for form in (word, short_form(word)))
        return f"(?:{'|'.join(forms).upper()})"

    return re.compile(re.sub(r"[A-Za-z|]+|[][#*?]", translate, spelling))


class Parameter(Protocol):
    def parse(self, text: str) -> Any: ...

    def show(self, value: Any) -> str: ...


@dataclass(frozen=True)
class Number:
    """A number with an optional unit. Out of range it is refused, or on some models clamped."""

    low: float
    high: float
    unit: str = ""
    clamps: bool = False

    def parse(self, text: str) -> float:
        text = text.upper()
        if text in ("MIN", "MINIMUM", "MAX", "MAXIMUM"):
            return self.low if text.startswith("MIN") else self.high
        if not (found := re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*(\w*)", text)):
            raise ScpiError(-104)
        value = float(f"{float(found[1]) * self._scale(found[2]):.15g}")
        if not self.clamps and not self.low <= value <= self.high:
            raise ScpiError(-222)
        return min(max(value, self.low), self.high)

    def _scale(self, suffix: str) -> float:
        names = self.unit.split("|") if self.unit else []
        scales = {prefix + name: scale for prefix, scale in PREFIXES.items() for name in names}
        if self.unit == "HZ":
            scales["MHZ"] = 1e6  # SCPI's one exception to M for milli
        if suffix and suffix not in scales:
            raise ScpiError(-131)
        return scales.get(suffix, 1.0)

    def show(self, value: float) -> str:
        return f"{value:.12G}"


@dataclass(frozen=True)
class Flag:
    def parse(self, text: str) -> bool:
        return Choice("OFF", "0", "ON", "1").parse(text) in ("ON", "1")

    def show(self, value: bool) -> str:
        return "1" if value else "0"


class Choice:
    """One of some mnemonics, kept in short form. `replies` has those read back otherwise."""

    def __init__(self, *mnemonics: str, replies: Mapping[str, str] | None = None) -> None:
        self.mnemonics = mnemonics
        self._shorts = {
            form: short_form(each)
            for each in mnemonics
            for form in (each.upper(), short_form(each))
        }
        self._replies = replies or {}

    def parse(self, text: str) -> str:
        if (short := self._shorts.get(re.sub(r"\s*,\s*", ",", text.upper()))) is None:
            raise ScpiError(-141)
        return short

    def show(self, value: str) -> str:
        return self._replies.get(value, value)


@dataclass(frozen=True)
class Several:
    """A comma-separated list of up to `most` choices."""

    choice: Choice
    most: int

    def parse(self, text: str) -> tuple[str, ...]:
        if len(words := text.split(",")) > self.most:
            raise ScpiError(-108)
        return tuple(self.choice.parse(word.strip()) for word in words)

    def show(self, value: tuple[str, ...]) -> str:
        return ",".join(value)


def block(data: bytes, digits: int = 0) -> bytes:
    """A definite-length block, its length padded to `digits`."""
    length = str(len(data)).zfill(digits)
    return f"#{len(length)}{length}".encode() + data
