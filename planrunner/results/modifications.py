"""What had been done to the EUT when it was measured."""

import re
from collections.abc import Iterable, Sequence

from planrunner.results.model import Restriction, Result

MODIFIED = "modified-eut"


def modifications_of(result: Result) -> tuple[str, ...]:
    later = (each.modification for each in result.remeasures if each.modification)
    return (*result.details.get("modifications", ()), *later)


def kinds_of(modifications: Iterable[str]) -> frozenset[str]:
    """For comparing. Typing them again on one line, or in other capitals, makes none new."""
    parts = (part for text in modifications for part in re.split(r"[;\n]", text))
    return frozenset("".join(part.casefold().split()).rstrip(".") for part in parts) - {""}


def restriction_for(modifications: Sequence[str]) -> tuple[Restriction, ...]:
    listed = "; ".join(each.strip().rstrip(".") for each in modifications)
    text = f"The results hold only for the EUT as modified: {listed}."
    return (Restriction(MODIFIED, text),) if modifications else ()
