"""Groups finals into emissions. One emission has a final for each detector, limit and mode."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from planrunner.results.model import Final, Verdict
from planrunner.standard.bands import BANDS


@dataclass(frozen=True)
class Emission:
    number: int
    finals: tuple[Final, ...]


def resolution(final: Final) -> float:
    """How far apart two frequencies must be for this final's receiver to tell them apart."""
    standard = (band.bandwidth for band in BANDS if final.frequency_hz < band.span.stop)
    return final.bandwidth_hz or next(standard, BANDS[-1].bandwidth)


def emissions(finals: Iterable[Final]) -> tuple[Emission, ...]:
    """The emissions among some finals, numbered from 1 in order of frequency."""
    groups: list[list[Final]] = []
    for final in sorted(finals, key=lambda final: final.frequency_hz):
        if groups and _coincide(groups[-1][0], final):
            groups[-1].append(final)
        else:
            groups.append([final])
    return tuple(Emission(number, tuple(group)) for number, group in enumerate(groups, 1))


def _coincide(lower: Final, upper: Final) -> bool:
    # Each mode is zoomed in on separately, so one emission's frequencies differ a little.
    return upper.frequency_hz - lower.frequency_hz <= max(resolution(lower), resolution(upper)) / 2


def worst(finals: Iterable[Final]) -> Final | None:
    """The final with the least margin. A failure comes first: a lower figure may be an ambient."""
    judged = (final for final in finals if final.margin_db is not None)
    return min(
        judged, key=lambda final: (final.verdict != Verdict.FAIL, final.margin_db), default=None
    )


def deciding(finals: Sequence[Final]) -> Final | None:
    """The final that stands for several: the worst, or the highest if none has a limit."""
    return worst(finals) or max(finals, key=lambda final: final.level, default=None)
