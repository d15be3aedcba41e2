"""A generator's carrier: how it is read, and that it is on only inside `transmitting`."""

from collections.abc import Iterator
from contextlib import contextmanager

from planrunner.documents.plan import Test
from planrunner.engine.steps import Context
from planrunner.measure.setup.job import Job
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.protocols import Generator
from planrunner_hal.terms import Detector


def carrier_detector(job: Job[Test]) -> Detector:
    """A carrier reads the same on every detector. Noise lifts the average least, and then RMS."""
    has = job.abilities.receiver.detectors
    return next(
        (each for each in (Detector.AVERAGE, Detector.RMS) if each in has), Detector.AVERAGE
    )


@contextmanager
def transmitting(context: Context) -> Iterator[Generator]:
    if (generator := context.rig.generator) is None:
        raise UnsupportedError("the bench has no signal generator")
    try:
        yield generator
    finally:
        generator.off()
