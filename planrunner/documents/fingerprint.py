"""A hash of what a plan means.

Comments, key order, the spelling of units and the split over files are gone once a plan is loaded.
A field at its default is left out, so a release that adds one changes no fingerprint.
"""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from enum import Enum

from planrunner.documents.limit_table import poses_as_the_librarys
from planrunner.documents.plan import Plan
from planrunner.labfiles.files import InputFile
from planrunner.labfiles.limit import Limit

DIGITS = 32  # 128 bits: too many for anyone to craft two plans that share them
# The library's notes on a limit may be improved without changing what is measured.
_OF_A_LIMIT = ("name", "lines", "loop_diameter")


def fingerprint(plan: Plan) -> str:
    meaning = _meaning(plan)
    if breaches := list(_against_own_limits(plan)):
        meaning = [meaning, _meaning(tuple(breaches))]
    text = json.dumps(meaning, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:DIGITS]


def _against_own_limits(plan: Plan) -> Iterator[tuple[object, ...]]:
    """A library limit's name stands for its conditions of use. A lab's own file can lose them.

    They count where a rule finds them unmet, so a plan that meets them keeps its fingerprint.
    """
    clock = plan.eut.highest_clock
    for test in plan.tests:
        for limit in (each for each in test.limits if each.own):
            further = limit.further_top_frequency(clock) if clock else None
            found = {
                "top": tuple(plan.short_of(limit)),
                "further": further,
                "size": plan.eut.exceeds(limit.largest_eut),
                "unconfirmed": limit.status == "unconfirmed",
                "name": poses_as_the_librarys(limit),
            }
            yield from ((test.id, limit.name, *each) for each in found.items() if each[1])


def _meaning(value: object) -> object:
    if isinstance(value, InputFile):
        return hashlib.sha256(value.data).hexdigest()
    if is_dataclass(value):
        return {
            each.name: meaning
            for each in fields(value)
            if each.compare and (each.name in _OF_A_LIMIT or not isinstance(value, Limit))
            if (meaning := _meaning(getattr(value, each.name))) != _meaning(each.default)
        }
    if isinstance(value, tuple):
        keywords = all(isinstance(item, Enum) for item in value)  # a set, such as of detectors
        return [_meaning(item) for item in (sorted(value) if keywords else value)]
    if isinstance(value, float):
        return f"{value + 0.0:.11g}"  # the last bits of a logarithm vary between machines
    return value
