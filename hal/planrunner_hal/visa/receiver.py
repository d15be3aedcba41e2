"""What all SCPI receivers share: running a measurement, checking its levels, and aborting."""

import time
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from planrunner_hal.driver import Request
from planrunner_hal.visa import scpi
from planrunner_hal.visa.wire import Framing, Wire, WireError

Levels = NDArray[np.float64]

# In dBµV. Outside lie the fillers that stand for "no result": 9.91E37, −170, −200, −999.
_LOWEST, _HIGHEST = -150.0, 170.0
_BRIEF = 0.25  # a measurement shorter than this is over before an abort could help
_SOONEST = 0.5  # of the time that its settings imply, before which no measurement can be over
_EVENT_SUMMARY = 1 << 5
_POLL = 0.02


class ScpiReceiver:
    family: ClassVar[str]
    identity_pattern: ClassVar[str]

    def __init__(self, request: Request) -> None:
        self.abilities = request.abilities.receiver
        self._clock = request.clock
        self._link = request.connect(Framing(), scpi.identify)
        self._link.require(self.identity_pattern, self.family)
        self.identity = self._link.identity
        self._measuring = False

    def abort(self) -> None:
        if self._measuring:
            self._link.halt(["ABOR"], scpi.identify)
            self._measuring = False

    def _run(self, wire: Wire, start: str, *, least: float, most: float, polled: bool) -> None:
        """Start a measurement, and return at its end. The times are what its settings imply."""
        began, self._measuring = time.perf_counter(), True
        if polled and most >= _BRIEF:
            self._poll(wire, start, most)
        else:
            clear = "*CLS;" if polled else ""
            wire.expect(f"{clear}{start};*OPC?", "1", "+1", takes=most)
        self._measuring = False
        # An instrument that ignored the start is "done" at once, and still holds the last result.
        took = time.perf_counter() - began
        if took < _SOONEST * least and not self.identity.simulated:
            raise WireError(f"it ended a measurement of {least:.3g} s after only {took:.3g} s.")

    def _poll(self, wire: Wire, start: str, seconds: float) -> None:
        """Ask for the end again and again, so that the instrument still listens for an abort."""
        wire.write(f"*CLS;{start};*OPC")
        deadline = time.monotonic() + 2 * seconds + wire.timeout
        while not int(wire.number("*STB?")) & _EVENT_SUMMARY:
            if time.monotonic() > deadline:
                raise WireError(f"a measurement of {seconds:.3g} s did not end.")
            self._clock.sleep(max(_POLL, min(seconds / 50, 1.0)))


def binary_levels(wire: Wire, query: str, count: int) -> Levels:
    """A block of little-endian 32-bit floats."""
    data = wire.block(query)
    if len(data) != 4 * count:
        raise WireError(f"its trace has {len(data) / 4:g} points, not {count}.")
    with np.errstate(invalid="ignore"):
        return _plausible(np.frombuffer(data, "<f4").astype(np.float64))


def text_levels(wire: Wire, reply: str, count: int) -> Levels:
    fields = reply.removesuffix(",").split(",")
    levels = np.array([wire.as_number(field) for field in fields])
    if len(levels) != count:
        raise WireError(f"it gave {len(levels)} levels, not {count}.")
    return _plausible(levels)


def _plausible(levels: Levels) -> Levels:
    fillers = levels[~((levels > _LOWEST) & (levels < _HIGHEST))]
    if fillers.size:
        raise WireError(
            f"it gave {fillers[0]:.4g} as a level, which stands for no result. "
            "It may not offer this detector at this bandwidth."
        )
    return levels
