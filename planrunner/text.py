"""Keeps users' text from acting as anything but text."""

import re

# Controls, which terminals obey and XML forbids, and what UTF-8 can't encode.
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# Those, and the direction overrides, which can make a figure read backwards.
_UNPRINTABLE = re.compile(f"{CONTROL.pattern}|[\u202a-\u202e\u2066-\u2069]")
# Where a spreadsheet would see a formula begin, if it splits a text at commas or semicolons.
_FORMULA = re.compile(r"(?:^|(?<=[,;]))(?=[\s\"]*[=+\-@])")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def inert(text: str) -> str:
    """For a CSV file that people open in a spreadsheet."""
    return _FORMULA.sub("'", text)
