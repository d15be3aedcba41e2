"""What had been done to the EUT when it was measured."""

from collections.abc import Iterable, Sequence

from planrunner.results.model import Restriction, Result

MODIFIED = "modified-eut"


def modifications_of(result: Result) -> tuple[str, ...]:
    later = (each.modification for each in result.remeasures if each.modification)
    return (*result.details.get("modifications", ()), *later)


def kinds_of(modifications: Iterable[str]) -> frozenset[str]:
    """For comparing: one that is typed again with other capitals or spaces is not a new one."""
    return frozenset("".join(text.casefold().split()).rstrip(".") for text in modifications)


def restriction_for(modifications: Sequence[str]) -> tuple[Restriction, ...]:
    listed = "; ".join(each.strip().rstrip(".") for each in modifications)
    text = f"The results hold only for the EUT as modified: {listed}."
    return (Restriction(MODIFIED, text),) if modifications else ()
