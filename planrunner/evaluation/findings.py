"""What judging gathers, set-up by set-up."""

from dataclasses import dataclass, field

from planrunner.measure.setup.model import Setup
from planrunner.results.model import Final, OpenPoint, Peak, Restriction
from planrunner_hal.terms import Span


@dataclass
class Findings:
    finals: list[Final] = field(default_factory=list)
    doubts: list[OpenPoint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    peaks: list[Peak] = field(default_factory=list)
    masked: list[tuple[str, ...]] = field(default_factory=list)  # rows of a table
    restrictions: list[Restriction] = field(default_factory=list)
    # The ranges that ambients mask: by what settles them, if anything does.
    cleared: list[Span] = field(default_factory=list)
    marked: list[Span] = field(default_factory=list)
    unsettled: list[Span] = field(default_factory=list)

    def open_point(
        self, setup: Setup, code: str, where: float | Span, reason: str, advice: str
    ) -> None:
        span = where if isinstance(where, Span) else Span(where, where)
        self.doubts.append(
            OpenPoint(
                code=code,
                reason=f"{reason[0].upper()}{reason[1:].removesuffix('.')}.",
                advice=advice,
                frequency_hz=round(span.start),
                to_frequency_hz=round(span.stop) if span.width else None,
                condition=condition_of(setup),
            )
        )


def condition_of(setup: Setup) -> str:
    return ", ".join(filter(None, (str(setup.condition), setup.place, setup.side)))
