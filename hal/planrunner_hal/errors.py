"""What goes wrong with instruments."""


class InstrumentError(Exception):
    """An instrument can't be reached, refused, stalled or gave a reply that can't be trusted.

    The message names the instrument, what happened and the likely cause.
    """


class UnsupportedError(InstrumentError):
    """A request outside the instrument's declared abilities. Nothing was sent."""


class AbortedError(Exception):
    """The operator chose to stop the run."""
