"""What judging gathers, vantage by vantage."""

from dataclasses import dataclass, field

from planrunner.measure.setup.model import Vantage
from planrunner.results.model import Doubt, Final, Peak
from planrunner_hal.terms import Span


@dataclass
class Findings:
    finals: list[Final] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    peaks: list[Peak] = field(default_factory=list)
    masked: list[tuple[str, ...]] = field(default_factory=list)  # rows of a table

    def doubt(
        self, vantage: Vantage, code: str, where: float | Span, reason: str, advice: str
    ) -> None:
        span = where if isinstance(where, Span) else Span(where, where)
        self.doubts.append(
            Doubt(
                code=code,
                reason=f"{reason[0].upper()}{reason[1:].removesuffix('.')}.",
                advice=advice,
                frequency_hz=round(span.start),
                to_frequency_hz=round(span.stop) if span.width else None,
                condition=condition_of(vantage),
            )
        )


def condition_of(vantage: Vantage) -> str:
    return ", ".join(filter(None, (str(vantage.condition), vantage.place)))
