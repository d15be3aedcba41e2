"""The signal generator. It is on only inside `transmitting`."""

from collections.abc import Iterator
from contextlib import contextmanager

from planrunner.engine.steps import Context
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.protocols import Generator


@contextmanager
def transmitting(context: Context) -> Iterator[Generator]:
    if (generator := context.rig.generator) is None:
        raise UnsupportedError("the bench has no signal generator")
    try:
        yield generator
    finally:
        generator.off()
