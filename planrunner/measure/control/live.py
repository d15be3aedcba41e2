"""What a run publishes for a live view, beside each `Position` that it moves to or passes."""

from collections.abc import Sequence
from typing import NamedTuple

from planrunner.measure.records import Decision, Measurement
from planrunner.measure.setup.model import Setup
from planrunner_hal.protocols import Reading, Sweep, Trace, Tuning


class Swept(NamedTuple):
    setup: Setup
    sweep: Sweep
    trace: Trace


class Read(NamedTuple):
    setup: Setup
    tuning: Tuning
    reading: Reading


class Listed(NamedTuple):
    """A suspect list as it stands."""

    setup: Setup
    decisions: Sequence[Decision]
    in_review: bool  # the operator's next question is about it
    complaint: str = ""  # about the last answer


class Measured(NamedTuple):
    """A final. A later check for ambients or overload may still change how it is judged."""

    setup: Setup
    final: Measurement
