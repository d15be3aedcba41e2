"""Which search a set-up gets."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from planrunner.engine.steps import Context
from planrunner.measure.records import Cleared, Maximum, Position, Target
from planrunner.measure.search import adaptive, by_hand, textbook
from planrunner.measure.setup.model import Setup


class Strategy(Protocol):
    """A way to find the maxima of suspects."""

    def search(
        self, setup: Setup, context: Context, targets: Sequence[Target]
    ) -> Iterator[tuple[Target, Maximum | Cleared | Position]]:
        """Yield each target once: when the motors are at its maximum, or it needs no final.

        One that it can't settle is left out, or comes with where it seemed strongest.
        """

    def search_time(self, setup: Setup, suspects: int) -> float: ...


STRATEGIES: dict[str, Strategy] = {"textbook": textbook, "adaptive": adaptive}


def strategy_of(setup: Setup) -> Strategy:
    strategy = STRATEGIES[setup.job.test.maximisation.strategy]
    return by_hand if setup.by_hand and strategy is adaptive else strategy
